// The review of the rig file against the datasheets.

import { badge, cardFrame, sentence } from "./card-frame.js";
import { element } from "./report/dom.js";

const TITLES = ["Figure", "Value", "Limit", "Margin", "Verdict"];

export function circuitCard(chips) {
  const purpose = "The rig file, against the datasheets";
  return cardFrame({ title: "Circuit", purpose, kind: "circuit" }, chips.map(review));
}

function review({ title, datasheet, figures, request }) {
  const counts = ["fail", "pass", "not checked"].map((verdict) => {
    const count = figures.filter((figure) => figure.verdict === verdict).length;
    return count > 0 && badge(verdict, `${count} ${verdict}`);
  });
  const head = TITLES.map((text) => element("th", { scope: "col" }, text));
  return element(
    "details",
    { open: figures.some((figure) => figure.verdict === "fail") },
    element("summary", {}, element("b", {}, title), counts),
    element("table", {}, element("thead", {}, element("tr", {}, head)), figures.map(rows)),
    request ? element("p", { class: "remark unresolved" }, sentence(request)) : null,
    element("p", { class: "footnote" }, `From ${datasheet}.`),
  );
}

function rows({ cells: [name, ...numbers], verdict, isSecondHand, source, note, cure }) {
  const footnote = [note, source, isSecondHand && "second-hand figures"]
    .filter(Boolean)
    .join(" · ");
  const beneath = (kind, text) =>
    text
      ? element("tr", {}, element("td", { colspan: 5 }, element("p", { class: kind }, text)))
      : null;
  return element(
    "tbody",
    {},
    element(
      "tr",
      {},
      element("th", { scope: "row" }, name),
      numbers.map((text) => element("td", {}, text)),
      element("td", {}, badge(verdict)),
    ),
    beneath("footnote", footnote),
    beneath("remark fail", cure && sentence(cure)),
  );
}
