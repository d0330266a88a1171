// What the user is looking at: a stretch of time, two cursors, a pin and a rule.

import { clamp, indexAt } from "./scene.js";

const NARROWEST_SPAN = 2000;
const LEAST_CONTEXT = 20_000;

/** It fires `change` whenever any of these changes. */
export class View extends EventTarget {
  width = 1;
  cursors = { A: null, B: null };
  active = "A";
  row = null;
  rule = null;
  pointer = null;

  constructor(scene) {
    super();
    this.scene = scene;
    this.fit();
  }

  set(changes) {
    Object.assign(this, changes);
    this.dispatchEvent(new Event("change"));
  }

  get end() {
    return this.start + this.span;
  }

  get wholeSpan() {
    return Math.max(this.scene.end - this.scene.start, NARROWEST_SPAN);
  }

  x(time) {
    return ((time - this.start) * this.width) / this.span;
  }

  time(x) {
    return this.start + (x * this.span) / this.width;
  }

  /** Puts `time` at `share` of the width, as nearly as the capture's ends allow. */
  show(time, wantedSpan = this.span, share = 0.5) {
    const span = clamp(wantedSpan, NARROWEST_SPAN, this.wholeSpan);
    const first = this.scene.start;
    this.set({ span, start: clamp(time - share * span, first, first + this.wholeSpan - span) });
  }

  fit() {
    this.show(this.scene.start, Infinity);
  }

  /** About `x`, or else about the active cursor if that is in view. */
  zoom(factor, x = this.#cursorX() ?? this.width / 2) {
    this.show(this.time(x), this.span / factor, x / this.width);
  }

  pan(pixels) {
    this.show(this.time(pixels), this.span, 0);
  }

  #cursorX() {
    const time = this.cursors[this.active];
    return time !== null && time >= this.start && time <= this.end ? this.x(time) : null;
  }

  place(name, time) {
    const within = clamp(Math.round(time), this.scene.start, this.scene.end);
    this.set({ active: name, cursors: { ...this.cursors, [name]: within } });
  }

  /** Makes a cursor the active one. If it is out of view, it comes to the middle. */
  placeInView(name) {
    this.set({ active: name });
    if (this.#cursorX() === null) this.place(name, this.start + this.span / 2);
  }

  /** Places a cursor, and brings it into view. */
  goTo(name, time) {
    this.place(name, time);
    if (this.#cursorX() === null) this.show(this.cursors[name]);
  }

  /** Moves the active cursor to the next or the previous edge of the chosen pin. */
  stepEdge(direction) {
    const { times } = this.row.pin.logic;
    const from = this.cursors[this.active] ?? this.cursors.A;
    const index = direction > 0 ? indexAt(times, from) + 1 : indexAt(times, from - 1);
    if (index > 0 && index < times.length) this.goTo(this.active, times[index]);
  }

  /** Frames an interval of a rule, with a cursor on each end. */
  showRule(rule, start = rule.start, end = rule.end) {
    this.set({ rule, active: "A", cursors: { A: start, B: end } });
    this.show((start + end) / 2, this.spanFor(rule, end - start));
  }

  /** Wide enough to show the edges around an interval, and a limit that it falls short of. */
  spanFor(rule, length = rule.end - rule.start) {
    const limit = rule.verdict === "pass" ? 0 : rule.limitTime;
    return 8 * Math.max(length, limit, LEAST_CONTEXT);
  }

  /** Frames the next or the previous failure of any rule, and goes round at the ends. */
  stepFailure(direction) {
    const rules = this.scene.chips.flatMap((chip) => chip.rules);
    const failures = rules.flatMap((rule) =>
      Array.from(rule.failures.starts, (start, index) => ({ rule, start, index })),
    );
    if (!failures.length) return;
    failures.sort((one, other) => one.start - other.start);
    if (direction < 0) failures.reverse();
    const here = this.cursors.A;
    const shown = failures.findIndex((each) => each.rule === this.rule && each.start === here);
    const ahead = failures.find((each) => direction * (each.start - here) >= 0);
    const { rule, start, index } = (shown < 0 ? ahead : failures[shown + 1]) ?? failures[0];
    // The end of a failure that stands for others is not its own.
    if (rule.failures.skips[index]) this.showRule(rule, start, start);
    else this.showRule(rule, start, rule.failures.ends[index]);
  }
}
