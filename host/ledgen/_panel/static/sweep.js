// A sweep: choosing a rule, answering its questions, and its result.

import { cardFrame, sentence } from "./card-frame.js";
import { ask, subscribe } from "./link.js";
import { element } from "./report/dom.js";
import { drawSweep } from "./sweep-plot.js";
import { taskControls } from "./task.js";

export function sweepCard({ rules, canPlant }) {
  const frame = { title: "Sweep", purpose: "Finds where a chip stops working", kind: "wide sweep" };
  if (!rules.length) return cardFrame(frame, element("p", {}, "No chip here can be swept."));

  const menu = element("select", { onchange: show }, optionsFor(rules));
  menu.value = (rules.find((rule) => !rule.lookFor) ?? rules[0]).name;
  const repeats = element("input", { type: "number", value: 3 });
  const plant = element("input", { type: "text", placeholder: "none", spellcheck: "false" });
  const starter = element("button", { class: "primary", form: "sweep-form" }, "Start the sweep");
  const { start, tools, ending } = taskControls("sweep", "margin.html", [starter]);
  const about = element("p", { class: "footnote" });
  const plot = element("div", { class: "plot" });
  const results = element("div");
  const question = questionBox();
  let run = {};

  function show() {
    const rule = rules.find(({ name }) => name === menu.value);
    const shown = run.rule === rule.name ? run : {};
    const judge = rule.lookFor
      ? "You say whether each trial worked"
      : "The chip answers for itself";
    about.textContent = `${sentence(rule.description)} ${judge}. Hatched values break the datasheet. LEDs may light.`;
    ending.hidden = run.state === "done" && shown !== run;
    results.replaceChildren(...resultsOf(shown));
    drawSweep(plot, rule, shown);
  }

  function onsubmit(event) {
    event.preventDefault();
    ending.hidden = false;
    start("sweep", { rule: menu.value, repeats: repeats.valueAsNumber, plant: plant.value });
  }

  subscribe("sweep", (value) => {
    run = value;
    if (run.rule) menu.value = run.rule;
    for (const input of [menu, repeats, plant]) input.disabled = run.state === "running";
    question.show(run);
    show();
  });
  new ResizeObserver(show).observe(plot);

  const labelled = (text, input) =>
    element("label", {}, element("span", {}, text), element("span", { class: "entry" }, input));
  const form = element(
    "form",
    { id: "sweep-form", class: "fields", novalidate: true, onsubmit },
    labelled("Rule", menu),
    labelled("Trials at each value", repeats),
    canPlant && labelled("Virtual chip's limit, as in 600ns", plant),
  );
  return cardFrame({ ...frame, tools }, form, about, question.box, plot, ending, results);
}

function optionsFor(rules) {
  return [...new Set(rules.map((rule) => rule.chip))].map((label) => {
    const own = rules.filter((rule) => rule.chip === label);
    return element(
      "optgroup",
      { label },
      own.map(({ name }) => element("option", {}, name)),
    );
  });
}

/** It stays in place between two questions, so that its buttons keep the keyboard's focus. */
function questionBox() {
  const text = element("p", { role: "status" });
  let number = null;

  function answer(name, works) {
    const onclick = () => number && ask("answer", { number, works }).catch(() => {});
    return element("button", { type: "button", onclick }, name);
  }
  const buttons = [answer("Yes", true), answer("No", false)];
  const box = element("div", { class: "question", hidden: true }, text, buttons);

  function show({ state, question }) {
    number = question?.number ?? null;
    box.hidden = state !== "running" || question === undefined;
    for (const button of buttons) button.setAttribute("aria-disabled", !question);
    if (question) text.replaceChildren(question.text, element("small", {}, question.hint));
  }
  return { box, show };
}

function resultsOf({ figures, remarks = [] }) {
  if (!figures) return [];
  const pairs = Object.entries(figures).map(([name, text]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, text)),
  );
  const notes = remarks.map((text) => element("p", { class: "footnote" }, text));
  return [element("dl", { class: "figures" }, pairs), ...notes];
}
