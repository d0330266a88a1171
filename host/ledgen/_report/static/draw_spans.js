// Draws what was decoded and judged: values over a pin, a chip's events, and failures.

import { indexAt } from "./scene.js";

const LEAST_PILL = 7;

/** The spans in view. Those that begin in one column come as one, with their `count`. */
export function* spansInView(view, { starts, ends, skips }) {
  let index = Math.max(indexAt(starts, view.start - 1), 0);
  while (index < starts.length && starts[index] <= view.end) {
    const left = Math.floor(Math.max(view.x(starts[index]), -LEAST_PILL));
    const last = left < 0 ? index : Math.max(indexAt(starts, view.time(left + 1)), index);
    const right = Math.min(view.x(ends[last]), view.width + LEAST_PILL);
    const next = last + 1 < starts.length ? view.x(starts[last + 1]) : Infinity;
    yield { index, count: last - index + 1, left, right, next, isLeftOut: skips[last] };
    index = last + 1;
  }
}

export function drawFields(pen, view, row) {
  const track = row.pin.fields;
  const [top, height, hue] = [row.top + 3, row.height - 2, pen.hues[row.hue]];
  for (const { index, count, left, right, isLeftOut } of spansInView(view, track)) {
    if (right < 0) continue;
    const width = Math.max(Math.round(right) - left - 1, 1);
    if (isLeftOut) pen.box(left, top, width + 1, height, pen.dots);
    else if (count > 1 || width < LEAST_PILL) pen.box(left, top + 6, width, 4, hue, 0.4);
    else {
      pen.pill(left + 1, top, width, height, hue, 0.2);
      const [from, to] = [Math.max(left + 1, 0), Math.min(left + 1 + width, view.width)];
      const text = pen.fitted(track.texts[track.text[index]], to - from - 2);
      pen.text(text, (from + to) / 2, top + height / 2, pen.colours.ink, "center");
    }
  }
}

/** Each event is a flag. The last one before the view stays at the left, since it still holds. */
export function drawEvents(pen, view, row) {
  const track = row.chip.events;
  const [top, height, hue] = [row.top + 4, row.height - 8, pen.hues[row.hue]];
  const earlier = (text) => text && `‹ ${text}`;
  const middle = top + height / 2;
  for (const { index, count, left, right, next, isLeftOut } of spansInView(view, track)) {
    const room = Math.min(next, view.width) - Math.max(left, 0) - 14;
    const whole = count > 1 ? "several events" : track.texts[track.text[index]];
    if (isLeftOut) pen.box(left, top, right - left, height, pen.dots);
    else if (left < 0)
      pen.text(earlier(pen.fitted(whole, room - 14)), 4, middle, pen.colours.quiet);
    else if (pen.fitted(whole, room)) {
      const text = pen.fitted(whole, room);
      pen.box(left, top, pen.widthOf(text) + 11, height, hue, 0.16);
      pen.text(text, left + 6, middle, pen.colours.ink);
    }
    pen.box(left, top, next - left < 4 ? 1 : 2, height, hue, next - left < 4 ? 0.5 : 1);
  }
}

/** A band over the pin, with a mark on top that stays wide enough to see at any zoom. */
export function drawFailures(pen, view, row) {
  for (const rule of row.rules) {
    for (const { left, right, isLeftOut } of spansInView(view, rule.failures)) {
      if (right < 0) continue;
      const width = Math.max(right - left, 1);
      const spare = Math.max(LEAST_PILL - width, 0) / 2;
      const [from, wide] = [left - spare, width + 2 * spare];
      if (!isLeftOut) pen.box(from, row.top, wide, row.height, pen.colours.fail, 0.16);
      pen.box(from, row.top, wide, 3, pen.colours.fail, isLeftOut ? 0.4 : 1);
    }
  }
}
