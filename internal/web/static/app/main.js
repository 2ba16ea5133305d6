// The frame around the pages, and the choice of page by the address.

import { byId, fill, h } from "../ui/dom.js";
import { emptyState } from "../ui/notices.js";
import { backtests } from "../views/backtests.js";
import { coverage } from "../views/coverage.js";
import { fits } from "../views/fits.js";
import { forecast } from "../views/forecast.js";
import { imports } from "../views/imports.js";
import { offers } from "../views/offers.js";
import { overview } from "../views/overview.js";
import { risk } from "../views/risk.js";
import { schedule } from "../views/schedule.js";
import { spikes } from "../views/spikes.js";
import { supply } from "../views/supply.js";
import { sync } from "../views/sync.js";
import { track } from "../views/track.js";
import { volatility } from "../views/volatility.js";
import { forgetCatalogue } from "./catalogue.js";
import { capital } from "./format.js";
import { askForKey, storedKey } from "./key.js";
import { address, currentPath, follow, go, param } from "./route.js";
import { show } from "./stage.js";
import { offerThemes } from "./theme.js";

const pages = [overview, forecast, track, backtests, fits, schedule, risk, offers, supply, spikes, volatility, coverage, sync, imports];

/** @type {Page} */
const missing = {
  path: "not found",
  load: () => ({ content: [emptyState("There is no such page", "The link may be cut short.", h("a", { href: address(overview.path) }, "Go to the overview"))] }),
};

/** @param {Page} page */
const viewOf = (page) => page.path.split("/")[0];

/** The region goes along from page to page. @type {string | undefined} */
let region;

/**
 * @param {Page} page
 * @param {string} text
 * @param {boolean} current
 */
const link = (page, text, current) =>
  h("a", { id: `to-${text}`, href: address(page.path, { region: page.regional ? region : undefined }), ariaCurrent: current ? "page" : null }, text);

/** @param {boolean} rebuild */
function onMove(rebuild) {
  const path = currentPath() || overview.path;
  const page = pages.find((page) => page.path === path || viewOf(page) === path) ?? missing;
  const view = viewOf(page);
  const firsts = pages.filter((page, i) => i === 0 || viewOf(page) !== viewOf(pages[i - 1]));
  if (page.regional) region = param("region");
  fill(byId("views"), ...firsts.map((first) => link(first, capital(viewOf(first)), viewOf(first) === view)));
  fill(byId("tabs"), ...pages.map((other) => viewOf(other) === view && other.tab && link(other, other.tab, other === page)));
  byId("title").textContent = capital(view);
  document.title = [page.regional && region, page.tab ?? capital(view), "meritcast"].filter(Boolean).join(" · ");
  show(page, rebuild);
}

byId("skip").onclick = () => byId("stage").focus();
byId("unfold").onclick = () => {
  const open = byId("unfold").ariaExpanded === "false";
  Object.assign(byId("unfold"), { ariaExpanded: String(open), textContent: open ? "Hide the settings" : "Show the settings" });
};
byId("key").onclick = async () => {
  if (await askForKey(storedKey() ? "A key is in use. Enter another to replace it." : "No key is in use, and the service may not need one.")) {
    forgetCatalogue();
    go({});
  }
};
offerThemes(byId("theme"));
follow(onMove);
