// A JSON document that is being edited: reading and writing its fields, and where it starts from.

import { Failure } from "../app/api.js";

/**
 * @param {unknown} value
 * @returns {value is Json}
 */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * @param {unknown} document
 * @param {string} path Names joined by dots.
 * @returns {unknown}
 */
export const valueAt = (document, path) => path.split(".").reduce((value, name) => (isObject(value) ? value[name] : undefined), document);

/**
 * Sets a field. Undefined removes it, and any object that it leaves empty.
 * @param {Json} document
 * @param {string} path
 * @param {unknown} value
 */
export function setAt(document, path, value) {
  const [name, ...deeper] = path.split(".");
  if (deeper.length) {
    const inner = isObject(document[name]) ? document[name] : {};
    setAt(inner, deeper.join("."), value);
    value = Object.keys(inner).length ? inner : undefined;
  }
  if (value === undefined) delete document[name];
  else document[name] = value;
}

/** @param {string} text */
export function parseDocument(text) {
  /** @type {unknown} */
  let document;
  try {
    document = JSON.parse(text);
  } catch (error) {
    throw new Failure(`That is not valid JSON: ${error instanceof Error ? error.message : ""}`, 400);
  }
  if (!isObject(document)) throw new Failure("The JSON must be an object, in braces.", 400);
  return document;
}

/**
 * The files of one folder of examples/, by name.
 * @param {"sites" | "books"} kind
 */
export async function examplesOf(kind) {
  const response = await fetch(new URL(`../examples/${kind}.json`, import.meta.url)).catch(() => undefined);
  if (!response?.ok) throw new Failure("The examples could not be loaded.", 0);
  return new Map(Object.entries(await /** @type {Promise<Record<string, Json>>} */ (response.json())));
}

/**
 * @param {"sites" | "books"} kind
 * @param {string} name
 */
export async function example(kind, name) {
  const found = (await examplesOf(kind)).get(name);
  if (!found) throw new Failure(`There is no example “${name}”.`, 404);
  return found;
}
