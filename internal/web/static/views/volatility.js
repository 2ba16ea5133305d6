// How much the hourly price moves, overall and by the hour of the day.

import { get } from "../app/api.js";
import { fixed, whole } from "../app/format.js";
import { param } from "../app/route.js";
import { linearAxis } from "../charts/axes.js";
import { chart, lineStyle } from "../charts/chart.js";
import { card, table, tile, tiles } from "../ui/blocks.js";
import { dateRange, rangeInputs, regionSelect, select } from "../ui/controls.js";
import { noPrices } from "../ui/notices.js";

const defaultDays = 365;
const index = fixed(3);

/** @type {Record<string, string>} */
const lagNames = { "1h": "Hour to hour", "24h": "Day to day", "168h": "Week to week" };

/** @param {number} hour */
const timeOfDay = (hour) => `${String(hour).padStart(2, "0")}:00`;

/** @type {Page} */
export const volatility = {
  path: "market/volatility",
  tab: "Volatility",
  regional: true,
  controls: (context) => [
    regionSelect(context),
    ...rangeInputs(context.market, defaultDays),
    select("Returns", "returns", [["asinh", "Asinh: keeps negative prices"], ["log", "Logarithmic"]], { fallback: "asinh" }),
  ],
  async load({ market, ask }) {
    if (!market.prices) return noPrices(market.id);
    const studyCall = get("/v1/analysis/volatility", { region: [market.id], ...dateRange(market, defaultDays), returns: param("returns") ?? "asinh" });
    const { lags, by_hour, mean_price, hours, returns, warnings } = await ask(studyCall);
    return {
      warnings,
      sources: [{ name: "Volatility", calls: [studyCall] }],
      content: [
        tiles(...lags.map(({ lag, volatility }) => tile(lagNames[lag], index(volatility), `Standard deviation of ${returns} returns`)), tile("Mean price", market.price(mean_price), `Over ${whole(hours)} hours`)),
        card(
          "Volatility by the hour of the day",
          `${market.id} · times in ${market.clock.label}`,
          chart({
            label: "Volatility by hour", size: "tall", heading: "Hour from", points: by_hour.map(({ hour }) => hour), name: (i) => timeOfDay(by_hour[i].hour), format: index,
            x: { label: timeOfDay, ticks: (_min, _max, pixels) => by_hour.map(({ hour }) => hour).filter((hour) => hour % (pixels < 500 ? 6 : 3) === 0) },
            y: linearAxis({ includes: [0], spacing: 40 }),
            series: lags.map(({ lag }, n) => ({ label: lagNames[lag], ...lineStyle(n), values: by_hour.map((hour) => hour.lags[n].volatility) })).reverse(),
          }),
        ),
        card(
          "Price velocity",
          "The mean size of a change, as a share of a mean price",
          table("Price velocity", lags, [
            ["Change", ({ lag }) => lagNames[lag]],
            ["Of the range's mean", ({ dvoa }) => index(dvoa)],
            ["Of each day's mean", ({ dvda }) => index(dvda)],
            ["Returns", ({ returns }) => whole(returns)],
            ["Left out", ({ left_out }) => whole(left_out)],
          ]),
        ),
      ],
    };
  },
};
