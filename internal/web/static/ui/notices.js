// Warnings, failures and empty states. Each says what to do next.

import { Failure } from "../app/api.js";
import { sentence, words } from "../app/format.js";
import { askForKey } from "../app/key.js";
import { awaitedFit } from "../app/rest.js";
import { address } from "../app/route.js";
import { openDialog } from "./dialog.js";
import { button, h } from "./dom.js";

/**
 * One of the API's messages for a reader, with its times spaced out and its commands set as code.
 * @param {string} message
 */
const prose = (message) =>
  sentence(message.replace(/(\d{4}-\d\d-\d\d)T(\d\d:\d\d):00([+-]\d\d:\d\d|Z)/g, (_, date, time, offset) => `${date} ${time} UTC${offset === "Z" ? "" : offset}`))
    .split("`")
    .map((part, i) => (i % 2 ? h("code", {}, part) : part));

/** A long list is folded, and these stay in view, the last first. */
const foremost = ["stale", "fallback", "not_a_forecast", "simulated"];

/** @param {Schemas["Warning"]} warning */
function warningItem(warning) {
  const waiting = awaitedFit(warning);
  const message = waiting ? warning.message.replace(/; ask again.*/, "; this page updates when it ends") : warning.message;
  return h(
    "li",
    warning.code === "simulated" ? "notice simulated" : "notice",
    h("strong", {}, `${words(warning.code)} `),
    h("span", {}, ...prose(message), " ", warning.code === "stale" && h("a", { href: address("data/import") }, "Import data")),
  );
}

/**
 * @param {Schemas["Warning"][]} warnings
 * @param {string} owner Tells the list from others on the page.
 */
export function warningList(warnings, owner) {
  const distinct = [...new Map(warnings.map((warning) => [warning.message, warning])).values()].sort((a, b) => foremost.indexOf(b.code) - foremost.indexOf(a.code));
  if (!distinct.length) return undefined;
  const items = distinct.map(warningItem);
  const rest = items.length > 3 ? items.splice(2) : [];
  const more = `${rest.length} more warnings: ${[...new Set(distinct.slice(2).map(({ code }) => words(code).toLowerCase()))].join(", ")}`;
  return h(
    "div",
    "warnings",
    h("ul", { ariaLabel: "Warnings" }, ...items),
    rest.length > 0 && h("details", { id: `${owner}-warnings` }, h("summary", { id: `${owner}-warnings-summary` }, more), h("ul", {}, ...rest)),
  );
}

/** @param {unknown} error */
function explain(error) {
  if (!(error instanceof Failure)) {
    console.error(error);
    return { title: "The page has a fault", advice: `Reload it, and report this if it stays: ${String(error)}`, needsKey: false };
  }
  const detail = error.message;
  if (error.status === 401) return { title: "A key is needed", advice: detail, needsKey: true };
  if (error.status === 403) {
    return { title: "That is not allowed", advice: `${detail}. Ask the service's operator for a key or a setting that allows it`, needsKey: true };
  }
  return { title: error.passing ? "The service is not answering" : "The service refused this", advice: detail, needsKey: false };
}

/**
 * @param {unknown} error
 * @param {() => void} retry
 * @param {boolean} pictureKept
 */
export function failureNotice(error, retry, pictureKept) {
  const { title, advice, needsKey } = explain(error);
  const passing = error instanceof Failure && error.passing;
  return h(
    "div",
    "failure",
    h("div", {}, h("strong", {}, pictureKept ? "These figures are out of date" : title), h("p", {}, ...prose(advice), passing && " This page keeps trying.")),
    needsKey && button("Enter a key", async () => (await askForKey("Enter a key that allows this.")) && retry()),
    !needsKey && !passing && h("a", { className: "button", href: location.hash.split("?")[0] }, "Reset this view"),
    !needsKey && button("Try again", retry),
  );
}

/**
 * A button for something that changes the service. It cannot be pressed twice at once, and explains a failure.
 * @param {string} text
 * @param {() => Promise<unknown>} work
 * @param {Partial<HTMLButtonElement>} [properties]
 */
export function actionButton(text, work, properties = {}) {
  const control = button(text, press, properties);
  async function press() {
    if (control.ariaBusy) return;
    control.ariaBusy = "true";
    try {
      await work();
    } catch (error) {
      void report(error);
    }
    control.ariaBusy = null;
  }
  return control;
}

/** @param {unknown} error */
async function report(error) {
  const { title, advice, needsKey } = explain(error);
  const outcome = await openDialog(title, (close) =>
    h("div", "stack", h("p", {}, ...prose(advice)), h("div", "buttons", needsKey && button("Use another key", () => close("key")), button("Close", () => close("")))),
  );
  if (outcome) await askForKey("Enter a key that allows this, and then try again.");
}

/**
 * @param {string} title
 * @param {string} text
 * @param {Child[]} next
 */
export const emptyState = (title, text, ...next) => h("section", "card empty", h("h2", {}, title), h("p", {}, ...prose(text)), ...next);

/**
 * @param {string} [subject] What has no prices, if others may.
 * @returns {Picture}
 */
export const noPrices = (subject) => ({
  content: [
    emptyState(
      subject ? `${subject} has no prices yet` : "There are no prices yet",
      "Import a file of prices, or restart the service in one of these ways.",
      h("a", { className: "button primary", href: address("data/import") }, "Import a file"),
      h("dl", "ways",
        h("dt", {}, "Live prices from AEMO"), h("dd", {}, h("code", {}, "MERITCAST_SYNC=aemo meritcast serve")),
        h("dt", {}, "A simulated market"), h("dd", {}, h("code", {}, "meritcast serve --demo"))),
    ),
  ],
  refresh: 15,
});
