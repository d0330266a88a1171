// The parts that every card has.

import { element } from "./report/dom.js";

/** `tools` go at the right of the heading. */
export function cardFrame({ title, purpose, tools = [], kind = "" }, ...content) {
  const heading = [element("h2", {}, title), element("p", {}, purpose), ...tools];
  return element(
    "section",
    { class: `card ${kind}`, "aria-label": title },
    element("div", { class: "heading" }, heading),
    ...content,
  );
}

const TONES = {
  pass: "pass",
  ok: "pass",
  fail: "fail",
  FAILED: "fail",
  "not checked": "unresolved",
};

export function badge(verdict, text = verdict) {
  return element("span", { class: `badge ${TONES[verdict] ?? "limit"}` }, text);
}

export function sentence(text) {
  return `${text[0].toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? "" : "."}`;
}
