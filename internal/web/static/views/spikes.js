// The episodes in which the price was above a threshold.

import { get } from "../app/api.js";
import { bidRange } from "../app/catalogue.js";
import { day, hour } from "../app/clock.js";
import { highest } from "../app/figures.js";
import { whole } from "../app/format.js";
import { address, param } from "../app/route.js";
import { priceAxis, timeAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { edgesBetween } from "../charts/grid.js";
import { card, table, tile, tiles } from "../ui/blocks.js";
import { dateRange, numberParam, rangeInputs, regionSelect, thresholdInput } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { emptyState, noPrices } from "../ui/notices.js";

const defaultDays = 90;

/** @param {number} minutes */
const length = (minutes) => (minutes < 60 ? `${minutes} min` : `${whole(Math.floor(minutes / 60))} h ${minutes % 60} min`);

/**
 * @param {Market} market
 * @param {{from: string, to: string}} range
 * @param {Schemas["SpikeEpisodeList"]} list
 */
function peaksCard(market, { from, to }, { episodes, unit, threshold }) {
  const { clock } = market;
  const edges = edgesBetween(clock.wall(clock.read(from)), clock.wall(clock.read(to)) + day, day).map((wall) => clock.instant(wall));
  /** @type {Map<string, number>} */
  const peaks = new Map();
  for (const { peak, peak_start } of episodes) peaks.set(clock.isoDate(peak_start), Math.max(peak, peaks.get(clock.isoDate(peak_start)) ?? -Infinity));
  return card(
    "Each day's highest spike",
    `${market.id} · ${unit}`,
    chart({
      label: "Highest spikes", bars: true, edges, heading: `Day (${clock.label})`, name: (i) => clock.date(edges[i]), x: timeAxis(clock), y: { ...priceAxis(market), includes: [0] }, format: market.price,
      marks: [{ y: threshold, label: "" }],
      series: [{ label: "Peak", colour: "spike", look: "area", values: edges.slice(0, -1).map((start) => peaks.get(clock.isoDate(start)) ?? null) }],
    }),
  );
}

/**
 * @param {Context} context
 * @param {Schemas["SpikeEpisode"][]} episodes
 */
function episodesCard(context, episodes) {
  const { id, clock, price } = context.market;
  const bids = bidRange(context);
  /** @param {Schemas["SpikeEpisode"]} episode */
  const links = ({ start, peak_start }) =>
    h(
      "span",
      "links",
      h("a", { href: address("forecast", { region: id, threshold: param("threshold"), as_of: clock.stamp(Math.floor(Date.parse(start) / hour) * hour - 3 * hour) }) }, "The forecast before"),
      bids && Date.parse(peak_start) >= Date.parse(bids.from) && Date.parse(peak_start) < Date.parse(bids.to) &&
        h("a", { href: address("market/offers", { region: id, at: clock.stamp(peak_start) }) }, "Offers at the peak"),
    );
  return card(
    "Episodes",
    "The latest first. A lull of up to 30 minutes does not end one.",
    table("Episodes", episodes.toReversed(), [
      [`Start (${clock.label})`, ({ start }) => clock.dateTime(start)],
      ["Minutes", ({ minutes }) => whole(minutes)],
      ["Minutes above", ({ minutes_above }) => whole(minutes_above)],
      ["Peak", ({ peak }) => price(peak)],
      ["Mean price", ({ mean_price }) => price(mean_price)],
      ["See", links, "text"],
    ]),
  );
}

/** @type {Page} */
export const spikes = {
  path: "market/spikes",
  tab: "Spikes",
  regional: true,
  refresh: 300,
  controls: (context) => [regionSelect(context, ["threshold"]), ...rangeInputs(context.market, defaultDays), thresholdInput(context.market)],
  async load(context) {
    const { market, ask } = context;
    if (!market.prices) return noPrices(market.id);
    const range = dateRange(market, defaultDays);
    const listCall = get("/v1/analysis/spikes", { region: market.id, ...range, threshold: numberParam("threshold") });
    const list = await ask(listCall);
    const { episodes, warnings, threshold } = list;
    const sources = [{ name: "Episodes", calls: [listCall] }];
    if (!episodes.length) return { warnings, sources, content: [emptyState(`No price was above ${market.money(threshold)}`, "Widen the range of days, or lower the threshold.")] };
    const [dearest, longest] = [highest(episodes, ({ peak }) => peak), highest(episodes, ({ minutes }) => minutes)];
    return {
      warnings,
      sources,
      content: [
        tiles(
          tile("Episodes", whole(episodes.length), `Above ${market.money(threshold)}, on prices of ${list.step}`),
          tile("Time above", length(episodes.reduce((sum, { minutes_above }) => sum + minutes_above, 0)), "In all"),
          tile("Highest price", market.price(dearest.peak), market.clock.dateTime(dearest.peak_start)),
          tile("Longest episode", length(longest.minutes), market.clock.dateTime(longest.start)),
        ),
        peaksCard(market, range, list),
        episodesCard(context, episodes),
      ],
    };
  },
};
