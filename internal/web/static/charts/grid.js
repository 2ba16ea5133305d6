// Puts series of different steps and ranges on the intervals of one chart.

import { timeAxis } from "./axes.js";

/** @typedef {{start: string, end: string}} Interval */

/**
 * The edges of the intervals of one step from `from`, the last of which holds or ends at `to`.
 * @param {number} from
 * @param {number} to
 * @param {number} step
 */
export const edgesBetween = (from, to, step) => Array.from({ length: Math.ceil((to - from) / step) + 1 }, (_, i) => from + i * step);

/** @param {Interval[]} intervals One after the other. */
export const edgesOf = (intervals) => [Date.parse(intervals[0].start), ...intervals.map(({ end }) => Date.parse(end))];

/**
 * Each interval's mean of the items, or null where they do not cover it.
 * @template {Interval} T
 * @param {number[]} edges Evenly spaced.
 * @param {T[]} items
 * @param {(item: T) => number | null} valueOf
 */
export function onGrid(edges, items, valueOf) {
  const step = edges[1] - edges[0];
  const cells = edges.slice(1).map(() => ({ mean: 0, covered: 0 }));
  for (const item of items) {
    const [start, end, value] = [Date.parse(item.start), Date.parse(item.end), valueOf(item)];
    for (let i = Math.max(Math.floor((start - edges[0]) / step), 0); value !== null && i < cells.length && edges[i] < end; i++) {
      const overlap = Math.min(end, edges[i + 1]) - Math.max(start, edges[i]);
      cells[i].mean += value * (overlap / step);
      cells[i].covered += overlap;
    }
  }
  return cells.map(({ mean, covered }) => (covered === step ? mean : null));
}

/**
 * The horizontal half of a chart over time.
 * @param {import("../app/clock.js").Clock} clock
 * @param {number[]} edges
 */
export const overTime = (clock, edges) => ({
  edges,
  x: timeAxis(clock),
  heading: `Interval (${clock.label})`,
  name: (/** @type {number} */ i) => clock.interval(edges[i], edges[i + 1]),
});
