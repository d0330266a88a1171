// Turns the wheel, the pointer, touches and keys into changes of the view.

import { MAP_HEIGHT } from "./draw_plot.js";
import { indexAt } from "./scene.js";

const GRIP = 6;
const ZOOM_PER_PIXEL = 0.004;
const PIXELS_PER_LINE = 32;
const SCROLL_PAUSE_MS = 300;

export const KEY_HELP = [
  ["Wheel, + −", "zoom"],
  ["Drag, ← →", "pan"],
  ["0", "show everything"],
  ["Click, A", "place cursor A"],
  ["Shift-click, B", "place cursor B"],
  ["↑ ↓", "choose a pin"],
  ["Shift ← →", "move the cursor to that pin's next edge"],
  ["N, P", "next or previous failure"],
];

export function followWheel(canvas, view, signal) {
  let scrolledAt = -Infinity;
  const noteScroll = (event) => {
    scrolledAt = event.timeStamp;
  };
  addEventListener("scroll", noteScroll, { signal });
  const turn = (event) => {
    const unit = event.deltaMode ? PIXELS_PER_LINE : 1;
    const [across, down] = [event.deltaX * unit, event.deltaY * unit];
    const isPan = event.shiftKey || Math.abs(across) > Math.abs(down);
    // The page still scrolls past the plot, and on from a plot that shows everything.
    const isWhole = view.span === view.wholeSpan && down > 0 && !isPan && !event.ctrlKey;
    if (isWhole || event.timeStamp - scrolledAt < SCROLL_PAUSE_MS) return;
    event.preventDefault();
    if (isPan) view.pan(across || down);
    else view.zoom(Math.exp(-down * ZOOM_PER_PIXEL), event.offsetX);
  };
  canvas.addEventListener("wheel", turn, { passive: false });
}

export function followPointer(canvas, view, rows) {
  const touches = new Map();
  let drag = null;

  const rowAt = (y) => rows.find((row) => y >= row.top && y < row.top + row.height);
  const isOnMap = (y) => y > canvas.clientHeight - MAP_HEIGHT;
  const showShare = (x) => view.show(view.scene.start + (x / view.width) * view.wholeSpan);

  function cursorAt(x, y) {
    const reach = y < 20 ? 3 * GRIP : GRIP;
    const distance = (name) => Math.abs(view.x(view.cursors[name] ?? Infinity) - x);
    const nearest = distance("B") < distance("A") ? "B" : "A";
    return distance(nearest) <= reach ? nearest : null;
  }

  /** A cursor snaps to a near edge of the pin under the pointer, or else to a round time. */
  function timeAt(x, y) {
    const time = view.time(x);
    const times = rowAt(y)?.pin?.logic.times ?? [];
    const index = indexAt(times, time);
    const edge = times[index + 1] - time < time - times[index] ? times[index + 1] : times[index];
    const grain = 10 ** Math.floor(Math.log10(view.span / view.width));
    return Math.abs(view.x(edge) - x) <= GRIP ? edge : Math.round(time / grain) * grain;
  }

  canvas.addEventListener("pointerdown", ({ button, pointerId, offsetX: x, offsetY: y }) => {
    if (button) return;
    canvas.setPointerCapture(pointerId);
    touches.set(pointerId, x);
    drag = { x, hasMoved: touches.size > 1, onMap: isOnMap(y), cursor: cursorAt(x, y) };
    if (drag.onMap) showShare(x);
  });

  canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!touches.has(pointerId)) {
      canvas.dataset.over = isOnMap(y) || cursorAt(x, y) ? "handle" : "trace";
      view.set({ pointer: { x, row: rowAt(y) } });
      return;
    }
    drag.hasMoved ||= Math.abs(x - drag.x) > GRIP / 2;
    if (!drag.hasMoved) return;
    const before = touches.get(pointerId);
    const other = [...touches].find(([id]) => id !== pointerId)?.[1];
    touches.set(pointerId, x);
    view.pointer = null;
    if (other !== undefined) {
      view.zoom(Math.max(Math.abs(x - other), 20) / Math.max(Math.abs(before - other), 20), other);
    } else if (drag.onMap) showShare(x);
    else if (drag.cursor) view.place(drag.cursor, timeAt(x, y));
    else view.pan(before - x);
  });

  canvas.addEventListener("pointerup", ({ pointerId, shiftKey, offsetX: x, offsetY: y }) => {
    if (!touches.delete(pointerId) || drag.hasMoved || drag.onMap) return;
    if (rowAt(y)?.rules) view.row = rowAt(y);
    view.place(shiftKey ? "B" : "A", timeAt(x, y));
  });
  canvas.addEventListener("pointercancel", ({ pointerId }) => touches.delete(pointerId));
  canvas.addEventListener("pointerleave", () => view.set({ pointer: null }));
}

export function followKeys(target, view, rows) {
  const pins = rows.filter((row) => row.rules);
  const choosePin = (step) => view.set({ row: pins[pins.indexOf(view.row) + step] ?? view.row });
  const move = (direction, event) =>
    event.shiftKey ? view.stepEdge(direction) : view.pan((direction * view.width) / 8);
  const actions = {
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(1 / 2),
    0: () => view.fit(),
    arrowleft: (event) => move(-1, event),
    arrowright: (event) => move(1, event),
    arrowup: () => choosePin(-1),
    arrowdown: () => choosePin(1),
    a: () => view.placeInView("A"),
    b: () => view.placeInView("B"),
    n: () => view.stepFailure(1),
    p: () => view.stepFailure(-1),
  };
  target.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
  });
}
