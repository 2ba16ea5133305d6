// Importing files: each is first read without being stored, and shown as it was understood.

import { call, Failure, orRefusal, send } from "../app/api.js";
import { forgetCatalogue } from "../app/catalogue.js";
import { rowsOf } from "../app/export.js";
import { counted } from "../app/format.js";
import { go, param } from "../app/route.js";
import { regionForm } from "../editors/region.js";
import { card } from "../ui/blocks.js";
import { input, regionChoice, select } from "../ui/controls.js";
import { button, disclosure, h } from "../ui/dom.js";
import { actionButton } from "../ui/notices.js";
import { previewCard } from "./preview.js";

/** @typedef {{file: File, stored?: Schemas["Import"], preview?: {settings: string, read: Schemas["Import"] | Failure}}} Upload */

const settings = /** @type {const} */ (["region", "time_marks", "time", "price", "demand", "temperature", "step", "date_order", "decimal", "timezone", "sheet", "kind", "issued_at"]);

/** Files cannot go in the address, so a link never brings any. @type {Upload[]} */
let uploads = [];

/**
 * @param {File} file
 * @param {boolean} preview
 */
const importCall = (file, preview) =>
  call("post", "/v1/imports", {
    query: { ...Object.fromEntries(settings.map((name) => [name, param(name)])), ahead: param("ahead")?.split(",").map((name) => name.trim()), dry_run: preview || undefined },
    body: file,
  });

/** @param {Iterable<File>} files */
function choose(files) {
  uploads = [...files].map((file) => ({ file }));
  go({}, { keepControls: true });
}

/**
 * The whole page takes files, as the browser would else leave it to show one that misses the zone.
 * @param {DragEvent} event
 */
function onDrag(event) {
  const zone = document.getElementById("drop");
  if (!zone || !event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  zone.classList.toggle("over", event.type === "dragover");
  if (event.type === "drop") choose(event.dataTransfer.files);
}
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) addEventListener(type, onDrag);

function dropZone() {
  const picker = h("input", { type: "file", id: "files", multiple: true, className: "unseen", onchange: () => choose(picker.files ?? []) });
  return h(
    "label",
    { id: "drop", className: "drop" },
    picker,
    h("strong", {}, "Drop files here, or choose them"),
    h("span", "note", "AEMO's and IESO's files, weather, or any table of times and values: CSV, xlsx, JSON, zip or gzip. Nothing is stored until you confirm."),
  );
}

/**
 * Reads a file once for each choice of settings.
 * @param {Context} context
 * @param {Upload} upload
 */
async function readingOf({ ask }, upload) {
  if (upload.stored) return upload.stored;
  const request = importCall(upload.file, true);
  const settings = request.query.toString();
  if (upload.preview?.settings !== settings) upload.preview = { settings, read: await orRefusal(ask(request)) };
  return upload.preview.read;
}

/** @param {Upload[]} ready */
function confirmation(ready) {
  // The calls are made now, so that what is stored is what was shown.
  const work = ready.map((upload) => ({ upload, request: importCall(upload.file, false) }));
  const store = async () => {
    try {
      for (const { upload, request } of work) upload.stored = await send(request);
    } finally {
      forgetCatalogue();
      go({}, { keepControls: true });
    }
  };
  return h("div", "confirm", actionButton(`Import ${counted(ready.length, "file")}`, store, { id: "store", className: "primary" }), button("Discard", () => choose([])), h("span", "note", "Check the preview first: imported values can be replaced, but not deleted."));
}

/** @type {Page} */
export const imports = {
  path: "data/import",
  tab: "Import",
  sidebar: true,
  controls({ markets }) {
    const guess = { placeholder: "Found by its name" };
    return [
      card(
        "How to read a table",
        "AEMO's and IESO's files need none of this",
        h(
          "div",
          "fields",
          h("div", "wide", select("Region", "region", [["", "As the file says"], ...markets.filter(({ simulated }) => !simulated).map(regionChoice)])),
          select("A time marks its interval's", "time_marks", [["", "Start"], ["end", "End"]]),
          input("Time column", "time", guess),
          input("Price column", "price", guess),
          input("Demand column", "demand", guess),
        ),
        disclosure("more-settings", "More settings", () => [
          h(
            "div",
            "fields",
            select("Dates", "date_order", [["", "Detect"], ["dmy", "Day first"], ["mdy", "Month first"]]),
            select("Decimal mark", "decimal", [["", "Detect"], ["point", "Point"], ["comma", "Comma"]]),
            select("Step", "step", [["", "Detect"], "5m", "15m", "30m", "1h"]),
            input("Time zone", "timezone", { placeholder: "The region's" }),
            input("Temperature column", "temperature", guess),
            input("Day-ahead columns", "ahead", { placeholder: "None" }),
            input("Sheet", "sheet", { placeholder: "All" }),
            select("Weather is", "kind", [["", "Not said"], ["observed", "Observed"], ["forecast", "A forecast"]]),
            h("div", "wide", input("Forecast issued at", "issued_at", { type: "datetime-local" })),
          ),
        ]),
        disclosure("new-region", "Add a region for another market", () => [regionForm(markets)]),
      ),
    ];
  },
  async load(context) {
    const readings = [];
    for (const upload of uploads) readings.push({ upload, read: await readingOf(context, upload) });
    const ready = readings.filter(({ read }) => !(read instanceof Failure) && read.dry_run).map(({ upload }) => upload);
    const rows = readings.map(({ upload, read }) => ({ file: upload.file.name, ...(read instanceof Failure ? { error: read.message } : read) }));
    return {
      content: [dropZone(), ready.length > 0 && confirmation(ready), ...readings.map(({ upload, read }, i) => previewCard(context, upload.file, read, i))],
      sources: [{
        name: "Files",
        calls: (uploads.length ? uploads : [{ file: new File([], "prices.csv") }]).map(({ file }) => importCall(file, false)),
        rows: rowsOf(["file", "format", "from", "to", "rows", "inserted", "updated", "unchanged", "dry_run", "error"], rows),
      }],
    };
  },
};
