// The distribution of a book's earnings.

import { call } from "../app/api.js";
import { marketOf } from "../app/catalogue.js";
import { day, duration } from "../app/clock.js";
import { compact, counted, percent, roundPercent, whole, words } from "../app/format.js";
import { param } from "../app/route.js";
import { linearAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { bookEditor, chosenBook } from "../editors/book.js";
import { pricesCard } from "../editors/prices.js";
import { card, table, tile, tiles } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { noPrices } from "../ui/notices.js";

/**
 * @param {Market} market
 * @param {Schemas["Risk"]} risk
 */
function headlines({ money }, risk) {
  const tail = roundPercent(1 - risk.level);
  /** @param {number} loss */
  const outcome = (loss) => `${loss < 0 ? "a profit" : "a loss"} of ${money(Math.abs(loss))}`;
  return tiles(
    tile("Expected earnings", money(risk.expected_earnings), `Simulation error ${money(risk.simulation_error.expected_earnings)}`),
    tile(`Value at risk, ${roundPercent(risk.level)}`, money(risk.var), `${tail} of paths are worse than ${outcome(risk.var)}`),
    tile("Expected shortfall", money(risk.expected_shortfall), `Those paths average ${outcome(risk.expected_shortfall)}`),
    tile("Earnings at risk", money(risk.earnings_at_risk), "From the expected earnings down to the VaR"),
  );
}

/**
 * @param {Market} market
 * @param {Schemas["Risk"]} risk
 */
function distribution({ money, clock }, risk) {
  const { edges, shares, below, above } = risk.histogram;
  /** @param {number} i */
  const inTail = (i) => edges[i + 1] <= -risk.var + 1e-6 * (edges[1] - edges[0]);
  const method = risk.method === "scenarios" ? "forecast" : "resampled";
  return card(
    "Distribution of earnings",
    `${risk.currency} · ${counted(risk.paths, `${method} path`)} · ${clock.dateTime(risk.start)} to ${clock.dateTime(risk.end)} ${clock.label}`,
    chart({
      label: "Distribution of earnings", size: "tall", bars: true, edges, heading: "Earnings", name: (i) => `${money(edges[i])} to ${money(edges[i + 1])}`, format: percent,
      x: linearAxis({ label: compact, spacing: 64 }), y: linearAxis({ label: roundPercent, includes: [0], spacing: 40 }),
      marks: [{ x: -risk.var, label: `VaR ${roundPercent(risk.level)}`, before: true }, { x: risk.expected_earnings, label: "Expected" }],
      series: [
        { label: "Share of paths", colour: "bar", look: "area", values: shares.map((share, i) => (inTail(i) ? null : share)) },
        { label: "Share of paths, beyond the VaR", colour: "spike", look: "area", values: shares.map((share, i) => (inTail(i) ? share : null)) },
      ],
    }),
    below + above > 0 && h("p", "note", `Off the chart, ${percent(below)} of paths earn less and ${percent(above)} earn more. The figures above count them.`),
  );
}

/**
 * @param {Market} market
 * @param {Schemas["Risk"]} risk
 */
const breakdown = ({ money, clock }, { positions, periods }) => [
  card(
    "Positions",
    "The parts add up to the book's figures. A negative part lowers the risk.",
    table("Positions", positions, [
      ["Position", ({ name }) => name],
      ["Type", ({ type }) => words(type), "text"],
      ["MWh", ({ energy_mwh }) => whole(energy_mwh)],
      ["Expected earnings", ({ contribution }) => money(contribution.expected_earnings)],
      ["Part of VaR", ({ contribution }) => money(contribution.var)],
      ["Part of shortfall", ({ contribution }) => money(contribution.expected_shortfall)],
      ["VaR alone", ({ alone }) => money(alone.var)],
    ]),
  ),
  periods.length > 1 &&
    card(
      "Periods",
      "",
      table("Periods", periods, [
        [`From (${clock.label})`, ({ start }) => clock.dateTime(start)],
        ["Expected earnings", ({ expected_earnings }) => money(expected_earnings)],
        ["VaR", (period) => money(period.var)],
        ["Expected shortfall", ({ expected_shortfall }) => money(expected_shortfall)],
        ["Earnings at risk", ({ earnings_at_risk }) => money(earnings_at_risk)],
      ]),
    ),
];

/** @type {Page} */
export const risk = {
  path: "risk",
  regional: true,
  sidebar: true,
  refresh: 300,
  controls: async (context) => [pricesCard(context), await bookEditor()],
  async load({ market, markets, ask }) {
    if (!market.prices) return noPrices(market.id);
    const book = await chosenBook();
    // Beyond a week the prices are resampled, and the service takes no model.
    const model = typeof book.horizon === "string" && duration(book.horizon) > 7 * day ? undefined : param("model");
    const body = { ...book, region: market.id, step: param("step") ?? book.step, model: model ?? book.model, as_of: param("as_of") ?? book.as_of };
    const riskCall = call("post", "/v1/risk", { query: { wait: "0s" }, body });
    const assessed = await ask(riskCall);
    // Each position may name a region of its own, and the first gives the clock and the currency.
    const home = marketOf(markets, assessed.positions[0].region);
    return { warnings: assessed.warnings, content: [headlines(home, assessed), distribution(home, assessed), ...breakdown(home, assessed)], sources: [{ name: "Risk", calls: [riskCall] }] };
  },
};
