// The Bench view. What it shows of the rig is fetched when it is first opened.

import { checksCard } from "./checks.js";
import { circuitCard } from "./circuit.js";
import { ask, subscribe } from "./link.js";
import { pinoutCard } from "./pinout.js";
import { element } from "./report/dom.js";
import { sweepCard } from "./sweep.js";

export function mountBench(container) {
  let isConnected = false;
  let isAsked = false;

  async function fill() {
    if (isAsked || !isConnected || container.hidden) return;
    isAsked = true;
    container.replaceChildren(element("p", { class: "quiet" }, "Reading the rig…"));
    try {
      const [rig, sweeps] = await Promise.all([ask("rig"), ask("sweeps")]);
      container.replaceChildren(
        pinoutCard(rig.pinout),
        circuitCard(rig.circuit),
        checksCard(rig.chips),
        sweepCard(sweeps),
      );
    } catch (error) {
      isAsked = false;
      container.replaceChildren(element("p", { class: "remark fail" }, error.message));
    }
  }

  new MutationObserver(fill).observe(container, { attributeFilter: ["hidden"] });
  subscribe("server", (state) => {
    isConnected = state === "running";
    fill();
  });
}
