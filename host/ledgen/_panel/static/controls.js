// A card's knobs and buttons. A knob shows what the board has, unless it is being changed.

import { ask } from "./link.js";
import { element } from "./report/dom.js";
import { Sender } from "./sender.js";

let lastId = 0;

/** A place for the driver's refusal or warning, which describes the given inputs. */
export function remarkFor(...inputs) {
  const remark = element("p", { id: `remark-${++lastId}`, class: "remark", role: "status" });
  for (const input of inputs) input.setAttribute("aria-describedby", remark.id);
  function report(problem) {
    remark.textContent = problem?.text ?? "";
    remark.className = `remark ${problem?.tone ?? ""}`;
  }
  return [remark, report];
}

/** Returns the knob's `row`, and `show(value)`: null is unknown, and undefined does not apply. */
export function knob(card, { name, fields: [field] }) {
  const input = inputFor(field, `${card.title} ${name}`);
  const companion = companionFor(field, `${name} of the ${card.title}`);
  const [remark, report] = remarkFor(input);
  const isTyped = input.type === "number" || input.type === "text";
  let actual = null;
  let gesture = null;

  const sender = new Sender(
    (change) => ask("operate", { chip: card.name, control: name, ...change }),
    (problem) => {
      report(problem);
      show(actual);
    },
  );

  function show(value) {
    actual = value;
    const isKnown = value !== null && value !== undefined;
    row.classList.toggle("unknown", value === null);
    if (!input.classList.contains("edited") && (isTyped || !sender.isBusy)) {
      if (field.kind === "switch") {
        input.checked = value === true;
        input.indeterminate = !isKnown;
      } else if (input.value !== `${value ?? ""}`) input.value = value ?? ""; // keeps the caret
      if (isTyped) input.placeholder = value === null ? "unknown" : "–";
    }
    if (companion && gesture === null && !sender.isBusy) place(companion, field, value);
  }

  function forgetEdit() {
    input.classList.remove("edited");
    show(actual);
  }

  function apply(event) {
    event.preventDefault();
    input.classList.remove("edited");
    sender.change({ values: [valueIn(input)] });
  }

  if (isTyped) {
    input.addEventListener("input", () => input.classList.add("edited"));
    input.addEventListener("blur", forgetEdit);
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter") apply(event);
      if (event.key === "Escape") forgetEdit();
    });
  } else input.addEventListener("change", apply);

  companion?.addEventListener("input", () => {
    gesture ??= Math.random();
    const value = field.kind === "colour" ? companion.value : field.stops[companion.value];
    place(companion, field, value);
    sender.change({ values: [value], gesture });
  });
  // A drag that ends where it began is no "change".
  for (const type of ["change", "pointerup", "blur"]) {
    companion?.addEventListener(type, () => {
      gesture = null;
      show(actual);
    });
  }

  const row = element(
    "div",
    { class: `control knob ${field.kind}` },
    element("label", { class: "name", for: input.id }, name),
    companion,
    withUnit(input, field),
    remark,
  );
  return { row, show, report };
}

/** Returns the button's `row`. */
export function button(card, { name, fields }) {
  const inputs = fields.map((field) => inputFor(field, `${card.title} ${name} ${field.name}`));
  const press = element("button", { "aria-label": `${name} ${card.title}` }, name);
  const [remark, report] = remarkFor(press);
  const sender = new Sender(
    (values) => ask("operate", { chip: card.name, control: name, values }),
    (problem) => {
      press.classList.toggle("busy", sender.isBusy);
      report(problem);
    },
  );
  const labelled = fields.map((field, index) => {
    inputs[index].value = field.default;
    return element("label", {}, element("span", {}, field.name), withUnit(inputs[index], field));
  });

  function onsubmit(event) {
    event.preventDefault();
    press.classList.add("busy");
    sender.change(inputs.map(valueIn));
  }

  const kind = fields.length ? "with-fields" : "alone";
  const row = element(
    "form",
    { class: `control ${kind}`, novalidate: true, onsubmit },
    press,
    fields.length > 0 && element("div", { class: "fields" }, labelled),
    remark,
  );
  return { row, report };
}

function inputFor(field, label) {
  const common = { id: `input-${++lastId}`, "aria-label": label, autocomplete: "off" };
  if (field.kind === "menu") {
    const options = field.options.map((option) => element("option", {}, option));
    return element("select", common, options);
  }
  const type = { number: "number", switch: "checkbox" }[field.kind] ?? "text";
  return element("input", {
    ...common,
    type,
    step: type === "number" && "any",
    spellcheck: "false",
  });
}

/** The slider or the colour picker beside a field. */
function companionFor(field, subject) {
  if (field.kind === "colour") {
    return element("input", { type: "color", "aria-label": `Picker for the ${subject}` });
  }
  if (field.stops.length < 2) return null;
  const range = { type: "range", max: field.stops.length - 1, value: 0 };
  return element("input", { ...range, "aria-label": `Slider for the ${subject}` });
}

function place(companion, field, value) {
  const isKnown = value !== null && value !== undefined;
  companion.classList.toggle("idle", !isKnown);
  if (field.kind === "colour") {
    companion.value = value ?? "#000000";
    return;
  }
  const distances = field.stops.map((stop) => Math.abs(stop - (value ?? 0)));
  companion.value = distances.indexOf(Math.min(...distances));
  companion.style.setProperty("--share", companion.value / companion.max);
  companion.setAttribute("aria-valuetext", isKnown ? `${value} ${field.unit}` : "not set");
}

function withUnit(input, field) {
  const unit = field.unit && element("span", { class: "unit" }, field.unit);
  return element("span", { class: "entry" }, input, unit);
}

function valueIn(input) {
  if (input.type === "checkbox") return input.checked;
  return input.type === "number" ? input.valueAsNumber : input.value;
}
