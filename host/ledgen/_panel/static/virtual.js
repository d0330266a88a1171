// The buttons of a virtual board. A real one has no such topic, so they stay hidden.

import { cardFrame } from "./card-frame.js";
import { remarkFor } from "./controls.js";
import { ask, subscribe } from "./link.js";
import { element } from "./report/dom.js";

export function mountVirtual(container) {
  const [remark, report] = remarkFor();
  const flags = new Map();

  function button(text, label, name, args = () => ({})) {
    const onclick = () =>
      ask(name, args()).then(
        () => report(null),
        (error) => report({ tone: "fail", text: error.message }),
      );
    return element("button", { type: "button", "aria-label": label, title: label, onclick }, text);
  }

  function build({ faults, hasTrigger }) {
    for (const flag of Object.keys(faults)) {
      const args = () => ({ flag, raised: flags.get(flag).ariaPressed !== "true" });
      flags.set(flag, button(flag, `Raise ${flag}`, "fault", args));
    }
    const buttons = [
      ...flags.values(),
      hasTrigger && button("Trigger", "Pulse the trigger", "trigger"),
      button("Reset", "Reset the FPGA", "reset"),
    ];
    const frame = { title: "Virtual board", purpose: "", kind: "virtual" };
    container.prepend(cardFrame(frame, element("div", { class: "keys" }, buttons), remark));
  }

  subscribe("virtual", (virtual) => {
    if (!remark.isConnected) build(virtual);
    for (const [flag, key] of flags) key.setAttribute("aria-pressed", virtual.faults[flag]);
  });
}
