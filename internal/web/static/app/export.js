// A picture's figures as a CSV, and its calls as curl commands.

import { exchange, urlOf } from "./api.js";
import { storedKey } from "./key.js";

/**
 * A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
 * @param {Cell} cell
 */
function csvCell(cell) {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * The rows of a CSV: the names of some fields, and then each item's values.
 * @template {string} Name
 * @param {Name[]} names
 * @param {Partial<Record<NoInfer<Name>, Cell>>[]} items
 * @returns {Cell[][]}
 */
export const rowsOf = (names, items) => [names, ...items.map((item) => names.map((name) => item[name] ?? null))];

/** @param {Source} source */
export async function csvOf({ rows, calls: [first] }) {
  if (rows) return new Blob(rows.map((row) => `${row.map(csvCell).join(",")}\n`), { type: "text/csv" });
  const query = new URLSearchParams(first.query);
  query.set("format", "csv");
  return (await exchange({ ...first, query })).blob();
}

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * The command names the key's variable, never the key. Unlike the page, it gives a fit time to end.
 * @param {Call} request
 */
export function curlOf(request) {
  const { method, body } = request;
  const query = new URLSearchParams(request.query);
  query.delete("wait");
  const lines = [`curl ${method === "get" || method === "post" ? "" : `-X ${method.toUpperCase()} `}${quoted(urlOf({ ...request, query }))}`];
  if (storedKey()) lines.push('-H "Authorization: Bearer $MERITCAST_KEY"');
  if (body instanceof File) lines.push(`--data-binary ${quoted(`@./${body.name}`)}`);
  else if (body) lines.push("-H 'Content-Type: application/json'", `--data-raw ${quoted(JSON.stringify(body))}`);
  return lines.join(" \\\n  ");
}
