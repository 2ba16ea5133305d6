// Shows one page: builds its controls, draws its picture and keeps that fresh.

import { showActions } from "../ui/actions.js";
import { byId, fill, h } from "../ui/dom.js";
import { showProgress } from "../ui/jobs.js";
import { failureNotice, warningList } from "../ui/notices.js";
import { Failure } from "./api.js";
import { contextFor, forgetCatalogue } from "./catalogue.js";
import { lapse } from "./format.js";
import { awaitedFit, pause, rest } from "./rest.js";

const retrySeconds = 10;

let showing = new AbortController();
/** @type {Page | undefined} */
let shown;
/** The regions that had prices when the controls were built, or undefined if they are due. @type {string | undefined} */
let builtFor;
/** When the picture was drawn, if it belongs to the present address. */
let drawnAt = 0;

/** @param {"loading" | "ready" | "stale" | "error"} state */
function setState(state) {
  byId("stage").dataset.state = state;
  byId("picture").ariaBusy = String(state === "loading");
  showStatus();
}

function showStatus() {
  const seconds = (Date.now() - drawnAt) / 1000;
  const updated = `Updated ${seconds < 10 ? "just now" : `${lapse(seconds)} ago`}`;
  const { state } = byId("stage").dataset;
  byId("status").textContent = state === "loading" ? "Loading…" : state === "stale" ? `Out of date. ${updated}` : drawnAt ? updated : "";
}
setInterval(showStatus, 5000);

/**
 * @param {Page} page
 * @param {AbortSignal} signal
 */
async function draw(page, signal) {
  const context = await contextFor(page, signal);
  const priced = context.markets.flatMap((market) => (market.prices ? [market.id] : [])).join();
  if (builtFor !== priced) {
    const controls = (await page.controls?.(context)) ?? [];
    signal.throwIfAborted();
    fill(byId("controls"), ...controls);
    builtFor = priced;
  }
  const picture = await page.load(context);
  signal.throwIfAborted();
  fill(byId("trouble"));
  fill(byId("picture"), warningList(picture.warnings ?? [], "page"), ...picture.content);
  showActions(picture.sources ?? []);
  drawnAt = Date.now();
  setState("ready");
  return picture;
}

/**
 * Keeps the last good picture if it is of the same address.
 * @param {unknown} error
 * @param {() => void} retry
 */
function showFailure(error, retry) {
  if (!drawnAt) {
    fill(byId("picture"));
    showActions([]);
  }
  fill(byId("trouble"), failureNotice(error, retry, drawnAt > 0));
  setState(drawnAt ? "stale" : "error");
}

/**
 * @param {Page} page
 * @param {AbortSignal} signal Ends the loop.
 */
async function keepFresh(page, signal) {
  while (!signal.aborted) {
    try {
      const picture = await draw(page, signal);
      const jobs = new Set([...(picture.awaited ?? []), ...(picture.warnings ?? []).flatMap((warning) => awaitedFit(warning) ?? [])]);
      const seconds = picture.refresh ?? page.refresh ?? (jobs.size ? Infinity : 0);
      if (!seconds) return;
      await rest(seconds, [...jobs], showProgress, signal);
    } catch (error) {
      if (signal.aborted) return;
      showFailure(error, () => restart(page));
      if (!(error instanceof Failure) || error.status === 401 || !(error.passing || (drawnAt && page.refresh))) return;
      await pause(1000 * (error.retryAfter || (error.passing ? retrySeconds : (page.refresh ?? 0))), signal).catch(() => {});
    }
    if (!signal.aborted) forgetCatalogue();
  }
}

/** @param {Page} page */
function restart(page) {
  showing.abort();
  showing = new AbortController();
  setState("loading");
  void keepFresh(page, showing.signal);
}

/**
 * Shows a page at a new address. Answers still on their way for the old one are dropped.
 * @param {Page} page
 * @param {boolean} rebuild Whether the controls must be built anew.
 */
export function show(page, rebuild) {
  if (page !== shown) {
    byId("stage").classList.toggle("with-sidebar", page.sidebar ?? false);
    byId("stage").classList.toggle("crowded", page.crowded ?? false);
    fill(byId("controls"));
    fill(byId("picture"), h("div", "skeleton"));
    showActions([]);
    scrollTo(0, 0);
  }
  if (rebuild) builtFor = undefined;
  fill(byId("trouble"));
  shown = page;
  drawnAt = 0;
  restart(page);
}
