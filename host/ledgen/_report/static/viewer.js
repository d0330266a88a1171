// The waveform viewer, which the report and the panel share.

import { element } from "./dom.js";
import { pulseAt } from "./draw_logic.js";
import { drawPlot, MAP_HEIGHT } from "./draw_plot.js";
import { followKeys, followPointer, followWheel, KEY_HELP } from "./gestures.js";
import { Pen } from "./pen.js";
import { AXIS_HEIGHT, layOut, readingAt } from "./rows.js";
import { indexAt } from "./scene.js";
import { cursorsPart, ledsPart, rulesPart } from "./sidebar.js";
import { formatInstant, formatRate, formatTime } from "./units.js";
import { View } from "./view.js";

const HINT = "Wheel to zoom, drag to pan, click and Shift-click for the cursors.";

/** Fills `container` with a viewer of `scene`, until `close` is called. */
export function openViewer(container, scene) {
  const view = new View(scene);
  const rows = layOut(scene);
  const pins = rows.filter((row) => row.rules);
  const failed = scene.chips.flatMap((chip) => chip.rules).find((rule) => rule.verdict === "fail");
  view.row = pins[0];
  view.place("A", failed?.start ?? (scene.start + scene.end) / 2);

  const canvas = element("canvas");
  const height = rows.at(-1).top + rows.at(-1).height + MAP_HEIGHT;
  canvas.style.minHeight = `${height}px`;
  const range = element("span", { class: "viewer-range" });
  const labels = element(
    "div",
    { class: "viewer-labels" },
    rows.map((row) => row.label),
  );
  labels.style.paddingTop = `${AXIS_HEIGHT}px`;
  const plot = element(
    "div",
    { class: "viewer-plot", tabindex: 0, role: "application", "aria-label": "Waveform plot" },
    labels,
    canvas,
  );
  const status = element("p", { class: "viewer-status" });
  const parts = [cursorsPart(view), ledsPart(view), rulesPart(view, showRule)];
  container.replaceChildren(
    element(
      "div",
      { class: "viewer" },
      toolbarOf(view, range, failed),
      scene.remark && element("p", { class: "viewer-remark" }, scene.remark),
      element("div", { class: "viewer-main" }, plot, status),
      element(
        "div",
        { class: "viewer-side" },
        parts.map(([part]) => part),
      ),
    ),
  );

  function showRule(rule) {
    view.showRule(rule);
    const last = rows.findLast((row) => row.rules?.includes(rule));
    const first = rows.find((row) => row.chip.rules.includes(rule));
    for (const row of [last, first]) row?.label.scrollIntoView({ block: "nearest" });
  }

  const pen = new Pen(canvas);
  let frame = 0;
  function refresh() {
    frame = 0;
    if (canvas.width && pen.colours) drawPlot(pen, view, rows);
    Object.assign(plot.dataset, { start: view.start, end: view.end });
    range.textContent = `${formatTime(view.span)} of ${formatTime(scene.end - scene.start)}`;
    status.textContent = underPointer(view) ?? view.rule?.advice ?? HINT;
    for (const row of pins) {
      row.reading.textContent = readingAt(row, view.cursors[view.active]);
      row.label.classList.toggle("viewer-chosen", row === view.row);
    }
    for (const [, update] of parts) update();
  }
  function resize() {
    view.width = Math.max(canvas.clientWidth, 1);
    pen.prepare(view.width, Math.max(canvas.clientHeight, height));
    refresh();
  }

  const closing = new AbortController();
  const { signal } = closing;
  const observer = new ResizeObserver(resize);
  observer.observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", resize, { signal });
  // However many events come, there is one drawing in a frame.
  view.addEventListener("change", () => {
    if (!frame) frame = requestAnimationFrame(refresh);
  });
  followWheel(canvas, view, signal);
  followPointer(canvas, view, rows);
  followKeys(plot, view, rows);

  return {
    /** Returns whether there is such a rule. */
    showRule(id) {
      const rule = scene.chips.flatMap((chip) => chip.rules).find((each) => each.id === id);
      if (!rule) return false;
      container.scrollIntoView();
      showRule(rule);
      plot.focus({ preventScroll: true });
      return true;
    },
    close() {
      closing.abort();
      observer.disconnect();
      container.replaceChildren();
    },
  };
}

function toolbarOf(view, range, hasFailures) {
  const button = (text, onclick, name) =>
    element("button", { type: "button", onclick, "aria-label": name, title: name }, text);
  const group = (...buttons) => element("div", { class: "viewer-buttons" }, buttons);
  const help = KEY_HELP.flatMap(([keys, does]) => [
    element("dt", {}, keys),
    element("dd", {}, does),
  ]);
  return element(
    "div",
    { class: "viewer-toolbar" },
    element("h2", {}, "Waveforms"),
    range,
    hasFailures &&
      group(
        button("‹", () => view.stepFailure(-1), "Previous failure"),
        button("Next failure ›", () => view.stepFailure(1)),
      ),
    group(
      button("−", () => view.zoom(1 / 2), "Zoom out"),
      button("+", () => view.zoom(2), "Zoom in"),
      button("Fit", () => view.fit()),
    ),
    element("details", {}, element("summary", {}, "Keys"), element("dl", {}, help)),
  );
}

/** The whole text of the pulse, the value or the event that the pointer is on. */
function underPointer(view) {
  const { row, x } = view.pointer ?? {};
  if (!row || row.strip) return null;
  const time = view.time(x);
  if (row.trace) return `${row.pin.label}: ${readingAt(row, time)}`;
  if (row.rules) {
    const pulse = pulseAt(row.pin.logic, time);
    if (!pulse) return null;
    const { start, end, level, period } = pulse;
    const width = `${row.pin.label} ${level ? "high" : "low"} for ${formatTime(end - start)}`;
    return period ? `${width}, period ${formatTime(period)} (${formatRate(period)})` : width;
  }
  const track = row.pin?.fields ?? row.chip.events;
  const index = indexAt(track.starts, time);
  if (index < 0 || track.skips[index] || (row.pin && time > track.ends[index])) return null;
  return `${formatInstant(track.starts[index])}: ${track.texts[track.text[index]]}`;
}
