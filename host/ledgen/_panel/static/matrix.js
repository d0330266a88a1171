// A chain of up to 1024 LEDs, to click or paint by pointer or keyboard.

import { remarkFor } from "./controls.js";
import { ask } from "./link.js";
import { drawMatrix, layOut } from "./matrix-picture.js";
import { element } from "./report/dom.js";
import { Sender } from "./sender.js";

const WHITE = 255;
const TALL_PIXELS = 300;
const HELP = "Arrow keys choose a channel, Space switches it, and Shift with an arrow paints.";

/** Returns the `canvas`, its `tools`, and `show(matrix)`. */
export function paintableMatrix(card) {
  const canvas = element("canvas", {
    role: "application",
    tabindex: 0,
    "aria-label": `Channels of the ${card.title}. ${HELP}`,
  });
  const brush = element("input", {
    id: `${card.name}-brush`,
    type: "range",
    value: 100,
    "aria-label": `Brush for the ${card.title}, in percent`,
    oninput: showBrush,
  });
  const brushText = element("span", { class: "brush-level" });
  const pointed = element("span", { class: "pointed", role: "status" });
  const [remark, report] = remarkFor(canvas);
  const sender = new Sender((levels) => ask("paint", { chip: card.name, levels }), report);

  let matrix = null;
  let layout = null;
  let cursor = 0;
  let hovered = null;
  let stroke = null;
  let isDue = false;

  const level = () => brush.value / 100;
  // A full brush switches an LED, and a lower one paints over whatever is there.
  const levelFor = (channel) => (level() === 1 && matrix.levels[channel] ? 0 : level());
  const everyChannel = () => [...matrix.levels.keys()];

  function paint(channels, level) {
    const levels = channels.map((channel) => [channel, level]);
    sender.change(levels, (earlier, later) => [...new Map([...earlier, ...later])]);
  }

  function showBrush() {
    brush.style.setProperty("--share", level());
    brushText.textContent = `${brush.value} %`;
  }

  function redraw() {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      if (!matrix || !canvas.clientWidth) return;
      cursor = Math.min(cursor, matrix.levels.length - 1);
      const marked = hovered ?? (canvas.matches(":focus-visible") ? cursor : null);
      layout = layOut(matrix, canvas.clientWidth);
      canvas.classList.toggle("tall", layout.height > TALL_PIXELS);
      drawMatrix(canvas, layout, matrix.levels, marked);
      const text = marked === null ? "" : describe(marked, matrix.levels[marked]);
      if (pointed.textContent !== text) pointed.textContent = text;
    });
  }

  canvas.addEventListener("pointerdown", (event) => {
    const channel = layout?.channelAt(event.offsetX, event.offsetY) ?? null;
    if (channel === null || event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    cursor = channel;
    stroke = {
      level: levelFor(channel),
      x: event.offsetX,
      y: event.offsetY,
      done: new Set([channel]),
    };
    paint([channel], stroke.level);
  });
  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
    hovered = layout?.channelAt(x, y) ?? null;
    redraw();
    if (!stroke) return;
    const crossed = layout.channelsAlong(stroke.x, stroke.y, x, y);
    const fresh = crossed.filter((channel) => !stroke.done.has(channel));
    for (const channel of fresh) stroke.done.add(channel);
    Object.assign(stroke, { x, y });
    if (fresh.length) paint(fresh, stroke.level);
  });
  canvas.addEventListener("lostpointercapture", () => {
    stroke = null;
  });
  for (const type of ["pointerleave", "focus", "blur", "keydown"]) {
    canvas.addEventListener(type, () => {
      hovered = null;
      redraw();
    });
  }
  canvas.addEventListener("keydown", (event) => {
    const { columns } = layout;
    const move = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (event.key === " " || event.key === "Enter") paint([cursor], levelFor(cursor));
    else if (!move) return;
    else if (cursor + move in matrix.levels) {
      cursor += move;
      if (event.shiftKey) paint([cursor], level());
    }
    event.preventDefault();
  });
  new ResizeObserver(redraw).observe(canvas);

  const tool = (name, onclick) =>
    element("button", { type: "button", "aria-label": `${name} ${card.title}`, onclick }, name);
  const tools = [
    element(
      "div",
      { class: "control knob" },
      element("label", { class: "name", for: brush.id }, "brush"),
      brush,
      brushText,
    ),
    element(
      "div",
      { class: "control whole-chain" },
      tool("Fill", () => paint(everyChannel(), level())),
      tool("Clear", () => paint(everyChannel(), 0)),
      pointed,
      remark,
    ),
  ];
  showBrush();

  function show(value) {
    matrix = value;
    redraw();
  }
  return { canvas, tools, show };
}

function describe(channel, shade) {
  const light =
    shade === null ? "unknown" : shade ? `${Math.round((100 * shade) / WHITE)} %` : "off";
  return `Channel ${channel}: ${light}`;
}
