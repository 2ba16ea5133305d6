// A site's least-cost plan on the price forecast.

import { call } from "../app/api.js";
import { decimal, percent, roundPercent, whole, words } from "../app/format.js";
import { param } from "../app/route.js";
import { linearAxis, priceAxis } from "../charts/axes.js";
import { chart, lineStyle } from "../charts/chart.js";
import { edgesOf, overTime } from "../charts/grid.js";
import { pricesCard } from "../editors/prices.js";
import { chosenSite, siteEditor } from "../editors/site.js";
import { card, columns, table, tile, tiles } from "../ui/blocks.js";
import { horizonSelect } from "../ui/controls.js";
import { disclosure } from "../ui/dom.js";
import { noPrices } from "../ui/notices.js";

/** @import { Series } from "../charts/plot.js" */

/**
 * @param {Market} market
 * @param {Schemas["Schedule"]} plan
 */
const headlines = ({ money }, { cost, baseline, risk, peak_import_mw, status, gap }) =>
  tiles(
    tile("Saving", money(baseline?.saving), baseline ? "Against a plan that ignores prices" : "No plan to compare with was found in time"),
    tile(cost < 0 ? "Expected earnings" : "Expected cost", money(Math.abs(cost)), status === "optimal" ? "Proven to be the best plan" : `Within ${percent(gap)} of the best plan`),
    risk && tile(risk.var < 0 ? "Earnings in a bad case" : "Cost in a bad case", money(Math.abs(risk.var)), `${roundPercent(1 - risk.level)} of price paths are worse`),
    tile("Peak import", `${decimal(peak_import_mw)} MW`, "At the meter"),
  );

/**
 * What each asset draws is stacked above zero, and what it supplies below. The rest of the meter's flow is the fixed demand.
 * @param {Schemas["Schedule"]} plan
 * @returns {Series[]}
 */
function powerSeries({ intervals, assets }) {
  const net = intervals.map(({ import_mw, export_mw }) => import_mw - export_mw);
  const parts = assets.flatMap(({ name, type }, n) => {
    const sign = type === "pump_station" || type === "flexible_load" ? 1 : -1;
    return type === "boiler" ? [] : [{ label: name, colour: lineStyle(n).colour, readings: intervals.map((interval) => sign * interval.assets[name].power_mw) }];
  });
  const fixed = net.map((mw, i) => parts.reduce((rest, { readings }) => rest - readings[i], mw));
  if (fixed.some((mw) => Math.abs(mw) > 1e-4)) parts.unshift({ label: "Fixed demand", colour: "shade", readings: fixed });
  const [drawn, supplied] = [net.map(() => 0), net.map(() => 0)];
  const stacked = parts.map((part) => ({
    ...part,
    lower: part.readings.map((mw, i) => (mw < 0 ? (supplied[i] += mw) : drawn[i])),
    values: part.readings.map((mw, i) => (mw < 0 ? supplied[i] - mw : (drawn[i] += mw))),
  }));
  return [...stacked, { label: "From the grid", colour: "ink", values: net }];
}

/**
 * @param {Market} market
 * @param {Schemas["Schedule"]} plan
 */
function planCard(market, plan) {
  const { intervals, assets, model, as_of } = plan;
  const { clock } = market;
  const common = { ...overTime(clock, edgesOf(intervals)), group: "plan" };
  /**
   * A chart of the assets that have some figure, if any do.
   * @param {string} label
   * @param {string} unit
   * @param {(operation: Schemas["AssetOperation"]) => number | undefined} read
   */
  function assetChart(label, unit, read) {
    const having = assets.map(({ name }, n) => ({ label: name, colour: lineStyle(n).colour, values: intervals.map((interval) => read(interval.assets[name]) ?? null) })).filter(({ values }) => values.some(Boolean));
    const series = having.map((one, n) => ({ ...one, look: lineStyle(n).look }));
    return series.length > 0 && chart({ ...common, label, title: `${label}, ${unit}`, series, size: "short", y: linearAxis({ includes: [0], spacing: 22 }), format: (value) => `${decimal(value)} ${unit}` });
  }
  return card(
    "The plan",
    `${market.id} · model ${model?.name ?? ""} · as of ${clock.dateTime(as_of ?? intervals[0].start)} · times in ${clock.label} · levels at each interval's end`,
    chart({
      ...common, label: "Price", title: `Expected price, ${market.currency}/MWh`, size: "short", y: priceAxis(market), format: market.price,
      series: [{ label: "Price", colour: "ink", values: intervals.map(({ price }) => price) }],
    }),
    chart({ ...common, label: "Power", title: "MW drawn (+) and supplied (−)", y: linearAxis({ includes: [0] }), format: (mw) => `${decimal(mw)} MW`, series: powerSeries(plan) }),
    assetChart("Battery level", "MWh", ({ level_mwh }) => level_mwh),
    assetChart("Reservoir level", "m", ({ level_m }) => level_m),
    assetChart("Heat", "MW", ({ heat_mw }) => heat_mw),
  );
}

/**
 * @param {Market} market
 * @param {Schemas["Schedule"]} plan
 */
function breakdown({ money }, { costs, cost, assets, defaults }) {
  const parts = [...Object.entries(costs).filter(([, amount]) => amount !== 0), /** @type {const} */ (["total", cost])];
  return columns(
    card("Costs", "Earnings are negative", table("Costs", parts, [["Part", ([name]) => words(name)], ["Cost", ([, amount]) => money(amount)]])),
    assets.length > 0 &&
      card(
        "Assets",
        "",
        table("Assets", assets, [
          ["Asset", ({ name }) => name],
          ["Made, MWh", ({ produced_mwh }) => decimal(produced_mwh)],
          ["Used, MWh", ({ consumed_mwh }) => decimal(consumed_mwh)],
          ["Starts", ({ starts }) => whole(starts)],
          ["Own cost", ({ cost }) => money(cost)],
        ]),
        defaults.length > 0 &&
          disclosure("assumed", "What was assumed", () => [table("Assumed", defaults, [["Of", ({ asset }) => asset ?? "The site"], ["Field", ({ field }) => field, "text"], ["Value", ({ value }) => value, "prose"]])]),
      ),
  );
}

/** @type {Page} */
export const schedule = {
  path: "schedule",
  regional: true,
  sidebar: true,
  refresh: 300,
  controls: async (context) => [pricesCard(context, horizonSelect()), await siteEditor(context)],
  async load(context) {
    const { market, ask } = context;
    if (!market.prices) return noPrices(market.id);
    const body = { site: await chosenSite(context), region: market.id, horizon: param("horizon"), step: param("step"), model: param("model"), as_of: param("as_of") };
    const planCall = call("post", "/v1/schedules", { query: { wait: "0s" }, body });
    const plan = await ask(planCall);
    return { warnings: plan.warnings, content: [headlines(market, plan), planCard(market, plan), breakdown(market, plan)], sources: [{ name: "Plan", calls: [planCall] }] };
  },
};
