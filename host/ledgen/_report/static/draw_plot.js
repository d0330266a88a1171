// Draws one frame: the time axis, every row, the measurements, the cursors and the map.

import { pulseAt } from "./draw_logic.js";
import { drawFailures, spansInView } from "./draw_spans.js";
import { AXIS_HEIGHT } from "./rows.js";
import { clamp } from "./scene.js";
import { formatInstant, formatTime, roundStep } from "./units.js";
import { View } from "./view.js";

export const MAP_HEIGHT = 20;

const TICK_PITCH = 84;
const MOST_TICKS_FROM_ZERO = 2000;

export function drawPlot(pen, view, rows) {
  const bottom = pen.height - MAP_HEIGHT;
  const { colours } = pen;
  pen.box(0, 0, view.width, bottom + MAP_HEIGHT, colours.card);
  drawAxis(pen, view, bottom);
  for (const row of rows) {
    if (row.kind === "chip") {
      pen.box(0, row.top, view.width, row.height, colours.well);
      pen.box(0, row.top, view.width, 1, colours.line);
    }
    if (row.rules) drawFailures(pen, view, row);
    row.draw(pen, view, row);
  }
  drawCursors(pen, view, bottom);
  drawRule(pen, view, rows);
  drawPulse(pen, view);
  drawMap(pen, view, bottom);
}

/** Far from zero, the ticks count from a round time that is written once. */
function drawAxis(pen, view, bottom) {
  const { colours } = pen;
  const step = roundStep((view.span * TICK_PITCH) / view.width);
  const furthest = Math.max(-view.start, view.end);
  const stride = 10 ** Math.ceil(Math.log10(view.span));
  const isFar = furthest / step > MOST_TICKS_FROM_ZERO;
  const origin = isFar ? Math.floor(view.start / stride) * stride : 0;
  if (isFar) pen.text(formatInstant(origin), 4, 11, colours.ink);
  const minor = step / 5;
  for (let count = Math.ceil(view.start / minor); count * minor <= view.end; count++) {
    const x = Math.floor(view.x(count * minor));
    if (count % 5) pen.box(x, AXIS_HEIGHT - 3, 1, 3, colours.quiet, 0.5);
    else {
      pen.box(x, AXIS_HEIGHT, 1, bottom - AXIS_HEIGHT, colours.line, 0.55);
      pen.box(x, AXIS_HEIGHT - 16, 1, 16, colours.quiet, 0.5);
      const text = (isFar ? "+" : "") + formatInstant(count * minor - origin, 5 * step);
      if (x + pen.widthOf(text) + 4 < view.width) pen.text(text, x + 4, 29, colours.quiet);
    }
  }
}

function drawCursors(pen, view, bottom) {
  const { card, measure } = pen.colours;
  const { A, B } = view.cursors;
  const within = (time) => Math.floor(clamp(view.x(time), -30, view.width + 30));
  if (B !== null) {
    const [left, right] = [within(Math.min(A, B)), within(Math.max(A, B))];
    pen.box(left, 3, right - left, 16, card);
    pen.box(left, 3, right - left, 16, measure, 0.14);
    const [from, to] = [Math.max(left, 0), Math.min(right, view.width)];
    const text = formatTime(Math.abs(B - A));
    if (pen.widthOf(text) + 8 < to - from) pen.text(text, (from + to) / 2, 11, measure, "center");
  }
  for (const [name, time] of Object.entries(view.cursors)) {
    if (time === null || time < view.start || time > view.end) continue;
    const x = Math.min(within(time), view.width - 1);
    // The flags point away from each other, so that neither hides the other.
    const isEarlier = B !== null && (name === "A" ? A <= B : B < A);
    const left = clamp(isEarlier ? x - 16 : x, 0, view.width - 17);
    if (name === view.active) pen.box(x, 5, 1, bottom - 5, measure);
    else pen.dashes(x, 5, 1, bottom - 5, measure);
    pen.pill(left, 3, 17, 16, measure);
    pen.text(name, left + 8.5, 11, card, "center");
  }
}

/** An arrow with a text beside it, as on a datasheet. */
function drawDimension(pen, view, start, end, y, text, colour) {
  const [left, right] = [start, end].map((time) => Math.floor(clamp(view.x(time), -9, 1e4)));
  if (right < 0 || left > view.width) return;
  pen.box(left, y, right - left, 1, colour);
  for (let step = 1; step < 5 && right - left > 14; step++) {
    for (const x of [left + step, right - step]) pen.box(x, y - step + 1, 1, 2 * step - 1, colour);
  }
  const width = pen.widthOf(text) + 8;
  const [from, to] = [Math.max(left, 0), Math.min(right, view.width)];
  const beside = to + 5 + width < view.width ? to + 5 : Math.max(from - 4 - width, 0);
  pen.plate(
    text,
    width + 24 < to - from ? (from + to - width) / 2 : beside,
    y,
    pen.colours.card,
    colour,
  );
}

/** The chosen rule's worst interval. From close by, its limit takes the place of the events. */
function drawRule(pen, view, rows) {
  const { rule, cursors } = view;
  if (!rule || cursors.A !== rule.start || cursors.B !== rule.end) return;
  const row = rows.find((each) => each.chip.rules.includes(rule));
  const colour = pen.colours[rule.verdict] ?? pen.colours.measure;
  const [left, right] = [rule.start, rule.end].map((time) => clamp(view.x(time), 0, view.width));
  for (const { top, height } of rows.filter((each) => each.rules?.includes(rule))) {
    if (rule.verdict !== "fail") pen.box(left, top, right - left, height, colour, 0.14);
  }
  if (view.span > 3 * view.spanFor(rule) || right === 0 || left === view.width) return;
  pen.box(0, row.top + 1, view.width, row.height - 1, pen.colours.well);
  const text = rule.worst ? `${rule.worst}, limit ${rule.limit}` : rule.description;
  drawDimension(pen, view, rule.start, rule.end, row.top + (row.height >> 1), text, colour);
}

/** The width of the pulse under the pointer. */
function drawPulse(pen, view) {
  const { row, x } = view.pointer ?? {};
  const pulse = row?.rules && !row.trace && pulseAt(row.pin.logic, view.time(x));
  if (!pulse || view.x(pulse.end) - view.x(pulse.start) < 3) return;
  const [y, text] = [row.top + (row.height >> 1), formatTime(pulse.end - pulse.start)];
  drawDimension(pen, view, pulse.start, pulse.end, y, text, pen.colours.ink);
}

/** The whole capture as a bar, with its failures and the part that is in view. */
function drawMap(pen, view, top) {
  const { colours } = pen;
  const whole = new View(view.scene);
  whole.width = view.width;
  pen.box(0, top, view.width, MAP_HEIGHT, colours.well);
  pen.box(0, top, view.width, 1, colours.line);
  const width = Math.max(whole.x(view.end) - whole.x(view.start), 10);
  const left = clamp(whole.x(view.start + view.span / 2) - width / 2, 0, view.width - width);
  pen.pill(left, top + 4, width, MAP_HEIGHT - 7, colours.quiet, width < view.width ? 0.5 : 0.15);
  for (const rule of view.scene.chips.flatMap((chip) => chip.rules)) {
    for (const { left: from, right: to } of spansInView(whole, rule.failures)) {
      pen.box(from - 1, top + 7, Math.max(to - from, 0) + 2, MAP_HEIGHT - 13, colours.fail);
    }
  }
}
