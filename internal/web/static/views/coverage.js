// What is stored, and where it has gaps.

import { get } from "../app/api.js";
import { isStale, marketOf } from "../app/catalogue.js";
import { Clock } from "../app/clock.js";
import { age, counted, lapse, whole, words } from "../app/format.js";
import { param } from "../app/route.js";
import { badge, card, simulatedBadge, table } from "../ui/blocks.js";
import { regionChoice, select } from "../ui/controls.js";
import { disclosure, h } from "../ui/dom.js";
import { noPrices } from "../ui/notices.js";

/** AEMO's tables keep the NEM's time. */
const nem = new Clock("+10:00");

/**
 * A bar over the region's whole range, filled where the series has values.
 * @param {Schemas["SeriesCoverage"]} series
 * @param {number} from
 * @param {number} to
 */
function timeline(series, from, to) {
  /** @type {(kind: string, start: string, end: string) => HTMLElement} */
  const stretch = (kind, start, end) => {
    const part = h("span", kind);
    part.style.left = `${(100 * (Date.parse(start) - from)) / (to - from)}%`;
    part.style.width = `${(100 * (Date.parse(end) - Date.parse(start))) / (to - from)}%`;
    return part;
  };
  return h("span", { className: "timeline", ariaHidden: "true" }, stretch("stored", series.from, series.to), ...series.gaps.map(({ start, end }) => stretch("gap", start, end)));
}

/**
 * @param {Market} market
 * @param {Schemas["SeriesCoverage"][]} all
 */
function regionCard(market, all) {
  const { id, clock } = market;
  const [from, to] = [Math.min(...all.map((series) => Date.parse(series.from))), Math.max(...all.map((series) => Date.parse(series.to)))];
  const rank = (/** @type {Schemas["SeriesCoverage"]} */ { name }) => ["demand", "price"].indexOf(name);
  const gaps = all.flatMap(({ name, step, gaps }) => gaps.map((gap) => ({ name, step, ...gap }))).sort((a, b) => Date.parse(b.start) - Date.parse(a.start));
  return card(
    market.name === id ? id : `${id} · ${market.name}`,
    h("span", {}, simulatedBadge(market), ` Times in ${clock.label}`, ...[...new Set(all.map(({ credit }) => credit))].map((credit) => credit && ` · ${credit}`)),
    table(`Series of ${id}`, all.toSorted((a, b) => rank(b) - rank(a)), [
      ["Series", ({ name }) => h("span", "series", name)],
      ["Step", ({ step }) => step, "text"],
      ["From", (series) => clock.dateTime(series.from)],
      ["Stored", (series) => timeline(series, from, to), "text"],
      ["To", (series) => clock.dateTime(series.to)],
      ["Age", (series) => (series.name === "price" && series.to === market.prices?.to && isStale(series) ? badge(age(series.age_seconds), "warn") : age(series.age_seconds))],
      ["Values", ({ intervals }) => whole(intervals)],
      ["Gaps", ({ gap_count }) => (gap_count ? badge(counted(gap_count, "gap"), "warn") : "None")],
    ]),
    gaps.length > 0 &&
      disclosure(`gaps-${id}`, "List the gaps, which importing or syncing those times fills", () => [
        table(`Gaps of ${id}`, gaps, [
          ["Series", ({ name, step }) => `${name}, ${step}`],
          ["From", ({ start }) => clock.dateTime(start)],
          ["To", ({ end }) => clock.dateTime(end)],
          ["Length", ({ start, end }) => lapse((Date.parse(end) - Date.parse(start)) / 1000)],
        ]),
      ]),
  );
}

/** @type {Page} */
export const coverage = {
  path: "data/coverage",
  tab: "Coverage",
  refresh: 300,
  controls: ({ markets }) => [select("Region", "region", [["", "All regions"], ...markets.map(regionChoice)])],
  async load({ markets, ask }) {
    const only = param("region") && marketOf(markets, param("region") ?? "").id;
    const coverageCall = get("/v1/coverage", { region: only });
    const { series, vintages, tables } = await ask(coverageCall);
    const stored = markets.map((market) => ({ market, all: series.filter(({ region }) => region === market.id) })).filter(({ all }) => all.length > 0);
    const sources = [{ name: "Coverage", calls: [coverageCall] }];
    if (!stored.length && !vintages.length && (only || !tables.length)) return { ...noPrices(only), sources };
    /** @type {(subject: string, time: string) => string} */
    const when = (subject, time) => {
      const clock = markets.find(({ id }) => id === subject)?.clock ?? nem;
      return `${clock.dateTime(time)} ${clock.label}`;
    };
    return {
      sources,
      content: [
        ...stored.map(({ market, all }) => regionCard(market, all)),
        vintages.length > 0 &&
          card("Other people's forecasts", [...new Set(vintages.map(({ credit }) => credit))].filter(Boolean).join(" · "), table("Forecast runs", vintages, [
            ["Of", ({ subject }) => subject],
            ["Source", ({ source }) => source, "text"],
            ["Series", ({ series, step }) => `${series}, ${step}`, "text"],
            ["From", ({ subject, from }) => when(subject, from)],
            ["To", ({ subject, to }) => when(subject, to)],
            ["Latest run", ({ subject, last_known_at }) => when(subject, last_known_at)],
          ])),
        tables.length > 0 &&
          card("Bids, flows and dispatch", `Of all regions. Times in ${nem.label}`, table("Tables", tables, [["Table", ({ name }) => words(name)], ["From", ({ from }) => nem.dateTime(from)], ["To", ({ to }) => nem.dateTime(to)]])),
      ],
    };
  },
};
