// The wait between one drawing of a page and the next.

import { send } from "./api.js";
import { jobCall, unfinished } from "./jobs.js";

const jobPoll = 1500;

/**
 * Waits, and then for as long as the tab is hidden.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
export async function pause(milliseconds, signal) {
  const over = new AbortController();
  const listening = { signal: over.signal };
  let timer = 0;
  await new Promise((resolve) => {
    const whenShown = () => document.hidden || resolve(undefined);
    signal.addEventListener("abort", resolve, listening);
    timer = setTimeout(() => {
      document.addEventListener("visibilitychange", whenShown, listening);
      whenShown();
    }, milliseconds);
  });
  clearTimeout(timer);
  over.abort();
  signal.throwIfAborted();
}

/**
 * The unfinished fit that a warning names, if any.
 * @param {Schemas["Warning"]} warning
 */
export const awaitedFit = (warning) => /job (\w+), is (?:queued|running)/.exec(warning.message)?.[1];

/**
 * Waits for so many seconds, or until one of the jobs ends. Each look at a job is reported.
 * @param {number} seconds
 * @param {string[]} jobs
 * @param {(job: Schemas["Job"]) => void} report
 * @param {AbortSignal} signal
 */
export async function rest(seconds, jobs, report, signal) {
  if (!jobs.length) return pause(seconds * 1000, signal);
  // One job at a time, so that a page of many regions stays within a limit on requests.
  for (let turn = 0, due = Date.now() + seconds * 1000; Date.now() < due; turn++) {
    await pause(jobPoll, signal);
    const job = await send(jobCall(jobs[turn % jobs.length]), signal);
    if (!unfinished(job)) break;
    report(job);
  }
}
