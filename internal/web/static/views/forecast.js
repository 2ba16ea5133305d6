// One region's price, spike and load forecasts, now or as of an earlier time.

import { Failure, get, orRefusal } from "../app/api.js";
import { latestSeries } from "../app/catalogue.js";
import { day, duration, hour } from "../app/clock.js";
import { highest, mean } from "../app/figures.js";
import { chance, megawatts, roundPercent, sentence } from "../app/format.js";
import { awaitedFit } from "../app/rest.js";
import { param } from "../app/route.js";
import { linearAxis, priceAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { edgesAround, fan } from "../charts/fan.js";
import { onGrid, overTime } from "../charts/grid.js";
import { card, tile, tiles } from "../ui/blocks.js";
import { horizonSelect, modelSelect, numberParam, regionSelect, select, showTime, stepSelect, thresholdInput, timeTravel } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { noPrices, warningList } from "../ui/notices.js";

/** @import { Series } from "../charts/plot.js" */
/** @typedef {Awaited<ReturnType<typeof withOutcome>>} Panel */

/** The end of the latest price, which moves on while the controls stay. */
let latestEnd = 0;

/**
 * A forecast with what happened around it, and the operator's forecast as it stood at the origin.
 * @param {Context} context
 * @param {Schemas["Forecast"]} forecast
 * @param {"price" | "demand"} series
 * @param {number[]} edges
 */
async function withOutcome({ ask, market, coverage }, forecast, series, edges) {
  const query = { region: market.id, series, to: market.clock.stamp(edges[edges.length - 1]) };
  const runs = coverage.vintages.find((vintage) => vintage.subject === market.id && vintage.source === "predispatch" && vintage.series === series);
  const historyCall = get("/v1/history", { ...query, from: market.clock.stamp(edges[0]), step: forecast.step });
  const [history, operator] = await Promise.all([
    ask(historyCall),
    runs && ask(get("/v1/vintages", { ...query, source: runs.source, step: runs.step, from: market.clock.stamp(Date.parse(forecast.intervals[0].start)), as_of: forecast.as_of })),
  ]);
  const first = Date.parse(forecast.intervals[0].start);
  const values = onGrid(edges, operator?.intervals ?? [], ({ value }) => value).map((value, i) => (edges[i] < first ? null : value));
  /** @type {Series[]} */
  const predispatch = values.some((value) => value !== null) ? [{ label: "Pre-dispatch", colour: "line-1", look: "dashed", values }] : [];
  return { forecast, edges, history, historyCall, predispatch };
}

/**
 * @param {Market} market
 * @param {Panel} panel
 */
const about = ({ clock }, { forecast, history }) =>
  `${forecast.unit} · model ${forecast.model.name} · as of ${clock.dateTime(forecast.as_of)} · times in ${clock.label}${history.credit && ` · ${history.credit}`}`;

/**
 * @param {Market} market
 * @param {Panel} panel
 */
function priceCard(market, panel) {
  const { forecast, edges, history, predispatch } = panel;
  const origin = { x: Date.parse(forecast.as_of), label: "" };
  const above = `above ${market.money(forecast.threshold)}`;
  const drawn = fan(market, edges, forecast, history.intervals, [
    { label: "Mean", colour: "line-0", look: "dotted", values: onGrid(edges, forecast.intervals, ({ mean }) => mean) },
    ...predispatch,
  ]);
  const even = param("scale") === "linear";
  return card(
    `${market.id} price`,
    about(market, panel),
    chart({
      ...drawn, label: "Price", size: "tall", group: "forecast", format: market.price,
      y: even ? linearAxis({ label: priceAxis(market).label, spacing: 36 }) : priceAxis(market),
      marks: [{ ...origin, label: "Forecast from here" }, { y: forecast.threshold, label: "Spike threshold" }],
    }),
    chart({
      ...overTime(market.clock, edges), label: "Spike probability", title: `Chance of a spike ${above}`, size: "short", group: "forecast", format: chance, start: drawn.start, marks: [origin],
      y: linearAxis({ label: roundPercent, includes: [0, 0.02], spacing: 22 }),
      series: [
        { label: "Below zero", colour: "surface", values: [], readings: onGrid(edges, forecast.intervals, ({ p_negative }) => p_negative) },
        { label: `Spike ${above}`, colour: "spike", look: "area", values: onGrid(edges, forecast.intervals, ({ p_above }) => p_above) },
      ],
    }),
  );
}

/**
 * @param {Market} market
 * @param {Panel | Failure} panel
 * @param {string} priceOrigin The page already says if that is stale.
 */
function loadCard(market, panel, priceOrigin) {
  if (panel instanceof Failure) return card(`${market.id} load`, "", h("p", "note", `There is no forecast. ${sentence(panel.message)}`));
  const { forecast, edges, history, predispatch } = panel;
  return card(
    `${market.id} load`,
    about(market, panel),
    warningList(forecast.warnings.filter(({ code }) => code !== "simulated" && (code !== "stale" || forecast.as_of !== priceOrigin)), "load"),
    chart({ ...fan(market, edges, forecast, history.intervals, predispatch), label: "Load", group: "forecast", y: linearAxis(), format: megawatts, marks: [{ x: Date.parse(forecast.as_of), label: "" }] }),
  );
}

/**
 * How an old forecast has fared.
 * @param {Market} market
 * @param {Panel} panel
 */
function outcomeTile(market, { forecast, history }) {
  const actuals = new Map(history.intervals.map(({ start, value }) => [start, value]));
  const known = forecast.intervals.flatMap(({ start, median, quantiles }) => {
    const actual = actuals.get(start);
    return actual == null ? [] : [{ error: Math.abs(actual - median), within: actual >= quantiles["0.05"] && actual <= quantiles["0.95"] }];
  });
  const note = `Median's MAE: ${market.price(mean(known.map(({ error }) => error)))}`;
  return known.length > 0 && tile("Actuals within 5–95%", `${known.filter(({ within }) => within).length} of ${known.length}`, note);
}

/**
 * @param {Market} market
 * @param {Panel} panel
 * @param {Schemas["HistoryInterval"] | undefined} last
 * @param {Schemas["SpikeDay"][]} days
 */
function headlines(market, panel, last, days) {
  const { clock, price } = market;
  const { intervals, threshold } = panel.forecast;
  const dearest = highest(intervals, ({ median }) => median);
  const riskiest = highest(intervals, ({ p_above }) => p_above);
  const worstDay = days.length ? highest(days, ({ probability }) => probability ?? -1) : undefined;
  return tiles(
    last && tile(param("as_of") ? "Last price then" : "Latest price", price(last.value), clock.interval(last.start, last.end)),
    tile("Expected average", price(mean(intervals.map(({ mean }) => mean))), `Over ${param("horizon") ?? "24h"}, with spikes`),
    tile("Highest median", price(dearest.median), clock.interval(dearest.start, dearest.end)),
    tile("Highest spike chance", chance(riskiest.p_above), clock.interval(riskiest.start, riskiest.end)),
    worstDay?.probability != null && tile(`Any spike on ${clock.day(clock.read(worstDay.date))}`, chance(worstDay.probability), `Above ${market.money(threshold)}`),
    outcomeTile(market, panel),
  );
}

/** @type {Page} */
export const forecast = {
  path: "forecast",
  regional: true,
  crowded: true,
  refresh: 30,
  controls(context) {
    const { market } = context;
    if (!market.prices) return [regionSelect(context)];
    latestEnd = Date.parse(market.prices.to);
    return [
      regionSelect(context, ["step", "threshold"]),
      horizonSelect(),
      stepSelect(),
      modelSelect(context, "Price model"),
      modelSelect(context, "Load model", "load_model", "load"),
      thresholdInput(market),
      select("Scale", "scale", [["", "Compressed"], ["linear", "Linear"]]),
      timeTravel("As of", "as_of", market, [["−1d", -day], ["−1h", -hour], ["+1h", hour], ["+1d", day]], () => latestEnd),
    ];
  },
  async load(context) {
    const { market, ask } = context;
    if (!market.prices) return noPrices(market.id);
    latestEnd = Date.parse(market.prices.to);
    const query = { region: market.id, horizon: param("horizon"), step: param("step"), as_of: param("as_of"), wait: "0s" };
    const priceQuery = { ...query, model: param("model"), threshold: numberParam("threshold") };
    const priceCall = get("/v1/forecast/price", priceQuery);
    const loadCall = get("/v1/forecast/load", { ...query, model: param("load_model") });
    const [prices, spikes, loads] = await Promise.all([
      ask(priceCall),
      orRefusal(ask(get("/v1/forecast/spike", priceQuery))),
      latestSeries(context.coverage, market.id, "demand") ? orRefusal(ask(loadCall)) : new Failure(`${market.id} has no demand; import some to forecast its load`, 422),
    ]);
    const past = Math.min(Math.max(duration(query.horizon ?? "24h"), 3 * hour), 3 * day);
    const edges = edgesAround(prices, past);
    const origin = Date.parse(prices.as_of);
    const [price, load, recent] = await Promise.all([
      withOutcome(context, prices, "price", edges),
      loads instanceof Failure ? loads : withOutcome(context, loads, "demand", loads.step === prices.step && Math.abs(Date.parse(loads.as_of) - origin) < past ? edges : edgesAround(loads, past)),
      ask(get("/v1/history", { region: market.id, from: market.clock.stamp(origin - 2 * hour), to: prices.as_of })),
    ]);
    showTime("as_of", market, prices.as_of);
    const last = recent.intervals.findLast(({ end, value }) => value !== null && Date.parse(end) <= origin);
    return {
      warnings: prices.warnings,
      awaited: loads instanceof Failure ? [] : loads.warnings.flatMap((warning) => awaitedFit(warning) ?? []),
      content: [headlines(market, price, last, spikes instanceof Failure ? [] : spikes.days), priceCard(market, price), loadCard(market, load, prices.as_of)],
      sources: [{ name: "Price", calls: [priceCall] }, ...(loads instanceof Failure ? [] : [{ name: "Load", calls: [loadCall] }]), { name: "Actuals", calls: [price.historyCall] }],
    };
  },
};
