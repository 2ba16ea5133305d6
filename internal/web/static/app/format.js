// Figures as text. A missing one is a dash.

/** @typedef {(value: number | null | undefined) => string} Format */

/**
 * @param {Intl.NumberFormatOptions} options
 * @returns {Format}
 */
function formatOf(options) {
  const format = new Intl.NumberFormat("en", { signDisplay: "negative", ...options });
  return (value) => (value == null || Number.isNaN(value) ? "–" : format.format(value).replace("-", "−"));
}

/** @param {number} digits */
export const fixed = (digits) => formatOf({ minimumFractionDigits: digits, maximumFractionDigits: digits });

export const whole = fixed(0);
export const decimal = fixed(2);
export const plain = formatOf({ maximumFractionDigits: 6 });
export const compact = formatOf({ notation: "compact", maximumSignificantDigits: 4 });
export const percent = formatOf({ style: "percent", minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const roundPercent = formatOf({ style: "percent", maximumFractionDigits: 3 });

/**
 * A small chance is not shown as none.
 * @type {Format}
 */
export const chance = (value) => (value && value < 0.0005 ? "<0.1%" : percent(value));

/** @type {Format} */
export const megawatts = (value) => (value == null ? "–" : `${whole(value)} MW`);

/**
 * @param {string} code
 * @param {number} digits
 */
export const currency = (code, digits) =>
  formatOf({ style: "currency", currency: code, currencyDisplay: "narrowSymbol", minimumFractionDigits: digits, maximumFractionDigits: digits });

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} seconds */
export function lapse(seconds) {
  const minutes = Math.abs(seconds) / 60;
  if (minutes < 1) return `${whole(Math.abs(seconds))} s`;
  if (minutes < 120) return `${whole(Math.floor(minutes))} min`;
  if (minutes < 48 * 60) return `${whole(Math.floor(minutes / 60))} h`;
  return minutes < 730 * 1440 ? counted(Math.floor(minutes / 1440), "day") : counted(Math.floor(minutes / 1440 / 365.25), "year");
}

/** @param {number} seconds Negative for what is still to come. */
export const age = (seconds) => `${lapse(seconds)} ${seconds < 0 ? "ahead" : "old"}`;

/** @param {string | null} time */
export const ago = (time) => (time ? `${lapse(Math.max(Date.now() - Date.parse(time), 0) / 1000)} ago` : "Never");

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * One of the API's names, such as demand_charge, as a label.
 * @param {string} name
 */
export const words = (name) => capital(name.replaceAll("_", " "));

/**
 * One of the API's messages as a sentence. One that opens with a field's name keeps its case.
 * @param {string} message
 */
export const sentence = (message) => (/^\S*[_.:[]/.test(message) ? message : capital(message)) + (/[.?]$/.test(message) ? "" : ".");
