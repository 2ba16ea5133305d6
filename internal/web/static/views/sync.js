// The state of the feeds, and of the latest syncs.

import { get } from "../app/api.js";
import { rowsOf } from "../app/export.js";
import { ago, counted, percent, sentence } from "../app/format.js";
import { recentJobs, unfinished } from "../app/jobs.js";
import { badge, card, table } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { stateBadge } from "../ui/jobs.js";
import { emptyState } from "../ui/notices.js";

/** @param {Schemas["Feed"]} feed */
const feedBadge = ({ live, failing }) => (failing ? badge("Failing", "bad") : live ? badge("Live", "good") : badge("Off"));

/** @param {Schemas["Feed"]} feed */
const remarks = ({ summary, last_error, last_error_at, lacking }) =>
  h(
    "span",
    {},
    summary,
    last_error && h("p", "note", `Last error, ${ago(last_error_at)}: ${last_error}`),
    lacking.length > 0 && h("p", "note", `The source lacks ${counted(lacking.length, "range")}: ${lacking[0].detail}`),
  );

/** @param {Schemas["Job"]} job Of a sync. */
function outcome(job) {
  if (unfinished(job)) return `${percent(job.progress)} done`;
  const reports = /** @type {Schemas["SyncResult"] | null} */ (job.result)?.reports ?? [];
  return [...reports.map(({ name, fetched, inserted }) => `${name}: ${counted(fetched, "file")}, ${counted(inserted, "new row")}.`), job.error ? sentence(job.error.detail) : ""].join(" ");
}

/** @type {Page} */
export const sync = {
  path: "data/sync",
  tab: "Sync",
  refresh: 15,
  async load(context) {
    const feedsCall = get("/v1/syncs");
    const [{ feeds }, jobs] = await Promise.all([context.ask(feedsCall), recentJobs(context, "sync")]);
    return {
      content: [
        !feeds.some(({ live }) => live) &&
          emptyState("Nothing is being kept current", "The service makes no outside connection unless it is told to. For live prices, start it like this.", h("code", {}, "MERITCAST_SYNC=aemo meritcast serve")),
        card("Feeds", "", table("Feeds", feeds.toSorted((a, b) => Number(b.live) - Number(a.live)), [
          ["Feed", ({ name }) => name],
          ["State", feedBadge, "text"],
          ["Source", ({ source }) => source, "text"],
          ["Holds", remarks, "prose"],
          ["Last success", ({ last_success }) => ago(last_success)],
          ["Newest file", ({ latest_file, latest_file_at }) => h("span", { title: latest_file }, latest_file ? ago(latest_file_at) : "–")],
        ])),
        jobs.length > 0 && card("Recent syncs", "", table("Recent syncs", jobs, [["Started", ({ created_at }) => ago(created_at)], ["State", stateBadge, "text"], ["Outcome", outcome, "prose"]])),
      ],
      sources: [{ name: "Feeds", calls: [feedsCall], rows: rowsOf(["name", "source", "live", "failing", "last_poll", "last_success", "latest_file", "last_error", "last_error_at"], feeds) }],
    };
  },
};
