// The form that says which of a file's channels is on which pin, and what the file leaves out.

import { subscribe } from "./link.js";
import { element } from "./report/dom.js";

const LONGEST_MENU = 300;
const SETTINGS = [
  ["sampleRate", "Sample rate", "--sample-rate", "as in 24 MHz"],
  ["timescale", "Unit of time", "--timescale", "as in 1 ns"],
  ["threshold", "Threshold", "--threshold", "as in 1.65 V"],
];

/** `apply` is called with the options that the user has chosen. */
export function channelChooser(apply) {
  let chips = [];
  let pins = [];
  let offered = null;
  subscribe("uploads", (uploads) => {
    chips = uploads.chips;
  });

  // The checker's messages name its flags, so each label has its flag beside it.
  const settings = SETTINGS.map(([name, label, flag, placeholder]) =>
    element(
      "label",
      {},
      element("span", {}, label, " ", element("code", {}, flag)),
      element("input", { name, placeholder }),
    ),
  );
  const groups = element("div", { class: "channel-groups" });
  const submit = element("button", { class: "primary" }, "Show");
  const form = element(
    "form",
    {},
    groups,
    element("div", { class: "channel-settings" }, settings, submit),
  );
  const title = element("summary", {}, "Channels ", element("code", {}, "--map"));
  const details = element("details", { class: "channels", hidden: true }, title, form);

  form.onsubmit = (event) => {
    event.preventDefault();
    const chosen = pins.filter(({ field }) => field.value);
    const names = chosen.map(({ pin, field, inverted }) => [
      pin,
      (inverted.checked ? "~" : "") + field.value,
    ]);
    const given = SETTINGS.map(([name]) => [name, form.elements[name].value.trim()]);
    apply({ channels: Object.fromEntries(names), ...Object.fromEntries(given) });
  };

  function list(channels) {
    const options = () => channels.map((name) => new Option(name, name));
    const isLong = channels.length > LONGEST_MENU;
    pins = [];
    const fieldsets = chips.map(({ title, pins: labels }) => {
      const rows = Object.entries(labels).map(([pin, label]) => {
        const named = { "aria-label": `${title} ${label} channel` };
        const field = isLong
          ? element("input", { ...named, list: "channel-names" })
          : element("select", named, new Option("automatic", ""), options());
        const inverted = element("input", {
          type: "checkbox",
          "aria-label": `${title} ${label} inverted`,
        });
        pins.push({ pin, field, inverted });
        return [element("span", {}, label), field, element("label", {}, inverted, "invert")];
      });
      return element("fieldset", {}, element("legend", {}, title), rows.flat());
    });
    groups.replaceChildren(
      ...fieldsets,
      element("datalist", { id: "channel-names" }, isLong && options()),
    );
  }

  return {
    element: details,
    reset() {
      form.reset();
      offered = null;
      details.hidden = true;
    },
    /** Shows the channels that were taken. After an error, the user's choices stay. */
    offer({ channels = [], chosen, error }) {
      if (channels.length > (offered?.length ?? -1)) list(channels);
      offered = channels.length ? channels : offered;
      groups.hidden = !offered;
      details.hidden = false;
      if (!error && form.contains(document.activeElement)) title.focus();
      details.open = Boolean(error);
      if (!chosen) return;
      for (const { pin, field, inverted } of pins) {
        const name = chosen[pin] ?? "";
        inverted.checked = name.startsWith("~") && !channels.includes(name);
        field.value = inverted.checked ? name.slice(1) : name;
      }
    },
  };
}
