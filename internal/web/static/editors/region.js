// Adding a region, so that another market's file has somewhere to go.

import { call, Failure, send } from "../app/api.js";
import { forgetCatalogue } from "../app/catalogue.js";
import { go } from "../app/route.js";
import { field } from "../ui/controls.js";
import { toast } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { actionButton } from "../ui/notices.js";

/** @param {Market[]} markets */
export function regionForm(markets) {
  const id = h("input", { id: "new-id", required: true, placeholder: "DE" });
  const currency = h("input", { id: "new-currency", required: true, placeholder: "EUR", maxLength: 3 });
  const timezone = h("input", { id: "new-timezone", required: true, placeholder: "Europe/Berlin, or +01:00" });
  async function add() {
    if (![id, currency, timezone].every((control) => control.reportValidity())) return;
    const wanted = id.value.trim().toUpperCase();
    // The same request would change a region that exists.
    if (markets.some((market) => [wanted, `${wanted}1`].includes(market.id))) throw new Failure(`There is already a region ${wanted}. Pick it in the list.`, 409);
    /** @type {Schemas["RegionSettings"]} */
    const body = { timezone: timezone.value.trim(), currency: currency.value.trim().toUpperCase() };
    const region = await send(call("put", "/v1/regions/{id}", { id: wanted, body }));
    toast(`${region.id} is added.`);
    forgetCatalogue();
    go({ region: region.id });
  }
  return h("div", "fields", field("Id", id), field("Currency", currency), h("div", "wide", field("Market time", timezone)), actionButton("Add the region", add, { id: "add-region" }));
}
