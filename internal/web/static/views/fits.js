// A region's fits, and refitting on request.

import { call, get, send } from "../app/api.js";
import { rowsOf } from "../app/export.js";
import { ago, capital, plain, whole, words } from "../app/format.js";
import { jobCall, unfinished } from "../app/jobs.js";
import { changed, go, param } from "../app/route.js";
import { badge, card, table, tile, tiles } from "../ui/blocks.js";
import { modelSelect, regionSelect, stepSelect, targetSelect } from "../ui/controls.js";
import { disclosure, h } from "../ui/dom.js";
import { jobCard } from "../ui/jobs.js";
import { actionButton, emptyState, noPrices } from "../ui/notices.js";

/** @param {Market} market */
function startCall({ id }) {
  /** @type {Schemas["FitRequest"]} */
  const body = { region: id, target: param("target"), model: param("model"), step: param("step") };
  return call("post", "/v1/fits", { body });
}

/**
 * @param {Market} market
 * @param {Schemas["Fit"]} fit
 */
const trainedOn = ({ clock }, fit) => `${clock.date(fit.trained_from)} to ${clock.dateTime(fit.trained_to)}`;

/**
 * @param {Market} market
 * @param {Schemas["Fit"]} fit
 */
const fitCard = (market, fit) =>
  card(
    `Fit of ${fit.model} for ${fit.region} ${fit.target}`,
    `${fit.id} · trained on ${trainedOn(market, fit)} ${market.clock.label}`,
    tiles(tile("Observations", whole(fit.diagnostics?.observations)), tile("Converged", fit.diagnostics?.converged ? "Yes" : "No"), tile("Step", fit.step)),
    Boolean(fit.diagnostics?.statistics.length) &&
      disclosure("statistics", "Show its statistics", () => [table("Statistics", fit.diagnostics?.statistics ?? [], [["Statistic", ({ name }) => words(name)], ["Value", ({ value }) => plain(value)]])]),
  );

/** @type {Page} */
export const fits = {
  path: "accuracy/fits",
  tab: "Fits",
  regional: true,
  refresh: 60,
  controls(context) {
    if (!context.market.prices) return [regionSelect(context)];
    const start = async () => go({ job: (await send(startCall(context.market))).id, fit: "" });
    return [
      regionSelect(context, ["job", "fit"]), targetSelect(["model"]), modelSelect(context, "Model", "model", param("target")), stepSelect(),
      actionButton("Refit now", start, { id: "start", className: "primary" }),
      h("p", "note", "The new fit answers everyone's forecasts until the next scheduled one."),
    ];
  },
  async load({ market, ask }) {
    if (!market.prices) return noPrices(market.id);
    const started = param("job");
    const job = started ? await ask(jobCall(started)) : undefined;
    const id = param("fit") ?? (job?.result && "fit_id" in job.result ? job.result.fit_id : undefined);
    const listCall = get("/v1/fits", { region: market.id, target: param("target") ?? "price" });
    const [{ fits }, fit] = await Promise.all([ask(listCall), id ? ask(call("get", "/v1/fits/{id}", { id })) : undefined]);
    return {
      warnings: fit?.warnings,
      awaited: job && unfinished(job) ? [job.id] : [],
      content: [
        fit ? fitCard(market, fit) : job && jobCard("Refit", job),
        fits.length
          ? card(
              `Fits of ${market.id}${market.simulated ? " (simulated)" : ""}`,
              `The newest first. Times are in ${market.clock.label}.`,
              table("Fits", fits, [
                ["Model", ({ id, model }) => h("a", { id: `fit-${id}`, href: changed({ fit: id, job: "" }) }, model)],
                ["Step", ({ step }) => step, "text"],
                ["Trained on", (fit) => trainedOn(market, fit), "text"],
                ["Role", ({ role, outdated }) => h("span", {}, capital(role), " ", outdated && badge("Outdated", "warn")), "text"],
                ["Took", ({ seconds }) => `${seconds.toFixed(1)} s`],
                ["Made", ({ created_at }) => ago(created_at)],
              ]),
            )
          : !job && emptyState("There are no fits yet", "The service fits a model when a forecast first needs it. Press Refit now to start one."),
      ],
      sources: [{ name: "Fits", calls: [listCall, startCall(market)], rows: rowsOf(["id", "region", "target", "model", "step", "role", "trained_from", "trained_to", "outdated", "seconds", "created_at"], fits) }],
    };
  },
};
