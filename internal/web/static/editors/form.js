// A form for the common fields of a JSON document, and the JSON itself for the rest. Each follows the other.

import { Failure } from "../app/api.js";
import { dropdown, field } from "../ui/controls.js";
import { button, fill, h } from "../ui/dom.js";
import { isObject, parseDocument, setAt, valueAt } from "./document.js";

/**
 * @typedef {object} Field
 * @property {string} path
 * @property {string} label
 * @property {"text" | "profile" | "check" | "date"} [kind] The default is a number. A profile is one number or a list.
 * @property {[value: string | number, text: string][]} [choices]
 * @property {string} [hint] What an empty field means.
 * @property {boolean} [ticked] Whether a check is on by default.
 * @property {boolean} [wide]
 *
 * @typedef {object} Kind One sort of item of a list.
 * @property {string} title
 * @property {Json} blank A new item, which is valid as it stands. Its type tells the kinds apart.
 * @property {Part[]} parts
 *
 * @typedef {{path: string, label: string, kinds: Kind[]}} List
 * @typedef {Field | List} Part
 * @typedef {(reshaped: boolean) => void} OnEdit
 */

/**
 * A list has one kind of separator, so "1,200; 1,300" is not four numbers. Nor is "1,200" or "1 200" two.
 * @param {string} text
 */
function splitList(text) {
  const separator = [/;/, /,\s/, /\t/].find((plain) => plain.test(text));
  const parts = text.split(separator ?? (/\s/.test(text) ? /\s+/ : ","));
  return separator || parts.length > 2 ? parts : [text];
}

/**
 * Text that is no number stays text, so that the service refuses it by its path.
 * @param {Field} field
 * @param {string} text
 */
function parse({ kind }, text) {
  if (!text) return undefined;
  if (kind === "text" || kind === "date") return text;
  const numbers = (kind === "profile" ? splitList(text) : [text]).map((part) => (part.trim() ? Number(part.replaceAll("−", "-")) : NaN));
  return numbers.every(Number.isFinite) ? (numbers.length > 1 ? numbers : numbers[0]) : text;
}

/** @param {unknown} value */
const textOf = (value) => (value == null ? "" : typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : JSON.stringify(value));

/**
 * @param {Field} spec
 * @param {Json} owner
 * @param {string} id
 * @param {OnEdit} onEdit
 */
function fieldControl(spec, owner, id, onEdit) {
  const { path, label, kind, choices, hint = "" } = spec;
  const value = valueAt(owner, path);
  /** @param {unknown} next */
  const set = (next) => {
    setAt(owner, path, next);
    document.getElementById(id)?.setAttribute("aria-invalid", String(typeof next === "string" && !choices && kind !== "text" && kind !== "date"));
    onEdit(false);
  };
  if (kind === "check") {
    const box = h("input", { id, type: "checkbox", checked: Boolean(value ?? spec.ticked), onchange: () => set(box.checked) });
    return h("label", "check wide", box, label);
  }
  const control = choices
    ? dropdown(choices.map(([value, text]) => [String(value), text]), textOf(value ?? choices[0][0]), (text) => set(choices.find(([value]) => String(value) === text)?.[0] ?? text), { id })
    : h("input", { id, type: kind === "date" ? "date" : "text", value: textOf(value), placeholder: hint, title: kind === "profile" ? "One number, or 24 for the hours of the day" : "" });
  if (!choices) control.onchange = () => set(parse(spec, control.value.trim()));
  return h("div", spec.wide || Array.isArray(value) ? "wide" : "", field(label, control));
}

/**
 * @param {List} list
 * @param {Json} owner
 * @param {string} id
 * @param {OnEdit} onEdit
 */
