// The API key. It travels only in a header, and never in an address.

import { openDialog } from "../ui/dialog.js";
import { button, h } from "../ui/dom.js";
import { recall, remember } from "./memory.js";

export const storedKey = () => recall("key");

/** @type {Promise<boolean> | undefined} */
let asking;

/**
 * Resolves to whether the key was set or forgotten. Requests that are refused together share one prompt.
 * @param {string} reason
 */
export function askForKey(reason) {
  asking ??= prompt(reason).finally(() => (asking = undefined));
  return asking;
}

/** @param {string} reason */
async function prompt(reason) {
  const key = h("input", { id: "key-text", type: "password", required: true, autocomplete: "off", pattern: "\\s*[!-~]+\\s*", title: "A key has no spaces or accents." });
  const lasting = h("input", { type: "checkbox" });
  const outcome = await openDialog("API key", (close) =>
    h(
      "form",
      { className: "stack", onsubmit: (event) => (event.preventDefault(), close("use")) },
      h("p", {}, `${reason} Its operator makes one with `, h("code", {}, "meritcast keys create NAME --scope read"), "."),
      h("label", "field", h("span", {}, "Key"), key),
      h("label", "check", lasting, "Remember it on this device"),
      h("div", "buttons", storedKey() && button("Forget the key", () => close("forget")), button("Cancel", () => close("")), h("button", "primary", "Use the key")),
    ),
  );
  if (outcome) remember("key", outcome === "use" ? key.value.trim() : "", lasting.checked);
  return outcome !== "";
}
