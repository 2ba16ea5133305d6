// The scores of the forecasts that the service has issued.

import { get } from "../app/api.js";
import { percent, whole } from "../app/format.js";
import { address, param } from "../app/route.js";
import { regionSelect, select, targetSelect } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { emptyState, noPrices } from "../ui/notices.js";
import { comparison } from "./comparison.js";

/** @type {Page} */
export const track = {
  path: "accuracy/live",
  tab: "Track record",
  regional: true,
  refresh: 60,
  controls: (context) => [regionSelect(context), targetSelect(), select("Issued in the last", "window", ["24h", "7d", "30d", "90d", "366d"], { fallback: "7d" })],
  async load({ market, ask }) {
    if (!market.prices) return noPrices(market.id);
    const query = { region: market.id, target: param("target"), window: param("window") };
    const scores = get("/v1/accuracy", query);
    const { regions: [record], warnings } = await ask(scores);
    const sources = [{ name: "Scores", calls: [scores] }, { name: "Forecasts", calls: [get("/v1/accuracy/forecasts", query)] }];
    if (!record?.models.some(({ overall }) => overall.count > 0)) {
      const empty = emptyState(
        "No forecast has been scored yet",
        `While the prices of ${market.id} are current, the service issues a forecast every half hour and scores it as the prices arrive. Keep it running, widen the window, or replay the past now.`,
        h("a", { className: "button primary", href: address("accuracy/backtests", { region: market.id, target: query.target }) }, "Set up a backtest"),
      );
      return { content: [empty], warnings: warnings.filter(({ code }) => code !== "not_scored"), sources };
    }
    const { clock } = market;
    return {
      warnings,
      sources,
      content: comparison(record, `${market.id} ${record.target} in ${record.unit}, for forecasts issued since ${clock.dateTime(record.from)} ${clock.label}`, [
        ["Skill over history", ({ overall }) => percent(overall.skill)],
        ["Forecasts", ({ origins }) => whole(origins)],
      ]),
    };
  },
};
