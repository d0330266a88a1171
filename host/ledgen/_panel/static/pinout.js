// A picture of the board's connectors, with what to wire to each contact.

import { cardFrame } from "./card-frame.js";
import { element } from "./report/dom.js";

const HUES = [187, 35, 256, 133, 330]; // in the viewer's order
const DIRECTIONS = { output: "out", input: "in", "open drain": "open drain" };

export function pinoutCard({ connectors, elsewhere, note }) {
  return cardFrame(
    { title: "Pinout", purpose: "Go by the numbers: pin 1 is square", kind: "wide" },
    element("div", { class: "pcb" }, connectors.map(connector)),
    elsewhere.length > 0 &&
      element("p", { class: "footnote" }, `Elsewhere on the board: ${elsewhere.join(", ")}.`),
    note ? element("pre", { class: "remark unresolved" }, note) : null,
  );
}

function connector({ name, columns }) {
  const lists = columns.map((column) => element("ul", {}, column.map(contact)));
  return element("figure", { class: "connector" }, element("figcaption", {}, name), lists);
}

function contact(place) {
  if (place === null) return element("li", { class: "gap", "aria-hidden": "true" }, element("i"));
  const { number, power, pin, signal, owner, hue, direction, packagePin, notes = [] } = place;
  const details = [owner, DIRECTIONS[direction], ...notes].filter(Boolean).join(" · ");
  const item = element(
    "li",
    {
      class: pin ? "wired" : power ? "power" : "unused",
      title: pin && `${pin}, on package pin ${packagePin}`,
    },
    element("i", { class: number === "1" && "first" }, number),
    element(
      "span",
      {},
      element("b", {}, signal ?? power ?? "unused"),
      element("small", {}, details),
    ),
  );
  if (owner) item.style.setProperty("--wire", `hsl(${HUES[hue % HUES.length]} 90% 74%)`);
  return item;
}
