// Reading jobs.

import { call, get } from "./api.js";

const listed = 10;

/** @param {Schemas["Job"]} job */
export const unfinished = (job) => job.state === "queued" || job.state === "running";

/** @param {string} id */
export const jobCall = (id) => call("get", "/v1/jobs/{id}", { id });

/** @param {string} kind */
export const recentCall = (kind) => get("/v1/jobs", { kind, limit: listed });

/** The last list of each kind. @type {Map<string, Schemas["Job"][]>} */
const lists = new Map();

/**
 * The newest jobs of a kind. The API lists them without their results, so each is read once it has ended.
 * @param {Context} context
 * @param {string} kind
 */
export async function recentJobs({ ask }, kind) {
  const { jobs } = await ask(recentCall(kind));
  const ended = (lists.get(kind) ?? []).filter((job) => !unfinished(job));
  const whole = await Promise.all(jobs.map(async (job) => (unfinished(job) ? job : (ended.find(({ id }) => id === job.id) ?? ask(jobCall(job.id))))));
  lists.set(kind, whole);
  return whole;
}
