// What the browser keeps between visits. Where it forbids storage, values last as long as the page.

/** @type {Map<string, string>} */
const unstored = new Map();

/** @param {string} name */
export function recall(name) {
  try {
    return sessionStorage.getItem(`meritcast.${name}`) ?? localStorage.getItem(`meritcast.${name}`) ?? unstored.get(name) ?? "";
  } catch {
    return unstored.get(name) ?? "";
  }
}

/**
 * @param {string} name
 * @param {string} value An empty one is forgotten.
 * @param {boolean} lasting Whether it outlives the tab.
 */
export function remember(name, value, lasting) {
  unstored.delete(name);
  try {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem(`meritcast.${name}`);
    if (value) (lasting ? localStorage : sessionStorage).setItem(`meritcast.${name}`, value);
  } catch {
    unstored.set(name, value);
  }
}
