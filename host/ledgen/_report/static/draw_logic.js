// Draws a pin's level. The work goes by the columns of pixels, however many edges there are.

import { indexAt, LEVEL } from "./scene.js";

export function drawLogic(pen, view, row) {
  drawLevels(pen, view, row, row.top + 5, row.height - 10);
}

export function drawLevels(pen, view, row, top, height) {
  const { times, levels } = row.pin.logic;
  const hue = pen.hues[row.hue];
  const right = Math.min(view.width, view.x(view.scene.end));

  function stay(level, from, to) {
    if (to <= from) return;
    if (level === LEVEL.high) pen.box(from, top, to - from, height, hue, 0.13);
    if (level === LEVEL.unknown) pen.box(from, top, to - from, height, pen.hatching, 0.8);
    else if (level === LEVEL.leftOut) {
      pen.box(from, top, to - from, height, hue, 0.35);
      pen.box(from, top, to - from, height, pen.dots);
    } else pen.box(from, level === LEVEL.high ? top : top + height - 1, to - from, 1, hue);
  }

  let index = Math.max(indexAt(times, view.start - 1), 0);
  let x = 0;
  while (index + 1 < times.length && times[index + 1] <= view.end) {
    const column = Math.min(Math.floor(view.x(times[index + 1])), view.width - 1);
    stay(levels[index], x, column);
    // A column with any edge gets a whole line, so a glitch shows at every zoom.
    const isAmidOthers = column === x && view.x(times[index + 2]) < column + 2;
    pen.box(column, top, 1, height, hue, isAmidOthers ? 0.6 : 1);
    index = Math.max(indexAt(times, view.time(column + 1)), index + 1);
    x = column + 1;
  }
  stay(levels[index], x, right);
}

/** The stay that holds `time`, if both of its edges are in the capture. */
export function pulseAt({ times, levels }, time) {
  const index = indexAt(times, time);
  if (index < 1 || index + 1 >= times.length) return null;
  const isLevel = (at) => levels[at] <= LEVEL.high;
  if (![index - 1, index, index + 1].every(isLevel)) return null;
  const period = index + 2 < times.length && isLevel(index + 2) && times[index + 2] - times[index];
  return { start: times[index], end: times[index + 1], level: levels[index], period };
}
