// What stands beside the plot: the cursors' times, the LEDs at the active one, and the rules.

import { element } from "./dom.js";
import { lampsOf } from "./light.js";
import { formatInstant, formatRate, formatTime, parseTime } from "./units.js";

const GRAVITY = ["fail", "unresolved", "pass"];

/** Each part returns its element, and a function that brings it up to date. */
export function cursorsPart(view) {
  const [gap, rate] = [element("output", { "aria-label": "B minus A" }), element("span")];
  const cursors = Object.keys(view.cursors).map((name) => {
    const button = element("button", { type: "button", "aria-label": `Use cursor ${name}` }, name);
    button.onclick = () => view.placeInView(name);
    const field = element("input", { "aria-label": `Cursor ${name}`, placeholder: "Shift-click" });
    field.spellcheck = false;
    field.oninput = () => field.setCustomValidity("");
    field.onchange = () => {
      const time = parseTime(field.value);
      if (!Number.isFinite(time)) field.setCustomValidity("Give a time, such as 1.5 ms.");
      if (!field.reportValidity()) return;
      view.goTo(name, time);
      field.value = formatInstant(view.cursors[name]);
    };
    return { name, button, field };
  });

  let shown = null;
  function update() {
    for (const { name, button } of cursors) button.ariaPressed = name === view.active;
    if (shown === view.cursors) return;
    shown = view.cursors;
    for (const { name, field } of cursors) {
      field.value = shown[name] === null ? "" : formatInstant(shown[name]);
      field.setCustomValidity("");
    }
    const length = shown.B === null ? null : shown.B - shown.A;
    gap.textContent = length === null ? "–" : formatTime(length);
    rate.textContent = length ? formatRate(Math.abs(length)) : "";
  }

  const controls = cursors.flatMap(({ button, field }) => [button, field]);
  const difference = [element("span", {}, "Δ"), element("p", {}, gap, rate)];
  const grid = element("div", { class: "viewer-cursors" }, controls, difference);
  return [element("div", {}, element("h3", {}, "Cursors"), grid), update];
}

export function ledsPart(view) {
  const lights = view.scene.chips.filter((chip) => chip.leds).map(lampsOf);
  const heading = element("h3");
  function update() {
    heading.textContent = `LEDs at ${view.active}`;
    for (const [, show] of lights) show(view.cursors[view.active]);
  }
  const lamps = lights.map(([part]) => part);
  return [lights.length > 0 && element("div", {}, heading, lamps), update];
}

export function rulesPart(view, showRule) {
  const rules = view.scene.chips.flatMap((chip) => chip.rules.map((rule) => ({ chip, rule })));
  rules.sort((a, b) => GRAVITY.indexOf(a.rule.verdict) - GRAVITY.indexOf(b.rule.verdict));
  const hasManyChips = view.scene.chips.length > 1;
  const buttons = rules.map(({ chip, rule }) =>
    element(
      "button",
      { type: "button", class: rule.verdict, onclick: () => showRule(rule) },
      element("strong", {}, rule.description),
      element("b", {}, rule.outcome),
      element("small", {}, rule.worst ? `${rule.worst}, limit ${rule.limit}` : "must never happen"),
      hasManyChips && element("small", {}, chip.title),
    ),
  );
  function update() {
    rules.forEach(({ rule }, at) => {
      buttons[at].ariaCurrent = rule === view.rule;
    });
  }
  const heading = element("h3", {}, "Rules ", element("small", {}, "Click for the worst case"));
  const list = element("div", { class: "viewer-rules" }, buttons);
  return [rules.length > 0 && element("div", { class: "viewer-judged" }, heading, list), update];
}
