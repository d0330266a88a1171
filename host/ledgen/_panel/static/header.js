// The bar that is always in view: the board, what has gone wrong, and `All off`.

import { sentence } from "./card-frame.js";
import { ask, subscribe } from "./link.js";
import { element } from "./report/dom.js";
import { dropUnsent } from "./sender.js";

const SERVER_NOTICES = {
  stopped: [
    "The server has stopped.",
    `The LEDs may still be lit. Start it again with --listen ${location.port || 80}, and this page will follow.`,
  ],
  silent: ["The server is not answering.", "The LEDs may still be lit. This page will catch up."],
};
const TITLES = {
  lost: "The board is lost.",
  busy: "The board is busy.",
  reset: "The board was reset.",
  watchdog: "The watchdog tripped.",
};

const byId = (id) => document.getElementById(id);

export function mountHeader() {
  let server = null;
  let board = null;
  let failedOff = null;
  let shown = null;

  function showNotices() {
    const notices = [];
    if (server in SERVER_NOTICES) notices.push(["fail", ...SERVER_NOTICES[server]]);
    else if (board?.trouble) {
      const [kind, cause] = board.trouble;
      notices.push([kind === "lost" ? "fail" : "unresolved", TITLES[kind], sentence(cause)]);
    } else if (board?.halt) {
      const [kind, cause] = board.halt;
      notices.push(["unresolved", TITLES[kind], sentence(cause), "halt"]);
    }
    if (failedOff)
      notices.push(["fail", "All off did not go through.", sentence(failedOff), "off"]);

    document.body.dataset.link = server !== "running" ? "down" : (board?.trouble?.[0] ?? "up");
    // A screen reader repeats an alert that is made again.
    if (shown === JSON.stringify(notices)) return;
    shown = JSON.stringify(notices);
    byId("notices").replaceChildren(...notices.map(notice));
  }

  function notice([tone, title, text, dismissal]) {
    function onclick() {
      if (dismissal === "halt") ask("dismiss").catch(() => {});
      else failedOff = null;
      showNotices();
    }
    return element(
      "div",
      { class: `notice ${tone}` },
      element("p", {}, element("strong", {}, title), " ", text),
      dismissal && element("button", { type: "button", onclick }, "Dismiss"),
    );
  }

  byId("all-off").addEventListener("click", async () => {
    dropUnsent();
    failedOff = await ask("all_off").then(
      () => null,
      (error) => error.message,
    );
    showNotices();
  });

  subscribe("server", (value) => {
    server = value;
    showNotices();
  });
  subscribe("board", (value) => {
    if (board?.trouble && !value.trouble) failedOff = null; // the server has made up for it
    board = value;
    byId("board-name").textContent = board.name;
    byId("board-name").title = board.port ?? "";
    byId("board-activity").textContent = board.activities.join(" · ");
    const isSimulated = typeof board.seconds === "number";
    byId("board-time").textContent = isSimulated ? `${board.seconds.toFixed(3)} s simulated` : "";
    showNotices();
  });
}