function listControl({ path, label, kinds }, owner, id, onEdit) {
  const stored = valueAt(owner, path);
  const items = Array.isArray(stored) ? stored.filter(isObject) : [];
  /** @param {Json[]} next */
  const replace = (next) => {
    setAt(owner, path, next.length ? next : undefined);
    onEdit(true);
  };
  /** @param {Kind} kind */
  const add = ({ blank }) => {
    const item = structuredClone(blank);
    for (let n = 2; item.name && items.some(({ name }) => name === item.name); n++) item.name = `${textOf(blank.name)} ${n}`;
    replace([...items, item]);
    document.getElementById(`${id}-${items.length}`)?.setAttribute("open", "");
    document.getElementById(`${id}-${items.length}-summary`)?.focus();
  };
  /** @type {(item: Json, i: number) => HTMLElement} */
  const itemControl = (item, i) => {
    const kind = kinds.find(({ blank }) => blank.type === item.type);
    const name = h("span", {}, textOf(item.name));
    /** @type {OnEdit} */
    const onItemEdit = (reshaped) => {
      name.textContent = textOf(item.name);
      onEdit(reshaped);
    };
    const remove = () => {
      replace(items.toSpliced(i, 1));
      document.getElementById(`${id}-add`)?.focus();
    };
    return h(
      "details",
      { className: "item", id: `${id}-${i}`, open: items.length === 1 },
      h("summary", { id: `${id}-${i}-summary` }, name, h("small", {}, kind?.title ?? textOf(item.type))),
      partsControl(kind?.parts ?? [], item, `${id}-${i}`, onItemEdit),
      button("Remove", remove, { className: "quiet", id: `${id}-${i}-remove` }),
    );
  };
  const chosen = dropdown(kinds.map(({ title }) => title), kinds[0].title, () => {}, { id: `${id}-kind`, ariaLabel: `What to add to ${label}` });
  return h(
    "div",
    { className: "list wide", role: "group", ariaLabel: label },
    h("h3", {}, label),
    ...items.map(itemControl),
    h("div", "adding", kinds.length > 1 && chosen, button(kinds.length > 1 ? "Add" : `Add a ${kinds[0].title.toLowerCase()}`, () => add(kinds[chosen.selectedIndex]), { id: `${id}-add` })),
  );
}

/**
 * @param {Part[]} parts
 * @param {Json} owner
 * @param {string} id
 * @param {OnEdit} onEdit
 * @returns {HTMLElement}
 */
const partsControl = (parts, owner, id, onEdit) =>
  h("div", "fields", ...parts.map((part) => {
    const own = `${id}-${part.path.replaceAll(".", "-")}`;
    return "kinds" in part ? listControl(part, owner, own, onEdit) : fieldControl(part, owner, own, onEdit);
  }));

/**
 * @param {string} id
 * @param {Part[]} parts
 * @param {Json} document It is changed in place, and the fields that the form does not show are kept.
 * @param {(document: Json) => void} onChange
 */
export function documentForm(id, parts, document, onChange) {
  const form = h("div", {});
  const fault = h("p", { className: "fault", role: "alert" });
  const source = h("textarea", { id: `${id}-json`, rows: 16, spellcheck: false, ariaLabel: "JSON" });
  const showSource = () => {
    // A list of numbers stays on one line.
    source.value = JSON.stringify(document, null, 2).replace(/\[\n[-\d\s.,e+]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "));
    fault.textContent = "";
  };
  /** @type {OnEdit} */
  const onEdit = (reshaped) => {
    if (reshaped) showForm();
    showSource();
    onChange(document);
  };
  const showForm = () => fill(form, partsControl(parts, document, id, onEdit));
  source.onchange = () => {
    try {
      document = parseDocument(source.value);
      onEdit(true);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      fault.textContent = error.message;
    }
  };
  form.append(partsControl(parts, document, id, onEdit));
  showSource();
  return h("div", "stack", form, h("details", { id: `${id}-source` }, h("summary", {}, "Edit as JSON, with every field"), source, fault, h("p", "note", "Changes apply when you leave the box.")));
}
