// Every region at a glance.

import { Failure, get, orRefusal } from "../app/api.js";
import { isStale } from "../app/catalogue.js";
import { hour } from "../app/clock.js";
import { rowsOf } from "../app/export.js";
import { highest } from "../app/figures.js";
import { age, chance, sentence } from "../app/format.js";
import { address, param } from "../app/route.js";
import { priceAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { edgesAround, fan } from "../charts/fan.js";
import { badge, simulatedBadge } from "../ui/blocks.js";
import { horizonSelect, modelSelect, select } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { noPrices } from "../ui/notices.js";

const perPage = 12;
const past = 12 * hour;

/** @typedef {Awaited<ReturnType<typeof outlookOf>>} Outlook */

/** @param {Context} context */
const priced = ({ markets }) => markets.flatMap((market) => (market.prices ? [{ market, prices: market.prices }] : []));

/**
 * @param {Context} context
 * @param {ReturnType<typeof priced>[number]} subject
 */
async function outlookOf({ ask }, { market, prices }) {
  const forecastCall = get("/v1/forecast/price", { region: market.id, horizon: param("horizon"), model: param("model"), wait: "0s" });
  const historyCall = get("/v1/history", { region: market.id, from: market.clock.stamp(Date.parse(prices.to) - past), step: prices.step });
  const [forecast, history] = await Promise.all([orRefusal(ask(forecastCall)), ask(historyCall)]);
  const peak = forecast instanceof Failure ? undefined : highest(forecast.intervals, ({ p_above }) => p_above);
  return { market, prices, forecast, history, peak, latest: history.intervals.at(-1), calls: [historyCall, forecastCall] };
}

/**
 * @param {Market} market
 * @param {Schemas["Forecast"]} forecast
 */
function nextHours({ clock, price }, { intervals }) {
  const first = Date.parse(intervals[0].start);
  const shown = intervals.filter(({ start }) => [0, 1, 2, 3].includes((Date.parse(start) - first) / hour));
  return h("dl", { className: "next", ariaLabel: "Median prices of the next hours" }, ...shown.map(({ start, median }) => h("div", {}, h("dt", {}, clock.time(start)), h("dd", {}, price(median)))));
}

/**
 * @param {Market} market
 * @param {Schemas["ForecastInterval"]} peak
 */
const spikeRisk = ({ clock, money, spike_threshold }, { p_above, start }) =>
  h(
    "p",
    "spike-risk",
    p_above >= 0.2 ? badge("High spike risk", "bad") : p_above >= 0.05 ? badge("Raised spike risk", "warn") : badge("Low spike risk"),
    h("span", {}, p_above ? `${chance(p_above)} above ${money(spike_threshold)} at ${clock.time(start)}` : `None above ${money(spike_threshold)} is forecast`),
  );

/** @param {Outlook} outlook */
function regionCard({ market, prices, forecast, history, peak, latest }) {
  const { id, name, clock } = market;
  const link = h("a", { id: `open-${id}`, href: address("forecast", { region: id, horizon: param("horizon"), model: param("model") }) }, id);
  return h(
    "section",
    { className: "card region", id: `region-${id}` },
    h("header", {}, h("h2", {}, link, " ", name !== id && h("small", {}, name)), simulatedBadge(market), isStale(prices) ? badge(`Stale: ${age(prices.age_seconds)}`, "warn") : badge(age(prices.age_seconds), "good")),
    h("p", "latest", h("span", "value", market.price(latest?.value)), h("span", "note", `${history.unit}, to ${clock.dateTime(latest?.end ?? prices.to)} ${clock.label}`)),
    ...(forecast instanceof Failure
      ? [h("p", "note", `There is no forecast. ${sentence(forecast.message)}`)]
      : [
          chart({ ...fan(market, edgesAround(forecast, past), forecast, history.intervals), label: `Price of ${id}`, y: priceAxis(market), format: market.price, size: "short", bare: true }),
          nextHours(market, forecast),
          peak && spikeRisk(market, peak),
        ]),
  );
}

/** @param {Outlook} outlook */
function rowOf({ market, prices, forecast, peak, latest }) {
  const made = forecast instanceof Failure ? undefined : forecast;
  return {
    region: market.id, simulated: market.simulated, currency: market.currency, latest_price: latest?.value, latest_end: latest?.end, age_seconds: prices.age_seconds,
    model: made?.model.name, next_median: made?.intervals[0].median, threshold: made?.threshold, peak_p_above: peak?.p_above, peak_start: peak?.start,
  };
}

/** @type {Page} */
export const overview = {
  path: "overview",
  refresh: 30,
  controls(context) {
    const all = priced(context);
    const pages = Array.from({ length: Math.ceil(all.length / perPage) }, (_, i) => all.slice(i * perPage, (i + 1) * perPage));
    if (!all.length) return [];
    return [
      pages.length > 1 && select("Regions", "page", pages.map((page, i) => [String(i + 1), `${page[0].market.id} to ${page[page.length - 1].market.id}`]), { fallback: "1" }),
      horizonSelect(),
      modelSelect(context),
    ];
  },
  async load(context) {
    const all = priced(context);
    if (!all.length) return noPrices();
    const page = Math.min(Math.max(Number(param("page")) || 1, 1), Math.ceil(all.length / perPage));
    const outlooks = await Promise.all(all.slice((page - 1) * perPage, page * perPage).map((subject) => outlookOf(context, subject)));
    const idle = context.markets.filter((market) => !market.prices).map(({ id }) => id);
    const columns = /** @type {const} */ (["region", "simulated", "currency", "latest_price", "latest_end", "age_seconds", "model", "next_median", "threshold", "peak_p_above", "peak_start"]);
    return {
      // Each card has its own badges for these two.
      warnings: outlooks.flatMap(({ market, forecast }) =>
        (forecast instanceof Failure ? [] : forecast.warnings).filter(({ code }) => code !== "stale" && code !== "simulated").map(({ code, message }) => ({ code, message: `${market.id}: ${message}` })),
      ),
      content: [
        h("div", "regions", ...outlooks.map(regionCard)),
        h(
          "p",
          "note",
          "Each chart shows the actual price, and then the median within bands that reach from 5% to 95%. Beneath it are the next hours' medians, and the interval most likely to spike. ",
          idle.length > 0 && `There are no prices for ${idle.slice(0, 20).join(", ")}${idle.length > 20 ? " and others" : ""}. `,
          (idle.length > 0 || outlooks.some(({ prices }) => isStale(prices))) && h("a", { href: address("data/import") }, "Import newer data"),
        ),
      ],
      sources: [{ name: "Regions", calls: outlooks.flatMap(({ calls }) => calls), rows: rowsOf([...columns], outlooks.map(rowOf)) }],
    };
  },
};
