// The Waveforms view. A recording arrives as a VCD, and from there on is a file like any other.

import { channelChooser } from "./channels.js";
import { post, subscribe } from "./link.js";
import { recordControls } from "./record.js";
import { element } from "./report/dom.js";
import { unpackScene } from "./report/scene.js";
import { openViewer } from "./report/viewer.js";

const NO_NAMES = "no channel is named after a pin";
const ADVICE_ON_A_RECORDING = {
  "not exercised":
    "The pins made no whole pulse. To see a command, record “until stopped”, and use a control " +
    "under Chips meanwhile.",
  unresolved:
    "The board samples every 20 ns, so it cannot settle a time that lies that close to its limit.",
};

export function mountWaveforms(container) {
  let capture = null;
  let viewer = null;
  let megabytes = Infinity;
  let latestRequest = 0;

  const message = element("p", { class: "remark", role: "status" });
  const summary = element("div", { class: "capture-summary" });
  const notes = element("ul", { class: "capture-notes" });
  const stage = element("div");
  const chooser = channelChooser(show);
  const limit = element("span");
  const picker = element("input", { type: "file", multiple: true, hidden: true });
  picker.onchange = () => {
    open([...picker.files]);
    picker.value = "";
  };
  const invitation = element(
    "div",
    { class: "capture-invitation" },
    element("h2", {}, "Record the pins, or drop a capture file here"),
    element("p", {}, "VCD, FST, CSV, sigrok, DSView or Saleae, ", limit),
  );
  const openButton = element(
    "button",
    { type: "button", onclick: () => picker.click() },
    "Open a file…",
  );
  const bar = element(
    "div",
    { class: "capture-bar" },
    recordControls(say),
    openButton,
    picker,
    summary,
  );
  const card = element("div", { class: "card" }, bar, message, chooser.element);
  container.classList.add("capture");
  container.append(card, invitation, stage, notes);

  function say(text, tone = "fail") {
    message.textContent = text;
    message.className = `remark ${tone}`;
  }

  function open(files, isRecording = false) {
    if (!files.length) return;
    const name = files.map((file) => file.name).join(", ");
    if (files.reduce((bytes, file) => bytes + file.size, 0) > megabytes * 1e6) {
      say(
        `${name} is over the limit of ${megabytes} MB. “ledgen check --html” reads larger files.`,
      );
      return;
    }
    capture = { files, name, isRecording, options: {} };
    chooser.reset();
    show({});
  }

  async function show(options) {
    const request = ++latestRequest;
    const shown = { ...capture, options };
    say(`Reading ${shown.name}…`, "quiet");
    const answer = await upload(shown);
    const scene = answer.scene && (await unpackScene(answer.scene));
    if (request !== latestRequest) return;

    viewer?.close();
    viewer = scene && openViewer(stage, scene);
    invitation.hidden = Boolean(scene || answer.channels?.length);
    summary.replaceChildren(...(scene ? summaryOf(shown, answer, say) : []));
    notes.replaceChildren(...(answer.notes ?? []).map((note) => element("li", {}, note)));
    if (!shown.isRecording) chooser.offer(answer);
    if (answer.error?.includes(NO_NAMES)) {
      say(`In ${shown.name}, ${NO_NAMES}. Choose which is which.`, "unresolved");
    } else if (answer.error) say(answer.error);
    else if (answer.warning) say(answer.warning, "unresolved");
    else say((shown.isRecording && ADVICE_ON_A_RECORDING[answer.verdict]) || "", "quiet");
  }

  subscribe("uploads", (uploads) => {
    megabytes = uploads.megabytes;
    limit.textContent = `up to ${megabytes} MB`;
    openButton.title = `Up to ${megabytes} MB`;
  });
  let recordingId = null;
  subscribe("recorded", ({ id, vcd }) => {
    if (id !== recordingId) open([new File([vcd], "pins.vcd")], true);
    recordingId = id;
  });
  acceptDrops((files) => {
    container.dispatchEvent(new Event("reveal"));
    open(files);
  });
}

/** Resolves to the server's answer, or to one with an `error`. */
async function upload({ files, options, isRecording }, wantsReport = false) {
  const form = new FormData();
  form.append("options", JSON.stringify({ ...options, isRecording, wantsReport }));
  for (const file of files) form.append("file", file, encodeURIComponent(file.name));
  try {
    const response = await post("capture", form);
    return response.ok ? await response.json() : { error: await response.text() };
  } catch {
    return {
      error:
        "The file did not arrive. It may be a folder, or have changed since it was opened, or the panel's server may have stopped.",
    };
  }
}

function summaryOf(capture, answer, say) {
  const [file] = capture.files;
  async function saveReport() {
    const { report, error } = await upload(capture, true);
    if (error) say(error);
    else save(new File([report], `${file.name.replace(/\.[^.]*$/, "")}.html`));
  }
  const button = (text, onclick) => element("button", { type: "button", onclick }, text);
  const title = capture.isRecording ? "The board's pins" : capture.name;
  const isJudged = answer.verdict !== "not exercised";
  return [
    element("p", {}, element("strong", {}, title), element("small", {}, answer.details)),
    element(
      "p",
      { class: `capture-verdict ${answer.verdict}` },
      element("strong", {}, isJudged ? answer.verdict : "not judged"),
      element("small", {}, answer.counts),
    ),
    capture.isRecording && button("Save VCD", () => save(file)),
    isJudged && button("Save report", saveReport),
  ].filter(Boolean);
}

function save(file) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: file.name }).click();
  URL.revokeObjectURL(href);
}

/** Anywhere on the page, since a drop that missed would replace the page with the file. */
function acceptDrops(take) {
  const { classList } = document.body;
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    classList.add("is-drop-target");
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) classList.remove("is-drop-target");
  });
  addEventListener("drop", (event) => {
    classList.remove("is-drop-target");
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take([...event.dataTransfer.files]);
  });
}
