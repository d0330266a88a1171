// The share of a sweep's trials that worked, against the value on a logarithmic axis.

import { formatTime } from "./report/units.js";

const HEIGHT = 200;
const [LEFT, RIGHT, TOP, BOTTOM] = [44, 8, 22, 174];
const PADDING = 14;
const SPARE_RATIO = 1.2;
const TICK_PITCH = 56;
const PICOSECONDS = 1e12;

const time = (seconds) => formatTime(seconds * PICOSECONDS);

function shape(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children);
  return made;
}

export function drawSweep(
  container,
  { span, datasheet, illegal },
  { points = [], question, measured },
) {
  const width = container.clientWidth;
  if (!width) return;
  const right = width - RIGHT;
  const values = [...span, datasheet ?? span[0], ...points.map((point) => point.value)];
  const [least, most] = [Math.min(...values) / SPARE_RATIO, Math.max(...values) * SPARE_RATIO];
  const x = (value) => LEFT + ((right - LEFT) * Math.log(value / least)) / Math.log(most / least);
  const y = (share) => BOTTOM - PADDING - share * (BOTTOM - TOP - 2 * PADDING);
  const band = (from, to, kind) =>
    shape("rect", { x: from, y: TOP, width: to - from, height: BOTTOM - TOP, class: kind });
  const parts = [band(LEFT, right, "field")];

  function marker(value, label, kind, height) {
    const isLeftward = x(value) > (LEFT + right) / 2;
    const place = { x: x(value) + (isLeftward ? -6 : 6), y: height };
    parts.push(
      shape("path", {
        d: `M${x(value)} ${Math.min(height - 10, TOP)}V${BOTTOM}`,
        class: `marker ${kind}`,
      }),
      shape("text", { ...place, class: `${kind} ${isLeftward ? "end" : ""}` }, label),
    );
  }

  if (datasheet && illegal) {
    const [from, to] = illegal === "below" ? [LEFT, x(datasheet)] : [x(datasheet), right];
    const hatching = { id: "hatching", width: 7, height: 7, patternUnits: "userSpaceOnUse" };
    parts.push(
      shape("pattern", hatching, shape("path", { d: "M0 7L7 0" })),
      band(from, to, "illegal"),
    );
  }
  for (const share of [0, 0.5, 1]) {
    parts.push(
      shape("path", { d: `M${LEFT} ${y(share)}H${right}`, class: "grid" }),
      shape("text", { x: LEFT - 6, y: y(share) + 4, class: "end" }, `${100 * share} %`),
    );
  }
  for (const tick of ticks(least, most, x)) {
    if (x(tick) > right - TICK_PITCH / 3) continue;
    parts.push(
      shape("path", { d: `M${x(tick)} ${TOP}V${BOTTOM + 4}`, class: "grid" }),
      shape("text", { x: x(tick), y: BOTTOM + 18, class: "middle" }, time(tick)),
    );
  }
  if (datasheet) marker(datasheet, `datasheet ${time(datasheet)}`, "stated", 13);
  if (measured) marker(measured, `works at ${time(measured)}`, "measured", y(0.5) - 8);
  if (question) marker(question.value, `trying ${time(question.value)}`, "measured", y(0.5) - 8);

  const sorted = points.toSorted((one, other) => one.value - other.value);
  const places = sorted.map((point) => `${x(point.value)},${y(point.share)}`);
  parts.push(shape("polyline", { points: places.join(" "), class: "curve" }));
  for (const { value, share, verdict, text } of sorted) {
    const circle = { cx: x(value), cy: y(share), r: 5, class: `point ${verdict}` };
    parts.push(shape("circle", circle, shape("title", {}, text)));
  }

  const label = ["The share of trials that worked", ...sorted.map((point) => point.text)].join(
    ". ",
  );
  container.replaceChildren(
    shape("svg", { width, height: HEIGHT, role: "img", "aria-label": label }, ...parts),
  );
}

/** The finest set of round values whose labels have room. */
function ticks(least, most, x) {
  const decades = [];
  for (let power = Math.floor(Math.log10(least)); 10 ** power < most; power++) decades.push(power);
  const sets = [[1, 1.5, 2, 3, 4, 5, 6, 8], [1, 2, 5], [1, 3], [1]].map((multiples) =>
    decades
      .flatMap((power) => multiples.map((multiple) => multiple * 10 ** power))
      .filter((tick) => least < tick && tick < most),
  );
  const hasRoom = (set) => set.every((tick, at) => !at || x(tick) - x(set[at - 1]) > TICK_PITCH);
  return sets.find(hasRoom) ?? sets.at(-1);
}
