// The regions, data and models that the service has, which every page needs.

import { Failure, get, send } from "./api.js";
import { Clock, duration, minute } from "./clock.js";
import { highest } from "./figures.js";
import { currency } from "./format.js";
import { param, settle } from "./route.js";

/** Moving between pages reuses a catalogue of up to this age, in milliseconds. */
const shelfLife = 20_000;

/** @type {{catalogue: Catalogue, at: number} | undefined} */
let kept;

export function forgetCatalogue() {
  kept = undefined;
}

/** @param {AbortSignal} signal */
async function readCatalogue(signal) {
  if (!kept || Date.now() - kept.at > shelfLife) {
    const [{ regions }, coverage, { models }] = await Promise.all([send(get("/v1/regions"), signal), send(get("/v1/coverage", { brief: true }), signal), send(get("/v1/models"), signal)]);
    kept = { catalogue: { regions, coverage, models }, at: Date.now() };
  }
  return kept.catalogue;
}

/**
 * The stored series of a name that ends last, at whichever step.
 * @param {Schemas["Coverage"]} coverage
 * @param {string} region
 * @param {string} name
 */
export function latestSeries(coverage, region, name) {
  const stored = coverage.series.filter((series) => series.region === region && series.name === name);
  return stored.length ? highest(stored, (series) => Date.parse(series.to)) : undefined;
}

/**
 * The time that a region's bids cover, which is that of the series derived from them.
 * @param {Context} context
 */
export const bidRange = ({ coverage, market }) => coverage.series.find(({ region, name }) => region === market.id && name.startsWith("offered_up_to_"));

/**
 * As for a forecast's warning: older than 30 minutes and than two intervals.
 * @param {Schemas["SeriesCoverage"]} series
 */
export const isStale = (series) => series.age_seconds * 1000 > Math.max(30 * minute, 2 * duration(series.step));

/**
 * @param {Market[]} markets
 * @param {string} id
 */
export function marketOf(markets, id) {
  const found = markets.find((market) => market.id.toUpperCase() === id.toUpperCase()) ?? markets.find((market) => market.id === `${id.toUpperCase()}1`);
  if (!found) throw new Failure(`This service has no region “${id}”.`, 404);
  return found;
}

/**
 * @param {Page} page
 * @param {AbortSignal} signal
 * @returns {Promise<Context>}
 */
export async function contextFor(page, signal) {
  const catalogue = await readCatalogue(signal);
  signal.throwIfAborted();
  const markets = catalogue.regions.map((region) => ({
    ...region,
    clock: new Clock(region.timezone),
    price: currency(region.currency, 2),
    money: currency(region.currency, 0),
    prices: latestSeries(catalogue.coverage, region.id, "price"),
  }));
  const named = page.regional && param("region");
  const market = named ? marketOf(markets, named) : highest(markets, ({ prices }) => (prices ? -Math.max(prices.age_seconds, 3600) : -Infinity));
  if (page.regional && (named || market.prices)) settle({ region: market.id });
  return { ...catalogue, markets, market, ask: (call) => send(call, signal) };
}
