// Starts a backtest, follows it and shows its result. Only the button starts one.

import { call, Failure, send } from "../app/api.js";
import { marketOf } from "../app/catalogue.js";
import { day } from "../app/clock.js";
import { rowsOf } from "../app/export.js";
import { ago, counted, decimal, fixed, words } from "../app/format.js";
import { jobCall, recentCall, recentJobs, unfinished } from "../app/jobs.js";
import { changed, go, param } from "../app/route.js";
import { card, table } from "../ui/blocks.js";
import { dateInput, horizonSelect, modelsFor, regionSelect, stepSelect, targetSelect } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { jobCard, stateBadge } from "../ui/jobs.js";
import { actionButton, emptyState, noPrices } from "../ui/notices.js";
import { comparison } from "./comparison.js";

const chosenModels = () => (param("models") ?? "auto,naive,history").split(",");

/**
 * By default it replays the last week that has a day of prices after it.
 * @param {Market} market
 * @returns {Schemas["BacktestRequest"]}
 */
function requestOf({ id, clock, prices }) {
  const end = prices ? Date.parse(prices.to) : Date.now();
  return {
    region: id, target: param("target"), models: chosenModels(), horizon: param("horizon"), step: param("step"),
    from: param("from") ?? clock.isoDate(end - 7 * day), to: param("to") ?? clock.isoDate(end - day),
  };
}

/** @param {Market} market */
const startCall = (market) => call("post", "/v1/backtests", { body: requestOf(market) });

/** @param {Context} context */
function modelChecks(context) {
  const boxes = modelsFor(context, param("target") ?? "price").map((name) => h("input", { type: "checkbox", id: `model-${name}`, value: name, checked: chosenModels().includes(name) }));
  const onchange = (/** @type {Event} */ { target }) => {
    const chosen = boxes.filter((box) => box.checked).map((box) => box.value);
    if (chosen.length) go({ models: chosen.join() }, { keepControls: true });
    else if (target instanceof HTMLInputElement) target.checked = true;
  };
  return h("fieldset", { className: "checks", onchange }, h("legend", {}, "Models"), ...boxes.map((box) => h("label", "check", box, box.value)));
}

/** @param {Schemas["Job"]} job Of a backtest. */
const resultOf = (job) => (job.state === "succeeded" ? /** @type {Schemas["BacktestResult"]} */ (job.result) : undefined);

/**
 * @param {Context} context
 * @param {Schemas["BacktestResult"]} result
 */
function describe({ markets }, { region, simulated, target, from, to }) {
  const { clock } = marketOf(markets, region);
  return `${region}${simulated ? " (simulated)" : ""} ${target}, ${clock.date(from)} to ${clock.date(Date.parse(to) - 1)}`;
}

/**
 * @param {Context} context
 * @param {Schemas["BacktestResult"]} result
 */
const resultCards = (context, result) => [
  ...comparison(result, `${describe(context, result)} · ${result.unit} · ${counted(result.origins, "origin")}, ${result.horizon} ahead in steps of ${result.step}`, [
    ["MAE ÷ naive", ({ overall }) => fixed(3)(overall.relative_mae)],
    ["RMSE", ({ overall }) => decimal(overall.rmse)],
    ["Bias", ({ overall }) => decimal(overall.bias)],
  ]),
  result.diebold_mariano.length > 0 &&
    card(
      "Are the differences real?",
      "Diebold–Mariano tests, at the 5% level",
      table("Tests", result.diebold_mariano, [
        ["Models", ({ model, against }) => `${model} against ${against}`],
        ["Loss", ({ loss }) => words(loss), "text"],
        ["Verdict", ({ model, against, mean_difference, p_value }) => (p_value === null ? "Cannot be tested" : p_value < 0.05 ? `${mean_difference < 0 ? model : against} is better` : "No clear difference"), "text"],
        ["Mean difference", ({ mean_difference }) => decimal(mean_difference)],
        ["p-value", ({ p_value }) => fixed(3)(p_value)],
      ]),
    ),
];

/**
 * @param {Context} context
 * @param {Schemas["Job"][]} jobs
 */
function recent(context, jobs) {
  const rows = jobs.map((job) => ({ job, result: resultOf(job) }));
  return card(
    "Recent backtests",
    "",
    table("Recent backtests", rows, [
      ["Backtest", ({ job, result }) => h("a", { id: `job-${job.id}`, href: changed({ job: job.id }), ariaCurrent: job.id === param("job") ? "true" : null }, result ? describe(context, result) : `Job ${job.id}`)],
      ["Models", ({ result }) => result?.models.map(({ name }) => name).join(", "), "text"],
      ["State", ({ job }) => stateBadge(job), "text"],
      ["Started", ({ job }) => ago(job.created_at)],
    ]),
  );
}

/** @type {Page} */
export const backtests = {
  path: "accuracy/backtests",
  tab: "Backtests",
  regional: true,
  controls(context) {
    const { market } = context;
    if (!market.prices) return [regionSelect(context)];
    const { from, to } = requestOf(market);
    const start = async () => {
      const request = requestOf(market);
      const job = await send(startCall(market));
      go({ job: job.id, from: request.from, to: request.to });
    };
    return [
      regionSelect(context, ["from", "to", "job"]), targetSelect(["models"]), dateInput("First day", "from", from), dateInput("Last day", "to", to), horizonSelect(), stepSelect(),
      actionButton("Start backtest", start, { id: "start", className: "primary" }),
      modelChecks(context),
    ];
  },
  async load(context) {
    const { market, ask } = context;
    const id = param("job");
    if (!market.prices && !id) return noPrices(market.id);
    const jobs = await recentJobs(context, "backtest");
    const job = id ? (jobs.find((job) => job.id === id) ?? (await ask(jobCall(id)))) : undefined;
    if (job && job.kind !== "backtest") throw new Failure(`Job ${job.id} is not a backtest.`, 400);
    const result = job && resultOf(job);
    const intro = emptyState("Replay the past", "A backtest forecasts from each midnight with only what was known then, and scores each model. Choose the days and the models, and press Start backtest.");
    return {
      warnings: result?.warnings,
      awaited: [...(job ? [job] : []), ...jobs].filter(unfinished).map(({ id }) => id),
      content: [...(result ? resultCards(context, result) : [job ? jobCard("Backtest", job) : intro]), jobs.length > 0 && recent(context, jobs)],
      sources: result
        ? [
            {
              name: "Scores",
              calls: [jobCall(job.id)],
              rows: rowsOf(
                ["model", "horizon", "count", "pinball", "mae", "relative_mae", "rmse", "bias", "brier", "auc"],
                result.models.flatMap(({ name, overall, by_horizon }) => [overall, ...by_horizon].map((scores) => ({ model: name, ...scores }))),
              ),
            },
            { name: "Forecasts", calls: [call("get", "/v1/backtests/{id}/forecasts", { id })] },
          ]
        : [{ name: "Backtests", calls: [recentCall("backtest"), startCall(market)], rows: rowsOf(["id", "state", "progress", "created_at", "finished_at"], jobs) }],
    };
  },
};
