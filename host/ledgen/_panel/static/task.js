// What the doctor, the self-test and a sweep share: starting, stopping, and how they ended.

import { sentence } from "./card-frame.js";
import { ask, subscribe } from "./link.js";
import { element } from "./report/dom.js";

/** Returns `start(name, args)`, the `tools` for a heading, and the `ending` of the last run. */
export function taskControls(topic, report, starters) {
  const stop = element("button", { type: "button", hidden: true }, "Stop");
  const save = element("a", { href: `saved/${report}`, download: report }, "Save the report");
  const ending = element("p", { class: "remark ending", role: "status" });

  function say(text, tone = "") {
    ending.textContent = text;
    ending.className = `remark ending ${tone}`;
  }
  const refuse = (error) => say(sentence(error.message), "fail");
  stop.addEventListener("click", () => ask("stop").catch(refuse));

  subscribe(topic, (run) => {
    const isRunning = run.state === "running";
    const hadFocus = [stop, ...starters].includes(document.activeElement);
    stop.hidden = !isRunning;
    for (const starter of starters) starter.hidden = isRunning;
    if (hadFocus && document.activeElement.offsetParent === null)
      (isRunning ? stop : starters[0]).focus();
    if (run.error) say(sentence(run.error), "fail");
    else say(isRunning ? `The ${run.name} is running…` : (run.ending ?? ""), run.tone);
    if (run.hasReport) ending.append(" ", save);
  });

  return {
    start: (name, args) => ask(name, args).catch(refuse),
    tools: [...starters, stop],
    ending,
  };
}
