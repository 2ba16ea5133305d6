// Building the page. Text only ever becomes a text node.

/** @param {Child[]} children */
const present = (children) => children.flatMap((child) => (child ? [child] : []));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties Or just its classes.
 * @param {Child[]} children
 */
export function h(tag, properties, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...present(children));
  return element;
}

/**
 * @param {string} text
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Partial<HTMLButtonElement>} [properties]
 */
export const button = (text, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, text);

/** @param {string} id One that index.html has. */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Replaces an element's children. Those with an id keep their focus, their scrolling and their being open.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) ? document.activeElement?.id : undefined;
  const places = [...parent.querySelectorAll("details[id][open], .scroll[id]")].map(({ id, scrollTop, scrollLeft }) => ({ id, scrollTop, scrollLeft }));
  const { scrollX, scrollY } = window;
  parent.replaceChildren(...present(children));
  for (const { id, ...scroll } of places) {
    const element = document.getElementById(id);
    if (element instanceof HTMLDetailsElement) {
      element.open = true;
      // The browser's own event would come too late for what lies within.
      element.dispatchEvent(new Event("toggle"));
    } else if (element) {
      Object.assign(element, scroll);
    }
  }
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  scrollTo(scrollX, scrollY);
}

/**
 * A part that opens on request, and is built only then.
 * @param {string} id
 * @param {string} summary
 * @param {() => Child[]} build
 */
export function disclosure(id, summary, build) {
  const details = h("details", { id }, h("summary", { id: `${id}-summary` }, summary));
  details.addEventListener("toggle", () => details.append(...present(build())), { once: true });
  return details;
}
