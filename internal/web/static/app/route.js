// The address after # holds all of a page's state, as in #/forecast?region=QLD1.

/** @typedef {Record<string, string | undefined>} Changes An empty value removes its parameter. */

/** @type {(rebuild: boolean) => void} */
let listener = () => {};

function parts() {
  const [path = "", ...query] = location.hash.replace(/^#\/?/, "").split("?");
  return { path, query: new URLSearchParams(query.join("?")) };
}

/**
 * Colons and commas need no escape in a query.
 * @param {URLSearchParams} query
 */
export const readable = (query) => (query.size ? "?" : "") + query.toString().replaceAll("%3A", ":").replaceAll("%2C", ",");

export const currentPath = () => parts().path;

/** @param {string} name */
export const param = (name) => parts().query.get(name) || undefined;

/**
 * @param {string} path
 * @param {Changes} [params]
 */
export function address(path, params = {}) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(params)) {
    if (value) query.set(name, value);
  }
  return `#/${path}${readable(query)}`;
}

/**
 * The present address, changed.
 * @param {Changes} changes
 */
export const changed = (changes) => address(currentPath(), { ...Object.fromEntries(parts().query), ...changes });

/**
 * Moves to a new state. A control that is being typed in asks to keep the controls as they are.
 * @param {Changes} changes
 */
export function go(changes, { keepControls = false } = {}) {
  const next = changed(changes);
  if (next !== location.hash) history.pushState(null, "", next);
  listener(!keepControls);
}

/**
 * Writes down a default, so that a shared link means the same to its reader.
 * @param {Changes} changes
 */
export const settle = (changes) => history.replaceState(null, "", changed(changes));

/** @param {(rebuild: boolean) => void} onMove */
export function follow(onMove) {
  listener = onMove;
  addEventListener("hashchange", () => onMove(true));
  onMove(true);
}
