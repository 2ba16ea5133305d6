// The pieces of a picture: cards, headline figures, badges and tables.

import { whole } from "../app/format.js";
import { h } from "./dom.js";

/** A longer table is cut, as the CSV has it all. */
const mostRows = 2500;

/**
 * @param {string} title
 * @param {Child} note
 * @param {Child[]} content
 */
export const card = (title, note, ...content) => h("section", "card", h("header", {}, h("h2", {}, title), note && h("p", "note", note)), ...content);

/**
 * @param {string} label
 * @param {string} value
 * @param {Child} [note]
 */
export const tile = (label, value, note) => h("div", "tile", h("dt", {}, label), h("dd", "value", value), note && h("dd", "note", note));

/** @param {Child[]} items */
export const tiles = (...items) => h("dl", "tiles", ...items);

/** @param {Child[]} cards */
export const columns = (...cards) => h("div", "columns", ...cards);

/**
 * @param {string} text
 * @param {"good" | "warn" | "bad" | "simulated" | ""} [tone]
 */
export const badge = (text, tone = "") => h("span", `badge ${tone}`, text);

/** @param {{simulated: boolean}} subject */
export const simulatedBadge = ({ simulated }) => simulated && badge("Simulated", "simulated");

/**
 * @template T
 * @typedef {[title: string, cell: (item: T) => Child, kind?: "text" | "prose"]} Column Figures are the default, and stand to the right.
 */

/**
 * @template T
 * @param {string} label
 * @param {T[]} items
 * @param {Column<T>[]} columns The first names its row.
 */
export function table(label, items, columns) {
  /** @param {number} i */
  const kind = (i) => columns[i][2] ?? (i ? "" : "text");
  /** @param {T} item */
  const row = (item) => h("tr", {}, ...columns.map(([, cell], i) => (i ? h("td", kind(i), cell(item)) : h("th", { scope: "row", className: kind(i) }, cell(item)))));
  return h(
    "div",
    { className: "scroll", id: `table-${label.toLowerCase().replace(/\W+/g, "-")}`, tabIndex: 0, role: "region", ariaLabel: label },
    h("table", {}, h("thead", {}, h("tr", {}, ...columns.map(([title], i) => h("th", { scope: "col", className: kind(i) }, title)))), h("tbody", {}, ...items.slice(0, mostRows).map(row))),
    items.length > mostRows && h("p", "note", `These are the first ${whole(mostRows)} of ${whole(items.length)} rows. The CSV has them all.`),
  );
}
