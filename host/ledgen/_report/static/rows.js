// Lays out the plot's rows, and makes the label at the left of each.

import { element } from "./dom.js";
import { drawLogic } from "./draw_logic.js";
import { drawEvents, drawFields } from "./draw_spans.js";
import { drawVolts, VoltsTrace } from "./draw_volts.js";
import { drawLight, LightStrip } from "./light.js";
import { indexAt } from "./scene.js";

export const AXIS_HEIGHT = 40;

const ROOMY_HEIGHT = 420;

/** A row has a `top`, a `height` and a `draw`. Those that show a pin's trace have `rules` too. */
export function layOut(scene) {
  const pinCount = scene.chips.flatMap((chip) => chip.pins).length;
  const traceHeight = Math.min(Math.max(Math.floor(ROOMY_HEIGHT / pinCount / 1.3), 28), 52);
  const rows = [];
  let top = AXIS_HEIGHT;
  scene.chips.forEach((chip, order) => {
    function add(kind, height, draw, name, more) {
      const reading = element("span");
      const label = element("div", { class: `viewer-${kind}` }, element("b", {}, name), reading);
      const hue = order % 4;
      label.style.height = `${height}px`;
      label.style.setProperty("--hue", `var(--hue-${hue})`);
      rows.push({ kind, chip, hue, top, height, draw, label, reading, ...more });
      top += height;
      return label;
    }

    add("chip", 26, drawEvents, chip.title);
    for (const pin of chip.pins) {
      const rules = chip.rules.filter((rule) => rule.pins.includes(pin.name));
      const trace = pin.volts && new VoltsTrace(pin.volts);
      if (pin.fields) add("fields", 18, drawFields, "", { pin });
      const [height, draw] = trace ? [3 * traceHeight, drawVolts] : [traceHeight, drawLogic];
      add("pin", height, draw, pin.label, { pin, rules, trace }).title = pin.channel;
    }
    if (chip.leds) {
      const strip = new LightStrip(chip.leds);
      const pitch = Math.min(
        Math.max(Math.floor(20 / strip.stripes), 1 + (strip.stripes < 17)),
        12,
      );
      add("strip", 10 + pitch * strip.stripes, drawLight, "light", { strip });
    }
  });
  return rows;
}

/** What a pin reads at a time. */
export function readingAt({ pin, trace }, time) {
  if (!trace) return ["0", "1", "X", "?"][pin.logic.levels[indexAt(pin.logic.times, time)]];
  const volts = trace.at(time);
  return Number.isNaN(volts) ? "?" : `${volts.toFixed(2)} V`;
}
