// A job's state and progress.

import { call, send } from "../app/api.js";
import { ago, capital, percent, sentence } from "../app/format.js";
import { unfinished } from "../app/jobs.js";
import { go } from "../app/route.js";
import { badge, card } from "./blocks.js";
import { h } from "./dom.js";
import { actionButton } from "./notices.js";

/** @param {Schemas["Job"]} job */
export const stateBadge = ({ state }) => badge(capital(state), state === "succeeded" ? "good" : state === "failed" ? "bad" : "");

/** @param {Schemas["Job"]} job */
const progressText = ({ state, progress }) => (state === "queued" ? "Waiting for its turn" : `${percent(progress)} done`);

/**
 * Moves the job's bar, if it is on show.
 * @param {Schemas["Job"]} job
 */
export function showProgress(job) {
  const bar = document.getElementById(`progress-${job.id}`);
  if (bar instanceof HTMLProgressElement) {
    bar.value = job.progress;
    bar.nextElementSibling?.replaceChildren(progressText(job));
  }
}

/**
 * A job that is under way, or that ended without a result.
 * @param {string} title
 * @param {Schemas["Job"]} job
 */
export function jobCard(title, job) {
  const note = `Job ${job.id}, started ${ago(job.created_at)}`;
  if (!unfinished(job)) {
    return card(title, note, h("p", {}, stateBadge(job), " ", job.error && `${sentence(job.error.detail)} `, "Change the settings if need be, and start it again."));
  }
  const cancel = async () => {
    await send(call("delete", "/v1/jobs/{id}", { id: job.id }));
    go({});
  };
  return card(
    title,
    `${note}. It goes on if you leave this page.`,
    h("div", "progress", h("progress", { id: `progress-${job.id}`, value: job.progress, ariaLabel: title }), h("span", {}, progressText(job)), actionButton("Cancel", cancel, { id: "cancel" })),
  );
}
