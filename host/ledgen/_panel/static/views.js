// A tab for each of the page's tab panels. The URL's fragment remembers which is open.

import { element } from "./report/dom.js";

export function mountViews() {
  const views = [...document.querySelectorAll("[role=tabpanel]")];
  const list = document.querySelector("[role=tablist]");
  const tabs = views.map((view, index) => {
    view.setAttribute("aria-labelledby", `${view.id}-tab`);
    view.addEventListener("reveal", () => open(index));
    const attributes = { id: `${view.id}-tab`, role: "tab", "aria-controls": view.id };
    return element("button", { ...attributes, onclick: () => open(index) }, view.dataset.title);
  });
  list.append(...tabs);

  function open(chosen) {
    views.forEach((view, index) => {
      view.hidden = index !== chosen;
      tabs[index].setAttribute("aria-selected", index === chosen);
      tabs[index].tabIndex = index === chosen ? 0 : -1;
    });
    document.body.dataset.view = views[chosen].id;
    history.replaceState(null, "", chosen ? `#${views[chosen].id}` : location.pathname);
  }

  list.addEventListener("keydown", (event) => {
    const at = tabs.indexOf(event.target);
    const wanted = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    const index = (wanted + tabs.length) % tabs.length;
    open(index);
    tabs[index].focus();
  });

  const named = views.findIndex((view) => `#${view.id}` === location.hash);
  open(Math.max(named, 0));
}
