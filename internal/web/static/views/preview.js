// How a file was read.

import { Failure } from "../app/api.js";
import { marketOf } from "../app/catalogue.js";
import { plain, sentence, whole, words } from "../app/format.js";
import { address } from "../app/route.js";
import { badge, card, table, tile, tiles } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { warningList } from "../ui/notices.js";

/**
 * One of the API's times, with the offset that it came with.
 * @param {string} time
 */
const written = (time) => `${time.slice(0, 10)} ${time.slice(11, 16)} UTC${time.slice(19).replace("Z", "")}`;

/**
 * @param {Context} context
 * @param {File} file
 * @param {Schemas["Import"] | Failure} read
 * @param {number} place Tells its tables from those of the other files.
 */
export function previewCard({ markets }, file, read, place) {
  if (read instanceof Failure) {
    return card(file.name, badge("Cannot be read", "bad"), h("p", {}, sentence(read.message)), h("p", "note", "Change the settings under “How to read a table”, and the file is read again."));
  }
  const { dry_run, regions, columns, sample, tables, skipped_tables } = read;
  /**
   * @template T
   * @param {string} title
   * @param {T[]} items
   * @param {import("../ui/blocks.js").Column<T>[]} fields
   */
  const part = (title, items, fields) => items.length > 0 && h("div", {}, h("h3", {}, title), table(`${title} of file ${place + 1}`, items, fields));
  return card(
    file.name,
    h("span", {}, dry_run ? badge("Preview: not stored") : badge("Imported", "good"), ` Read as ${read.format}${regions.length ? ` for ${regions.join(", ")}` : ""}, from ${written(read.from)} to ${written(read.to)}`),
    warningList(read.warnings, `file-${place}`),
    tiles(tile("Rows", whole(read.rows)), tile("New", whole(read.inserted)), tile(dry_run ? "Would change" : "Changed", whole(read.updated)), tile("Already stored", whole(read.unchanged))),
    !dry_run && regions.length > 0 && h("p", {}, h("a", { href: address("forecast", { region: regions[0] }) }, `See the forecast for ${regions[0]}`)),
    h(
      "div",
      "columns",
      part("Columns", columns, [["In the file", ({ header }) => header], ["Read as", ({ series }) => series || badge("Skipped"), "text"]]),
      part("First and last values", sample, [
        ["Series", ({ region, series }) => `${region} ${series}`],
        ["From", ({ start }) => written(start), "text"],
        ["To", ({ region, end }) => marketOf(markets, region).clock.time(end), "text"],
        ["Value", ({ value }) => plain(value)],
      ]),
      (tables.length > 1 || !sample.length) && part("Where the rows go", tables, [["Table", ({ name }) => words(name)], ["Rows", ({ rows }) => whole(rows)], ["New", ({ inserted }) => whole(inserted)]]),
    ),
    skipped_tables.length > 0 && h("p", "note", `Not kept: ${skipped_tables.map(({ name }) => name).join(", ")}`),
  );
}
