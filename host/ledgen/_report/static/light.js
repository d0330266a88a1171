// How a chip's LEDs look: over time as a row of the plot, and at a cursor as lamps.

import { element } from "./dom.js";
import { indexAt } from "./scene.js";
import { formatInstant, formatLight } from "./units.js";

const LED_COLOURS = { red: [255, 84, 84], green: [52, 216, 120], blue: [84, 148, 255] };
const AMBER = [255, 186, 56];
const MOST_STRIPES = 32;
const LONG_CHAIN = 128;

function colourOf(label) {
  return LED_COLOURS[label.split(" ")[0]] ?? AMBER;
}

/** From 0 to 1, as the eye finds it. The faintest light still differs from off. */
function glowOf(value, full) {
  return value > 0 ? 0.18 + 0.82 * Math.min(value / full, 1) ** (1 / 2.2) : value;
}

/** A stripe for each LED, or for each few of a long chain, with its glow in each row. */
export class LightStrip {
  constructor(leds) {
    this.leds = leds;
    const count = leds.labels.length;
    const each = Math.ceil(count / MOST_STRIPES);
    this.stripes = Math.ceil(count / each);
    this.glows = new Float32Array(leds.times.length * this.stripes).map((_, at) => {
      const [row, first] = [Math.floor(at / this.stripes), (at % this.stripes) * each];
      const values = leds.values.subarray(row * count, (row + 1) * count);
      const sum = values.subarray(first, first + each).reduce((total, value) => total + value);
      return glowOf(sum / each, leds.full);
    });
    this.colours = Array.from({ length: this.stripes }, (_, at) =>
      colourOf(leds.labels[at * each]),
    );
  }
}

export function drawLight(pen, view, row) {
  const { leds, stripes, glows, colours } = row.strip;
  const image = new ImageData(view.width, stripes);
  const unlit = [1, 3, 5].map((at) => parseInt(pen.colours.unlit.slice(at, at + 2), 16));
  let first = Math.max(indexAt(leds.times, view.start), 0);
  const leftOut = [];
  for (let column = 0; column < view.width; column++) {
    const last = Math.max(indexAt(leds.times, view.time(column + 1)), 0);
    if (first === last && leds.skips[first]) leftOut.push(column);
    for (let stripe = 0; stripe < stripes; stripe++) {
      // The brightest in the column, so that a flash shows at every zoom.
      let glow = NaN;
      for (let at = first; at <= last; at++) {
        const value = glows[at * stripes + stripe];
        if (value > glow || Number.isNaN(glow)) glow = value;
      }
      const pixel = 4 * (stripe * view.width + column);
      for (let part = 0; part < 3; part++) {
        image.data[pixel + part] = unlit[part] + glow * (colours[stripe][part] - unlit[part]);
      }
      image.data[pixel + 3] = Number.isNaN(glow) ? 0 : 255;
    }
    first = last;
  }
  const tile = new OffscreenCanvas(view.width, stripes).getContext("2d");
  tile.putImageData(image, 0, 0);
  const [top, height] = [row.top + 4, row.height - 10];
  pen.box(0, top, view.width, height, pen.hatching, 0.8);
  pen.context.imageSmoothingEnabled = false;
  pen.context.drawImage(tile.canvas, 0, top, view.width, height);
  for (const column of leftOut) pen.box(column, top, 1, height, pen.dots);
}

/** Returns the element, and a function that shows the LEDs at a time. */
export function lampsOf({ title, leds }) {
  const { labels, perChip } = leds;
  const lamps = labels.map((label) => {
    const lamp = element("span", { class: "viewer-lamp" });
    lamp.style.setProperty("--colour", colourOf(label).join(" "));
    return lamp;
  });
  const readings = labels.map(() => element("span"));
  const body = perChip
    ? element("div", { class: "viewer-chain", role: "img" }, lamps)
    : element(
        "div",
        { class: "viewer-leds" },
        labels.map((label, at) =>
          element("div", {}, lamps[at], readings[at], element("small", {}, label)),
        ),
      );
  body.classList.toggle("viewer-long", labels.length > LONG_CHAIN);
  const remark = element("small");
  let shown = null;

  function show(time) {
    const row = Math.max(indexAt(leds.times, time), 0);
    const isStale = leds.skips[row] && time > leds.times[row];
    if (shown === `${row} ${isStale}`) return;
    shown = `${row} ${isStale}`;
    const values = leds.values.subarray(row * labels.length, (row + 1) * labels.length);
    values.forEach((value, at) => {
      const text = formatLight(value, leds.unit);
      readings[at].textContent = text;
      lamps[at].title = `${labels[at]}: ${text}`;
      lamps[at].dataset.state = value > 0 ? "lit" : text;
      lamps[at].style.setProperty("--glow", glowOf(value, leds.full) || 0);
    });
    const unknown = values.filter(Number.isNaN).length;
    const lit = `${values.filter((value) => value > 0).length} of ${labels.length} lit`;
    const count =
      unknown === labels.length ? "unknown" : lit + (unknown ? `, ${unknown} unknown` : "");
    if (perChip) body.ariaLabel = count;
    remark.textContent = perChip ? count : "";
    if (isStale) {
      remark.textContent = `as at ${formatInstant(leds.times[row])}; later changes were left out`;
    }
  }

  const heading = element("p", {}, element("strong", {}, title), remark);
  return [element("div", { class: "viewer-light" }, heading, body), show];
}
