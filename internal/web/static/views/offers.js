// The generators' offers for one interval, beside those of an earlier one.

import { Failure, get, orRefusal } from "../app/api.js";
import { bidRange } from "../app/catalogue.js";
import { duration, hour, minute } from "../app/clock.js";
import { megawatts, plain, whole } from "../app/format.js";
import { address, param } from "../app/route.js";
import { linearAxis, priceAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { card, table, tile, tiles } from "../ui/blocks.js";
import { regionSelect, select, showTime, timeTravel } from "../ui/controls.js";
import { disclosure, h } from "../ui/dom.js";
import { emptyState } from "../ui/notices.js";

/** @import { Series } from "../charts/plot.js" */

/** The start of the last interval that has bids. */
let latestStart = 0;

/** @param {Context} context */
function noteLatest(context) {
  const stored = bidRange(context);
  latestStart = stored ? Date.parse(stored.to) - 5 * minute : 0;
  return latestStart > 0;
}

/**
 * The offer that covers the MW up to each edge but the first.
 * @param {Schemas["OfferCurve"]} curve
 * @param {number[]} edges
 */
const offersAt = ({ offers }, edges) => edges.slice(1).map((mw) => offers.find(({ cumulative_mw }) => cumulative_mw >= mw));

/**
 * @param {Market} market
 * @param {Schemas["OfferCurve"]} curve
 * @param {Schemas["OfferCurve"] | undefined} earlier
 * @param {number | null | undefined} price
 */
function curveCard(market, curve, earlier, price) {
  const { clock } = market;
  const edges = [...new Set([0, ...[...curve.offers, ...(earlier?.offers ?? [])].map(({ cumulative_mw }) => cumulative_mw)])].sort((a, b) => a - b);
  const offers = offersAt(curve, edges);
  /** @type {(of: Schemas["OfferCurve"]) => Pick<Series, "label" | "values">} */
  const line = (of) => ({ label: clock.interval(of.start, of.end), values: offersAt(of, edges).map((offer) => offer?.price ?? null) });
  /** @type {Series[]} */
  const before = earlier ? [{ ...line(earlier), colour: "line-1", look: "dashed" }] : [];
  return card(
    `${market.id} offer curve`,
    `${market.currency}/MWh by the MW on offer, adjusted for losses · ${clock.dateTime(curve.start)} ${clock.label}`,
    chart({
      label: "Offer curve", size: "tall", edges, heading: "MW", name: (i) => `${whole(edges[i])} to ${megawatts(edges[i + 1])}${offers[i] ? `, ${offers[i].unit}` : ""}`,
      x: linearAxis({ label: megawatts, spacing: 80 }), y: priceAxis(market), format: market.price,
      marks: price == null ? [] : [{ y: price, label: `Price ${market.price(price)}` }],
      series: [...before, { ...line(curve), colour: "line-0" }],
    }),
    disclosure("offers", "Show each unit's offers", () => [
      table("Offers", curve.offers, [
        ["Unit", ({ unit }) => unit],
        ["Band", ({ band }) => String(band)],
        ["Price", ({ price }) => market.price(price)],
        ["MW", ({ mw }) => plain(mw)],
        ["Cumulative MW", ({ cumulative_mw }) => whole(cumulative_mw)],
      ]),
    ]),
  );
}

/** @type {Page} */
export const offers = {
  path: "market/offers",
  tab: "Offers",
  regional: true,
  refresh: 300,
  controls: (context) => [
    regionSelect(context),
    ...(noteLatest(context)
      ? [
          select("Compare with", "before", [["none", "Nothing"], ["5m", "5 minutes before"], ["30m", "30 minutes before"], ["1h", "An hour before"], ["24h", "A day before"]], { fallback: "1h" }),
          timeTravel("Interval from", "at", context.market, [["−1h", -hour], ["−5m", -5 * minute], ["+5m", 5 * minute], ["+1h", hour]], () => latestStart),
        ]
      : []),
  ],
  async load(context) {
    const { market, ask } = context;
    const curveCall = get("/v1/bids/curve", { region: market.id, at: param("at"), price: market.spike_threshold });
    const curve = noteLatest(context) ? await orRefusal(ask(curveCall)) : new Failure("import AEMO's BIDPEROFFER_D, BIDDAYOFFER_D and DUDETAILSUMMARY, or add bids to MERITCAST_SYNC", 422);
    if (curve instanceof Failure) {
      return { content: [emptyState("There are no bids to show", curve.message, h("a", { className: "button primary", href: address("data/import") }, "Import a file"))] };
    }
    const lag = duration(param("before") ?? "1h");
    const [earlier, { intervals: [interval] }] = await Promise.all([
      lag ? orRefusal(ask(get("/v1/bids/curve", { region: market.id, at: market.clock.stamp(Date.parse(curve.start) - lag), price: market.spike_threshold }))) : undefined,
      ask(get("/v1/history", { region: market.id, from: curve.start, to: curve.end })),
    ]);
    const compared = earlier instanceof Failure ? undefined : earlier;
    /** @param {number | null | undefined} mw */
    const then = (mw) => compared && `${megawatts(mw)} at ${market.clock.time(compared.start)}`;
    showTime("at", market, curve.start);
    return {
      warnings: [...curve.warnings, ...(earlier instanceof Failure ? [{ code: "no_comparison", message: earlier.message }] : [])],
      content: [
        tiles(
          tile("Price", market.price(interval?.value), market.clock.interval(curve.start, curve.end)),
          tile(`Offered up to ${market.money(market.spike_threshold)}`, megawatts(curve.offered_mw), then(compared?.offered_mw)),
          tile("Offered in all", megawatts(curve.total_mw), then(compared?.total_mw)),
          tile("Units", whole(curve.units), "With a bid for the interval"),
        ),
        curve.offers.length > 0 && curveCard(market, curve, compared, interval?.value),
      ],
      sources: [{ name: "Offers", calls: [curveCall] }],
    };
  },
};
