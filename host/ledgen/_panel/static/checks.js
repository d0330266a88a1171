// The doctor and the self-test, whose findings appear one by one.

import { badge, cardFrame } from "./card-frame.js";
import { subscribe } from "./link.js";
import { element } from "./report/dom.js";
import { taskControls } from "./task.js";

const INTRODUCTION =
  "The doctor checks the link and the wiring, and lights nothing. The self-test also looks for " +
  "shorts, and lights each chip at a low current.";

export function checksCard(chips) {
  const boxes = chips.map(({ name }) =>
    element("input", { type: "checkbox", value: name, checked: true }),
  );
  const fitted = () => boxes.filter((box) => box.checked).map((box) => box.value);
  const starter = (text, name) =>
    element("button", { type: "button", onclick: () => start(name, { chips: fitted() }) }, text);
  const starters = [starter("Doctor", "doctor"), starter("Self-test", "selftest")];
  const { start, tools, ending } = taskControls("checks", "selftest.html", starters);
  const labels = chips.map(({ title }, index) => element("label", {}, boxes[index], title));
  const plan = element("p", { class: "footnote" }, INTRODUCTION);
  const findings = element("ul", { class: "findings" });

  subscribe("checks", (run) => {
    const lit = run.lit?.map(([title, text]) => `${title}: ${text}`).join("; ");
    plan.textContent = lit ? `It lights, in turn: ${lit}.` : INTRODUCTION;
    findings.replaceChildren(...(run.findings ?? []).map(finding));
  });

  return cardFrame(
    { title: "Checks", purpose: "Is it wired rightly?", tools },
    element("fieldset", { class: "fitted" }, element("legend", {}, "Fitted"), labels),
    plan,
    ending,
    findings,
  );
}

function finding([grade, subject, text]) {
  return element("li", {}, badge(grade), element("p", {}, element("b", {}, subject), " ", text));
}
