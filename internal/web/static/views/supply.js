// How the price rises with each connected region's supply.

import { get, send } from "../app/api.js";
import { megawatts, roundPercent } from "../app/format.js";
import { jobCall, unfinished } from "../app/jobs.js";
import { go, param, settle } from "../app/route.js";
import { linearAxis, priceAxis } from "../charts/axes.js";
import { chart } from "../charts/chart.js";
import { card, columns } from "../ui/blocks.js";
import { regionSelect, stepSelect } from "../ui/controls.js";
import { jobCard } from "../ui/jobs.js";
import { actionButton, emptyState, noPrices } from "../ui/notices.js";

/**
 * @param {Market} market
 * @param {Schemas["SupplyCurves"]} study
 * @param {Schemas["RegionSupply"]} supply
 */
const curveCard = (market, study, { region, curve }) =>
  card(
    `Price by the supply of ${region}`,
    `${study.unit} · fitted on ${market.clock.date(study.trained_from)} to ${market.clock.date(study.model.trained_to)}`,
    chart({
      label: `Supply curve of ${region}`, size: "tall", heading: "Supply", points: curve.map(({ mw }) => mw), name: (i) => megawatts(curve[i].mw),
      x: linearAxis({ label: megawatts, spacing: 80 }), y: priceAxis(market), format: market.price,
      series: [
        { label: `${roundPercent(study.credibility)} credible band`, colour: "band-inner", values: curve.map(({ upper }) => upper), lower: curve.map(({ lower }) => lower) },
        { label: "Price", colour: "line-0", values: curve.map(({ price }) => price) },
      ],
    }),
  );

const jobTitle = "Fitting the supply curves";

/** @param {Schemas["Job"]} job */
const fitting = (job) => ({ content: [jobCard(jobTitle, job)], awaited: [job.id] });

/** @type {Page} */
export const supply = {
  path: "market/supply",
  tab: "Supply curves",
  regional: true,
  controls: (context) => [regionSelect(context, ["job"]), stepSelect()],
  async load({ market, ask }) {
    if (!market.prices) return noPrices(market.id);
    const curvesCall = get("/v1/analysis/supply-curves", { region: market.id, step: param("step"), wait: "0s" });
    const started = param("job");
    const job = started ? await ask(jobCall(started)) : undefined;
    if (job && unfinished(job)) return fitting(job);
    // Asking for the curves would start their fit. A region's first is long work, which a link alone does not start.
    if (job ? job.state !== "succeeded" : !(await ask(get("/v1/fits", { region: market.id, model: "fundamental", limit: 1 }))).fits.length) {
      const start = async () => {
        const answer = await send(curvesCall);
        go({ job: "state" in answer ? answer.id : "" });
      };
      const text = `They are estimated from the prices, demand and flows of ${market.id} and the regions connected to it. That runs as a job, and can take minutes.`;
      return { content: [job && jobCard(jobTitle, job), emptyState("The supply curves are not fitted yet", text, actionButton("Fit the curves", start, { id: "start", className: "primary" }))] };
    }
    const study = await ask(curvesCall);
    settle({ job: "state" in study ? study.id : "" });
    if ("state" in study) return fitting(study);
    return { warnings: study.warnings, content: [columns(...study.supplies.map((one) => curveCard(market, study, one)))], sources: [{ name: "Curves", calls: [curvesCall] }] };
  },
};
