// The Chips view. The server says which cards there are, and what is on each.

import { cardFrame } from "./card-frame.js";
import { button, knob } from "./controls.js";
import { subscribe } from "./link.js";
import { paintableMatrix } from "./matrix.js";
import { element } from "./report/dom.js";

const GAMMA = 2.2;
const FAINTEST = 0.3;

export function mountCards(container) {
  let dealt = new AbortController();
  let described = null;
  subscribe("cards", (cards) => {
    if (described === JSON.stringify(cards)) return;
    described = JSON.stringify(cards);
    dealt.abort();
    dealt = new AbortController();
    container.replaceChildren(...cards.map((card) => cardFor(card, dealt.signal)));
    if (!cards.length) container.append(element("p", {}, "No chip in this bitstream has a card."));
  });
}

function cardFor(card, signal) {
  const controls = card.controls.map((control) => ({
    ...control,
    ...(control.is_knob ? knob : button)(card, control),
  }));
  const rows = (wanted) => controls.filter(wanted).map((control) => control.row);
  const isInHeading = (control) => !control.fields.length && !control.is_rare;
  const rare = rows((control) => control.is_rare);

  const headline = element("p", { class: "headline" });
  const summary = element("p", { class: "summary" });
  const leds = element("div", { class: "leds" });
  const lamps = element("div", { class: "lamps" });
  const display = element("div", { class: "display" }, leds, headline, lamps, summary);
  const section = cardFrame(
    { title: card.title, purpose: card.purpose, tools: rows(isInHeading) },
    display,
    rows((control) => !control.is_rare && !isInHeading(control)),
    rare.length > 0 && element("details", {}, element("summary", {}, "More"), rare),
  );

  let matrix = null;
  let latest = null;
  let lastKnown = null;
  let isLive = true;

  function show() {
    const readout = isLive && latest ? latest : unknownLike(lastKnown);
    headline.textContent = readout.headline;
    headline.classList.toggle("word", !/\d/.test(readout.headline));
    summary.textContent = readout.summary;
    summary.title = readout.summary;
    display.classList.toggle("changing", readout.is_changing);
    showEach(leds, readout.leds, showLed);
    showEach(lamps, readout.lamps, showLamp);
    if (readout.matrix && !matrix) {
      matrix = paintableMatrix(card);
      display.prepend(matrix.canvas);
      display.after(...matrix.tools);
    }
    matrix?.show(readout.matrix);
    for (const control of controls) {
      control.show?.(readout.values ? readout.values[control.name] : null);
    }
  }

  function onReadout(readout) {
    const isRead = readout?.leds !== undefined;
    if (isRead) lastKnown = readout;
    latest = isRead ? readout : unknownLike(lastKnown, readout?.summary);
    show();
  }

  function onServer(state) {
    isLive = state === "running";
    show();
  }

  // A refusal is about the last thing that was tried, so the next one on this card ends it.
  for (const type of ["input", "submit"]) {
    section.addEventListener(type, (event) => {
      for (const control of controls) if (!control.row.contains(event.target)) control.report(null);
    });
  }
  subscribe(`card ${card.name}`, onReadout, signal);
  subscribe("server", onServer, signal);
  return section;
}

/** The same LEDs, of which nothing is known any more. */
function unknownLike(readout, summary = "the board cannot be read") {
  const matrix = readout?.matrix;
  return {
    headline: "unknown",
    summary,
    is_changing: false,
    leds: (readout?.leds ?? []).map((led) => ({
      ...led,
      level: null,
      caption: led.caption && "unknown",
    })),
    lamps: (readout?.lamps ?? []).map((lamp) => ({ ...lamp, tone: "unknown", text: "unknown" })),
    matrix: matrix && { ...matrix, levels: matrix.levels.map(() => null) },
  };
}

/** Keeps a figure of a light and two captions for each item. */
function showEach(container, items, show) {
  while (container.children.length > items.length) container.lastChild.remove();
  while (container.children.length < items.length) {
    const parts = [element("i"), element("b"), element("span")];
    container.append(element("div", { role: "img" }, parts));
  }
  items.forEach((item, index) => {
    const figure = container.children[index];
    figure.children[1].textContent = item.name;
    figure.children[2].textContent = item.caption ?? item.text;
    show(figure, item);
  });
}

function showLed(figure, { name, level, caption, colour, shape }) {
  const state = level === null ? "unknown" : level > 0 ? "lit" : "dark";
  figure.className = `led ${shape} ${state}`;
  figure.setAttribute("aria-label", `${name}: ${state}${level && caption ? `, ${caption}` : ""}`);
  figure.style.setProperty("--colour", colour);
  figure.style.setProperty("--glow", level ? FAINTEST + (1 - FAINTEST) * level ** (1 / GAMMA) : 0);
}

function showLamp(figure, { name, text, tone }) {
  figure.className = `lamp ${tone}`;
  figure.setAttribute("aria-label", `${name}: ${text}`);
}
