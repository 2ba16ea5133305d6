// The choice of the forecast on which a site is planned or a book is valued.

import { card } from "../ui/blocks.js";
import { input, modelSelect, regionSelect, stepSelect } from "../ui/controls.js";
import { h } from "../ui/dom.js";

/**
 * @param {Context} context
 * @param {Child} [horizon] A book has its own.
 */
export const pricesCard = (context, horizon) =>
  card(
    "Prices",
    "",
    h(
      "div",
      "fields",
      h("div", horizon ? "" : "wide", regionSelect(context, ["step"])),
      horizon,
      modelSelect(context),
      stepSelect(),
      h("div", "wide", input(`As of (${context.market.clock.label}), or empty for the latest`, "as_of", { type: "datetime-local" })),
    ),
  );
