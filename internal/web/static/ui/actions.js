// The link, the CSV and the curl command of what is on show.

import { csvOf, curlOf } from "../app/export.js";
import { currentPath, param } from "../app/route.js";
import { openDialog, toast } from "./dialog.js";
import { button, byId, fill, h } from "./dom.js";
import { actionButton } from "./notices.js";

/** @param {Source} source */
async function download(source) {
  const href = URL.createObjectURL(await csvOf(source));
  const name = ["meritcast", param("region"), currentPath().split("/")[0], source.name].filter(Boolean).join("-");
  h("a", { href, download: `${name.toLowerCase().replace(/[^\w-]+/g, "-")}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Reports whether it could: a page that is served without TLS from another machine has no clipboard.
 * @param {string} text
 */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

/** @param {Source} source */
function command({ name, calls }) {
  const text = calls.map(curlOf).join("\n");
  const block = h("pre", { tabIndex: 0 }, text);
  const control = button("Copy", async () => {
    getSelection()?.selectAllChildren(block);
    control.textContent = (await copy(text)) ? "Copied" : "Selected: copy it now";
  });
  return h("section", "command", h("header", {}, h("h3", {}, name), control), block);
}

/** @param {Source[]} sources */
export function showActions(sources) {
  const showCommands = () =>
    openDialog("The same with curl", (close) => h("div", "stack", ...sources.map(command), h("div", "buttons", button("Close", () => close("")))));
  fill(
    byId("actions"),
    button("Copy link", async () => toast((await copy(location.href)) ? "The link is copied." : "Copy the link from the address bar."), { id: "share" }),
    ...sources.map((source, i) => actionButton(sources.length > 1 ? `${source.name} CSV` : "CSV", () => download(source), { id: `csv-${i}` })),
    sources.length > 0 && button("curl", showCommands, { id: "curl" }),
  );
}
