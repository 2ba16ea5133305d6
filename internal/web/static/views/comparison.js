// Models side by side, by loss, calibration and horizon. The track record and backtests share it.

import { duration, hour } from "../app/clock.js";
import { decimal, fixed, percent, plain, roundPercent, whole } from "../app/format.js";
import { linearAxis } from "../charts/axes.js";
import { chart, lineStyle } from "../charts/chart.js";
import { badge, card, columns, table } from "../ui/blocks.js";
import { h } from "../ui/dom.js";

/** @typedef {Schemas["ModelScores"] | Schemas["ModelAccuracy"]} Scored */

/**
 * @param {Scored[]} models
 * @param {string} unit
 */
function lossByHorizon(models, unit) {
  const horizons = [...new Set(models.flatMap(({ by_horizon }) => by_horizon.map(({ horizon = "" }) => horizon)))].sort((a, b) => duration(a) - duration(b));
  const series = models.map(({ name, by_horizon }, n) => {
    const losses = new Map(by_horizon.map(({ horizon, pinball }) => [horizon, pinball]));
    return { label: name, ...lineStyle(n), values: horizons.map((horizon) => losses.get(horizon) ?? null) };
  }).reverse();
  return card(
    "Loss by horizon",
    `Pinball loss in ${unit}. Lower is better.`,
    chart({
      label: "Loss by horizon", heading: "Horizon", points: horizons.map((horizon) => duration(horizon) / hour), name: (i) => `${horizons[i]} ahead`, series, format: decimal,
      x: linearAxis({ label: (hours) => `${plain(hours)} h`, spacing: 60 }), y: linearAxis({ includes: [0] }),
    }),
  );
}

/**
 * @param {Scored[]} models
 * @param {number[]} levels
 */
const calibration = (models, levels) =>
  card(
    "Calibration",
    "The share of outcomes at or below each quantile. Nearer the diagonal is better.",
    chart({
      label: "Calibration", heading: "Level", points: levels, name: (i) => `The ${roundPercent(levels[i])} quantile`, format: percent,
      x: linearAxis({ label: roundPercent, spacing: 60 }), y: linearAxis({ label: roundPercent, includes: [0, 1] }),
      series: [
        { label: "Ideal", colour: "muted", look: "thin", values: levels },
        ...models.map(({ name, overall }, n) => ({ label: name, ...lineStyle(n), values: levels.map((level) => overall.coverage?.[level] ?? null) })).reverse(),
      ],
    }),
  );

/**
 * @template {Scored} Model
 * @param {{models: Model[], quantiles: number[], unit: string}} result
 * @param {string} note
 * @param {import("../ui/blocks.js").Column<Model>[]} more The scores that only this kind of result has.
 */
export function comparison({ models, quantiles, unit }, note, more) {
  const scored = models.filter(({ overall }) => overall.count > 0);
  const least = Math.min(...scored.map(({ overall }) => overall.pinball ?? Infinity));
  const comparable = scored.length > 1 && scored.every(({ overall }) => overall.count === scored[0].overall.count);
  const levels = quantiles.toSorted((a, b) => a - b);
  const [low, high] = [levels[0], levels[levels.length - 1]];
  return [
    card(
      "Scores",
      note,
      table("Scores", models, [
        ["Model", ({ name, overall }) => h("span", {}, name, " ", comparable && overall.pinball === least && badge("Lowest loss", "good"))],
        ["Pinball loss", ({ overall }) => decimal(overall.pinball)],
        ["MAE", ({ overall }) => decimal(overall.mae)],
        ...more,
        [`Within ${plain(100 * low)}–${roundPercent(high)}`, ({ overall: { coverage } }) => percent(coverage && coverage[high] - coverage[low])],
        ["Brier score", ({ overall }) => fixed(4)(overall.brier)],
        ["Intervals", ({ overall }) => whole(overall.count)],
      ]),
    ),
    scored.length > 0 && columns(lossByHorizon(scored, unit), calibration(scored, levels)),
  ];
}
