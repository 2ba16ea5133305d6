// Scales and their round ticks.

import { day, hour, minute } from "../app/clock.js";
import { plain } from "../app/format.js";

/**
 * @typedef {object} Axis
 * @property {(min: number, max: number, pixels: number) => number[]} ticks
 * @property {(value: number) => string} label
 * @property {(value: number) => number} [place] Where a value lies along the axis, if not in proportion.
 * @property {(place: number) => number} [value] The inverse of place.
 * @property {number[]} [includes] Values that are always in view.
 */

/**
 * Multiples of 1, 2 or 5 times a power of ten, of which at most count + 1 lie in the range.
 * @param {number} min
 * @param {number} max
 * @param {number} count
 */
function evenTicks(min, max, count) {
  const least = (max - min) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.ceil(min / step - 1e-9);
  return Array.from({ length: Math.floor(max / step + 1e-9) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/**
 * @param {{label?: (value: number) => string, includes?: number[], spacing?: number}} [options] Spacing is in pixels.
 * @returns {Axis}
 */
export const linearAxis = ({ label = plain, includes, spacing = 28 } = {}) => ({ label, includes, ticks: (min, max, pixels) => evenTicks(min, max, pixels / spacing) });

/**
 * Even near zero and logarithmic beyond, by asinh, so that −50 and 15,000 can both be read.
 * @param {Market} market
 * @returns {Axis}
 */
export function priceAxis(market) {
  const knee = Math.max(Math.abs(market.spike_threshold) / 6, 1);
  /** @param {number} price */
  const place = (price) => Math.asinh(price / knee);
  return {
    place,
    value: (at) => knee * Math.sinh(at),
    label: (price) => (Number.isInteger(price) ? market.money(price) : market.price(price)),
    ticks(min, max, pixels) {
      const span = place(max) - place(min);
      if (span < 1.5) return evenTicks(min, max, Math.max(pixels / 36, 5));
      // The roundest prices go first, and each other one where there is room.
      const powers = [1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1].filter((power) => power >= knee / 10);
      const large = powers.filter((power) => power >= knee);
      const wanted = [...large, ...[3, 5, 2].flatMap((factor) => large.map((power) => factor * power)), ...[5, 2].flatMap((factor) => powers.map((power) => factor * power))];
      /** @type {number[]} */
      const ticks = [];
      for (const price of [0, ...wanted.flatMap((price) => [price, -price])]) {
        if (price >= min && price <= max && ticks.every((tick) => (Math.abs(place(tick) - place(price)) / span) * pixels >= 22)) ticks.push(price);
      }
      return ticks.sort((a, b) => a - b);
    },
  };
}

const timeSteps = [5 * minute, 15 * minute, 30 * minute, ...[1, 2, 3, 6, 12].map((hours) => hours * hour), ...[1, 2, 7, 14].map((days) => days * day)];

/**
 * The wall times at which months begin, at most count of them.
 * @param {number} from
 * @param {number} to
 * @param {number} count
 */
function monthStarts(from, to, count) {
  const months = [1, 2, 3, 6, 12, 24, 60].find((months) => months * 30 * day * count >= to - from) ?? 120;
  const starts = [];
  for (let year = new Date(from).getUTCFullYear(), month = 0; Date.UTC(year, month) <= to; month += months) starts.push(Date.UTC(year, month));
  return starts;
}

/**
 * Round times on a region's clock. A midnight shows its date.
 * @param {import("../app/clock.js").Clock} clock
 * @returns {Axis}
 */
export function timeAxis(clock) {
  let [byMonth, narrow] = [false, false];
  return {
    label(time) {
      const [, month, year] = clock.date(time).split(" ");
      if (byMonth) return month === "Jan" ? year : month;
      return clock.time(time) === "00:00" ? clock.day(time).slice(narrow ? 4 : 0) : clock.time(time);
    },
    ticks(min, max, pixels) {
      narrow = pixels < 500;
      const [from, to, count] = [clock.wall(min), clock.wall(max), pixels / (narrow ? 54 : 76)];
      const step = timeSteps.find((step) => step * count >= max - min);
      byMonth = !step;
      const walls = step ? Array.from({ length: Math.ceil((to - from) / step) + 1 }, (_, i) => (Math.floor(from / step) + i) * step) : monthStarts(from, to, count);
      return [...new Set(walls.map((wall) => clock.instant(wall)))].filter((time) => time >= min && time <= max);
    },
  };
}
