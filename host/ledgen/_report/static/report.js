// Starts the viewers in a report, and sends the links of its rules there.

import { unpackScene } from "./scene.js";
import { openViewer } from "./viewer.js";

for (const holder of document.querySelectorAll(".waveforms")) {
  const viewer = openViewer(holder, await unpackScene(holder.dataset.scene));
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#']");
    if (link && viewer.showRule(link.hash.slice(1))) event.preventDefault();
  });
}
