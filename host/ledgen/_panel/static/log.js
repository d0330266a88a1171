// What has been done on the page, as Python.

import { ask, subscribe } from "./link.js";
import { element } from "./report/dom.js";

const TOKENS = /("[^"]*"|#.*|\b(?:import|from|with|as|pass|True|False)\b|\b\d(?:e-|[\w.])*)/;
const COPIED_MS = 2500;

export function mountLog() {
  const log = document.getElementById("log");
  const copied = document.getElementById("copied");
  let shown = [];

  const showLast = () => log.scrollTo(0, log.scrollHeight);
  new ResizeObserver(showLast).observe(log);
  subscribe("log", (lines) => {
    const firstNew = lines.findIndex((line, index) => line !== shown[index]);
    const kept = firstNew < 0 ? lines.length : firstNew;
    while (log.children.length > kept) log.lastChild.remove();
    log.append(...lines.slice(kept).map(coloured));
    showLast();
    shown = lines;
  });

  document.getElementById("copy").addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(await ask("script"));
      copied.textContent = "Copied";
    } catch {
      getSelection().selectAllChildren(log);
      copied.textContent = "Press Ctrl-C";
    }
    setTimeout(() => copied.replaceChildren(), COPIED_MS);
  });
}

function coloured(line) {
  const parts = line.split(TOKENS).map((part, index) => {
    // A long call wraps at its bracket, and not within a word.
    if (index % 2 === 0) return part.split(/(?<=\()/).flatMap(withBreakAfter);
    const kind = part[0] === "#" ? "comment" : /^["\d]/.test(part) ? "literal" : "keyword";
    return element("span", { class: kind }, part);
  });
  return element("code", {}, parts.flat(), "\n");
}

function withBreakAfter(text) {
  return text.endsWith("(") ? [text, element("wbr")] : text;
}
