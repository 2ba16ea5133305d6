// Modal dialogs, and short messages that pass.

import { byId, h } from "./dom.js";

/**
 * Resolves to what the dialog is closed with, which is empty after Escape.
 * @param {string} title
 * @param {(close: (outcome: string) => void) => Node} build
 * @returns {Promise<string>}
 */
export function openDialog(title, build) {
  return new Promise((resolve) => {
    const dialog = h("dialog", { ariaLabel: title }, h("h2", {}, title));
    dialog.append(build((outcome) => dialog.close(outcome)));
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
    document.body.append(dialog);
    dialog.showModal();
  });
}

let fading = 0;

/** @param {string} message */
export function toast(message) {
  byId("toast").textContent = message;
  clearTimeout(fading);
  fading = setTimeout(() => byId("toast").replaceChildren(), 5000);
}
