// Picking, editing and storing a site. The address names where it came from, and holds it whole once it is edited.

import { call, get, send } from "../app/api.js";
import { words } from "../app/format.js";
import { go, param } from "../app/route.js";
import { card } from "../ui/blocks.js";
import { dropdown, field } from "../ui/controls.js";
import { openDialog, toast } from "../ui/dialog.js";
import { button, h } from "../ui/dom.js";
import { actionButton } from "../ui/notices.js";
import { example, examplesOf, parseDocument } from "./document.js";
import { documentForm } from "./form.js";
import { siteParts } from "./siteparts.js";

const firstExample = "battery";

/**
 * @param {Context} context
 * @returns {Promise<Json>}
 */
export async function chosenSite({ ask }) {
  const [edited, id] = [param("site"), param("stored")];
  if (edited) return parseDocument(edited);
  return id ? (await ask(call("get", "/v1/sites/{name}", { id }))).site : example("sites", param("example") ?? firstExample);
}

/** @param {Json} site */
async function store(site) {
  const { sites } = await send(get("/v1/sites"));
  const name = h("input", { id: "store-name", required: true, pattern: "[A-Za-z0-9][\\w.\\-]{0,63}", value: param("stored") ?? "" });
  const submit = h("button", "primary");
  name.oninput = () => (submit.textContent = sites.some((other) => other.name === name.value) ? "Replace the stored site" : "Store");
  name.dispatchEvent(new Event("input"));
  const outcome = await openDialog("Store this site", (close) =>
    h(
      "form",
      { className: "stack", onsubmit: (event) => (event.preventDefault(), close("store")) },
      h("p", {}, "Everyone who uses this service can then pick it, or name it in a request."),
      field("Name: letters, digits, dots, hyphens or underscores", name),
      h("div", "buttons", button("Cancel", () => close("")), submit),
    ),
  );
  if (!outcome) return;
  await send(call("put", "/v1/sites/{name}", { id: name.value, body: site }));
  toast(`The site is stored as ${name.value}.`);
  go({ stored: name.value, site: "", example: "" });
}

/** @param {Context} context */
export async function siteEditor(context) {
  const [{ sites }, examples, chosen] = await Promise.all([context.ask(get("/v1/sites")), examplesOf("sites"), chosenSite(context)]);
  let site = chosen;
  /** @type {[string, string][]} */
  const choices = [
    ...sites.map(({ name, title }) => /** @type {[string, string]} */ ([`stored=${name}`, title ? `${title} (${name})` : name])),
    ...[...examples.keys()].map((name) => /** @type {[string, string]} */ ([`example=${name}`, `Example: ${words(name.replaceAll("-", " "))}`])),
  ];
  const origin = param("stored") ? `stored=${param("stored")}` : `example=${param("example") ?? firstExample}`;
  const picker = dropdown(choices, origin, (choice) => go({ site: "", stored: "", example: "", ...Object.fromEntries(new URLSearchParams(choice)) }), { id: "site-choice" });
  const undo = button("Undo all edits", () => go({ site: "" }), { id: "undo", hidden: !param("site") });
  const form = documentForm("site", siteParts, site, (edited) => {
    site = edited;
    undo.hidden = false;
    go({ site: JSON.stringify(site) }, { keepControls: true });
  });
  return card("Site", "", h("div", "stack", field("Start from", picker), form, h("div", "buttons", undo, actionButton("Store…", () => store(site), { id: "store" }))));
}
