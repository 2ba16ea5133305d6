// Labelled controls, each bound to a parameter of the address.

import { day } from "../app/clock.js";
import { go, param } from "../app/route.js";
import { button, h } from "./dom.js";

/** @typedef {string | [value: string, text: string]} Choice */

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const field = (label, control) => h("label", "field", h("span", {}, label), control);

/**
 * A value that is none of the choices is added to them, so that the control tells the truth.
 * @param {Choice[]} choices
 * @param {string} value
 * @param {(value: string) => void} onChange
 * @param {Partial<HTMLSelectElement>} properties
 */
export function dropdown(choices, value, onChange, properties) {
  const pairs = choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice));
  if (!pairs.some(([known]) => known === value)) pairs.push([value, value]);
  const control = h("select", properties, ...pairs.map(([value, text]) => h("option", { value }, text)));
  control.value = value;
  control.onchange = () => onChange(control.value);
  return control;
}

/**
 * @param {string} label
 * @param {string} name
 * @param {Choice[]} choices
 * @param {{fallback?: string, resets?: string[]}} [options] The value when the address has none, and the parameters that a change removes.
 */
export const select = (label, name, choices, { fallback = "", resets = [] } = {}) =>
  field(label, dropdown(choices, param(name) ?? fallback, (value) => go({ ...Object.fromEntries(resets.map((other) => [other, ""])), [name]: value }), { id: name }));

/**
 * @param {string} label
 * @param {string} name
 * @param {Partial<HTMLInputElement>} [properties]
 */
export function input(label, name, properties = {}) {
  const control = h("input", { id: name, value: param(name) ?? "", ...properties });
  const commit = () => control.isConnected && control.validity.valid && go({ [name]: control.value.trim() }, { keepControls: true });
  let typing = 0;
  control.onchange = () => {
    clearTimeout(typing);
    // A date changes with each digit that is typed.
    if (control.type.startsWith("date")) typing = setTimeout(commit, 500);
    else commit();
  };
  return field(label, control);
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string} [fallback]
 */
export const dateInput = (label, name, fallback = "") => input(label, name, { type: "date", min: "1970-01-01", max: "2200-01-01", value: param(name) ?? fallback });

/** @param {Market} market */
export const thresholdInput = (market) => input(`Spike above (${market.currency})`, "threshold", { type: "number", step: "any", placeholder: String(market.spike_threshold) });

/** @param {string} name */
export const numberParam = (name) => (param(name) ? Number(param(name)) : undefined);

/**
 * A time on the region's clock, with buttons that move it. Without one, the page shows the latest.
 * @param {string} label
 * @param {string} name
 * @param {Market} market
 * @param {[text: string, milliseconds: number][]} moves
 * @param {() => number} latest
 */
export function timeTravel(label, name, { clock }, moves, latest) {
  const chosen = () => clock.read(param(name) ?? "");
  /** @param {number} by */
  const move = (by) => {
    const time = (chosen() || latest()) + by;
    go({ [name]: time < latest() ? clock.stamp(time) : "" });
  };
  return h(
    "div",
    "together",
    input(`${label} (${clock.label})`, name, { type: "datetime-local", min: "1970-01-01T00:00", max: "2200-01-01T00:00", value: clock.local(chosen() || latest()), className: "when" }),
    h(
      "div",
      { className: "segments", role: "group", ariaLabel: `Move: ${label}` },
      ...moves.map(([text, by]) => button(text, () => move(by), { id: `move${by}` })),
      button("Latest", () => go({ [name]: "" }), { id: "latest" }),
    ),
  );
}

/**
 * Brings a time control up to date with its picture, unless the reader is at it.
 * @param {string} name
 * @param {Market} market
 * @param {string} time
 */
export function showTime(name, { clock }, time) {
  const control = document.getElementById(name);
  if (control instanceof HTMLInputElement && control !== document.activeElement && !param(name)) control.value = clock.local(time);
  document.getElementById("latest")?.setAttribute("aria-pressed", String(!param(name)));
}

/**
 * @param {Market} market
 * @returns {Choice}
 */
export const regionChoice = ({ id, name, simulated, prices }) => [id, `${id}${name === id || simulated ? "" : ` · ${name}`}${simulated ? " (simulated)" : prices ? "" : " (no prices)"}`];

/**
 * @param {Context} context
 * @param {string[]} [resets]
 */
export const regionSelect = ({ markets, market }, resets) => select("Region", "region", markets.map(regionChoice), { fallback: market.id, resets });

/**
 * @param {Context} context
 * @param {string} target
 */
export const modelsFor = ({ models }, target) => models.filter((model) => model.targets.includes(target)).map((model) => model.name);

/** @param {Context} context */
export const modelSelect = (context, label = "Model", name = "model", target = "price") => select(label, name, modelsFor(context, target), { fallback: "auto" });

export const stepSelect = () => select("Step", "step", [["", "Default"], "5m", "15m", "30m", "1h"]);

export const horizonSelect = () => select("Horizon", "horizon", ["1h", "3h", "6h", "12h", "24h", "48h", "3d", "7d"], { fallback: "24h" });

/** @param {string[]} [resets] */
export const targetSelect = (resets) => select("Target", "target", [["price", "Price"], ["load", "Load"]], { fallback: "price", resets });

/**
 * The days that the address names, or else the last so many with prices.
 * @param {Market} market
 * @param {number} days
 */
export function dateRange({ clock, prices }, days) {
  const to = param("to") ?? clock.isoDate(prices ? Date.parse(prices.to) - 1 : Date.now());
  return { from: param("from") ?? clock.isoDate((clock.read(to) || Date.now()) - (days - 1.5) * day), to };
}

/**
 * @param {Market} market
 * @param {number} days
 */
export function rangeInputs(market, days) {
  const { from, to } = dateRange(market, days);
  return [dateInput("First day", "from", from), dateInput("Last day", "to", to)];
}
