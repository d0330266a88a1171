// Draws a pin's voltage, with the thresholds that it was judged against.

import { drawLevels } from "./draw_logic.js";
import { clamp, indexAt } from "./scene.js";

const BLOCK = 128;
const DOT_PITCH = 7;

/** A trace, with the extremes of each block of samples, so that a frame need not read them all. */
export class VoltsTrace {
  constructor(track) {
    Object.assign(this, track);
    this.hasGaps = this.skips.includes(1);
    const blocks = Math.floor(this.values.length / BLOCK);
    [this.least, this.most] = [new Float32Array(blocks), new Float32Array(blocks)];
    for (let block = 0; block < blocks; block++) {
      const samples = this.values.subarray(block * BLOCK, (block + 1) * BLOCK);
      [this.least[block], this.most[block]] = [Math.min(...samples), Math.max(...samples)];
    }
    const marks = [0, ...this.extremes(0, this.values.length)];
    marks.push(...this.thresholds.map((threshold) => threshold.volts));
    const spare = 0.1 * (Math.max(...marks) - Math.min(...marks) || 1);
    [this.lowest, this.highest] = [Math.min(...marks) - spare, Math.max(...marks) + spare];
  }

  extremes(first, stop) {
    let [least, most] = [Infinity, -Infinity];
    for (let index = first; index < stop; ) {
      const isBlock = index % BLOCK === 0 && index + BLOCK <= stop;
      least = Math.min(least, isBlock ? this.least[index / BLOCK] : this.values[index]);
      most = Math.max(most, isBlock ? this.most[index / BLOCK] : this.values[index]);
      index += isBlock ? BLOCK : 1;
    }
    return [least, most];
  }

  /** On the line between two samples, or NaN where there is no such line. */
  at(time) {
    const { times, values } = this;
    const index = indexAt(times, time);
    if (times[index] === time) return values[index];
    if (this.skips[index]) return NaN;
    const share = (time - times[index]) / (times[index + 1] - times[index]);
    return values[index] + share * (values[index + 1] - values[index]);
  }
}

export function drawVolts(pen, view, row) {
  const { trace } = row;
  const y = (volts) =>
    row.top + (row.height * (trace.highest - volts)) / (trace.highest - trace.lowest);
  const { colours } = pen;
  pen.box(0, Math.round(y(0)), view.width, 1, colours.line);
  for (const { kind, volts } of trace.thresholds) {
    const colour = kind === "level" ? colours.unresolved : colours.quiet;
    pen.dashes(0, Math.round(y(volts)), view.width, 1, colour);
  }

  const first = Math.max(indexAt(trace.times, view.start), 0);
  const stop = Math.min(indexAt(trace.times, view.end) + 2, trace.times.length);
  const draw = stop - first > view.width ? drawEnvelope : drawSamples;
  const gaps = draw(pen, view, row, y, first, stop);
  if (trace.hasGaps) drawGaps(pen, view, row, y, gaps);

  // The two kinds are labelled at opposite sides, since they may lie close together.
  const above = { level: Infinity, edge: Infinity };
  for (const { kind, volts, text } of trace.thresholds.toSorted((a, b) => a.volts - b.volts)) {
    above[kind] = Math.min(y(volts), above[kind] - 15);
    const [left, ink] =
      kind === "level"
        ? [view.width - pen.widthOf(text) - 12, colours.unresolved]
        : [4, colours.quiet];
    // A spike still shows through the plate, and the text still reads over a dense trace.
    pen.pill(left, above[kind] - 8, pen.widthOf(text) + 8, 16, colours.card, 0.8);
    pen.text(text, left + 4, above[kind], ink);
  }
}

/** The least and the most in each column, so that no spike is lost between them. */
function drawEnvelope(pen, view, row, y, first) {
  const { trace } = row;
  const gaps = new Path2D();
  let from = first;
  for (let column = 0; column < view.width; column++) {
    const last = indexAt(trace.times, view.time(column + 1));
    if (last < 0 || from + 1 >= trace.times.length) continue;
    const [least, most] = trace.extremes(from, last + 1);
    if (last === from && trace.skips[from]) gaps.rect(column, row.top, 1, row.height);
    else pen.box(column, y(most) - 0.7, 1, y(least) - y(most) + 1.4, pen.hues[row.hue], 0.85);
    from = last;
  }
  return gaps;
}

function drawSamples(pen, view, row, y, first, stop) {
  const { times, values, skips } = row.trace;
  const { context } = pen;
  const [hue, gaps] = [pen.hues[row.hue], new Path2D()];
  context.beginPath();
  for (let index = first; index < stop; index++) {
    // Far outside the canvas, coordinates lose their precision.
    const time = clamp(times[index], view.start - view.span, view.end + view.span);
    const [x, volts] = [view.x(time), time === times[index] ? values[index] : row.trace.at(time)];
    if (index > first && skips[index - 1]) {
      const left = Math.max(view.x(times[index - 1]), 0);
      gaps.rect(left, row.top, x - left, row.height);
      context.moveTo(x, y(volts));
    } else context.lineTo(x, y(volts));
    // Dots show how little of an edge the oscilloscope saw.
    const isApart = (stop - first) * DOT_PITCH < view.width || skips[index];
    if (isApart) pen.box(x - 1.5, y(volts) - 1.5, 3, 3, hue);
  }
  Object.assign(context, { strokeStyle: hue, lineWidth: 1.4, lineJoin: "round" });
  context.stroke();
  return gaps;
}

/** Where samples were left out, the logic level stands in for them. */
function drawGaps(pen, view, row, y, gaps) {
  const [low, high] = row.trace.rests.map((volts) => Math.round(y(volts)));
  pen.context.save();
  pen.context.clip(gaps);
  pen.box(0, row.top, view.width, row.height, pen.dots, 0.4);
  drawLevels(pen, view, row, high, low - high + 1);
  pen.context.restore();
}
