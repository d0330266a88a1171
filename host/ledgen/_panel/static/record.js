// The button that records the board's pins, and for how long.

import { ask, subscribe } from "./link.js";
import { element } from "./report/dom.js";

const LENGTHS = [
  ["for 20 ms", 0.02],
  ["for 100 ms", 0.1],
  ["for 1 s", 1],
  ["for 10 s", 10],
  ["until stopped", ""],
];

/** `say` shows a refusal, or clears it. */
export function recordControls(say) {
  const options = LENGTHS.map(([text, value]) => element("option", { value }, text));
  const length = element("select", { "aria-label": "Length of the recording" }, options);
  const button = element("button", { type: "button", class: "record primary" });
  let isRecording = false;

  button.onclick = () => {
    say("");
    const seconds = length.value ? Number(length.value) : null;
    const asked = isRecording ? ask("stop_recording") : ask("record", { seconds });
    asked.catch((error) => say(error.message));
  };
  function show(value) {
    isRecording = value;
    button.textContent = isRecording ? "Stop" : "Record";
    document.body.classList.toggle("is-recording", isRecording);
  }
  show(false);
  subscribe("recording", show);
  subscribe("server", (state) => state === "stopped" && show(false));
  return [button, length];
}
