// Starts the viewer in a report, and sends the links of its rules there.

import { unpackScene } from "./scene.js";
import { openViewer } from "./viewer.js";

const holder = document.getElementById("waveforms");
const reportViewer = openViewer(holder, await unpackScene(holder.dataset.scene));

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link && reportViewer.showRule(link.hash.slice(1))) event.preventDefault();
});
