// A forecast's quantiles beside what happened.

import { duration } from "../app/clock.js";
import { edgesBetween, onGrid, overTime } from "./grid.js";

/**
 * The intervals of a forecast, and those of so many milliseconds before it.
 * @param {Schemas["Forecast"]} forecast
 * @param {number} past
 */
export function edgesAround({ intervals, step }, past) {
  const length = duration(step);
  return edgesBetween(Date.parse(intervals[0].start) - Math.ceil(past / length) * length, Date.parse(intervals[intervals.length - 1].end), length);
}

/**
 * All of a fan chart but its label and its vertical axis.
 * @param {Market} market
 * @param {number[]} edges
 * @param {Schemas["Forecast"]} forecast
 * @param {Schemas["HistoryInterval"][]} actuals
 * @param {import("./plot.js").Series[]} [others]
 */
export function fan({ clock }, edges, forecast, actuals, others = []) {
  /** @param {string} level */
  const quantile = (level) => onGrid(edges, forecast.intervals, ({ quantiles }) => quantiles[level]);
  return {
    ...overTime(clock, edges),
    start: Math.max(edges.indexOf(Date.parse(forecast.intervals[0].start)), 0),
    series: [
      { label: "5–95%", colour: "band-outer", values: quantile("0.95"), lower: quantile("0.05") },
      { label: "10–90%", colour: "band-middle", values: quantile("0.9"), lower: quantile("0.1") },
      { label: "25–75%", colour: "band-inner", values: quantile("0.75"), lower: quantile("0.25") },
      ...others,
      { label: "Median", colour: "line-0", values: onGrid(edges, forecast.intervals, ({ median }) => median) },
      { label: "Actual", colour: "ink", values: onGrid(edges, actuals, ({ value }) => value) },
    ],
  };
}
