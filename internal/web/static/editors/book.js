// Editing a book. The service stores none, so the address holds it whole once it is edited.

import { words } from "../app/format.js";
import { go, param } from "../app/route.js";
import { card } from "../ui/blocks.js";
import { select } from "../ui/controls.js";
import { button, h } from "../ui/dom.js";
import { example, examplesOf, parseDocument } from "./document.js";
import { documentForm } from "./form.js";

/** @import { Field, Part } from "./form.js" */

const firstExample = "retailer";

/** @type {Field} */
const name = { path: "name", label: "Name", kind: "text", wide: true };
/** @type {Field} */
const power = { path: "mw", label: "Power, MW", kind: "profile" };
/** @type {Field} */
const period = { path: "period", label: "Hours", choices: [["flat", "All"], ["peak", "Peak"], ["off_peak", "Off-peak"]] };
/** @type {Field[]} */
const dates = [{ path: "from", label: "First day", kind: "date" }, { path: "to", label: "Last day", kind: "date" }];
/** @type {Field[]} */
const contract = [name, power, { path: "strike", label: "Strike, per MWh", kind: "profile" }, { path: "side", label: "Side", choices: [["buy", "Bought"], ["sell", "Sold"]] }, period, ...dates];

/** @type {Part[]} */
const bookParts = [
  { path: "horizon", label: "Horizon", choices: [["24h", "A day"], ["48h", "Two days"], ["7d", "A week"], ["30d", "30 days"], ["91d", "A quarter"], ["365d", "A year"], ["730d", "Two years"]] },
  { path: "level", label: "Level of the VaR", choices: [[0.95, "95%"], [0.9, "90%"], [0.975, "97.5%"], [0.99, "99%"]] },
  {
    path: "positions",
    label: "Positions",
    kinds: [
      { title: "Swap", blank: { type: "swap", name: "swap", mw: 10, strike: 100 }, parts: contract },
      { title: "Cap", blank: { type: "cap", name: "cap", mw: 10, strike: 300, premium: 15 }, parts: [...contract, { path: "premium", label: "Premium, per MWh", hint: "0" }] },
      {
        title: "Retail load",
        blank: { type: "retail_load", name: "customers", mw: 10, tariff: 130 },
        parts: [
          name, power, { path: "share", label: "Or share of the load", hint: "0.02 is 2%" },
          { path: "tariff", label: "Tariff, per MWh", kind: "profile" }, { path: "cost_per_mwh", label: "Other cost per MWh", kind: "profile", hint: "0" }, ...dates, period,
        ],
      },
      {
        title: "Generation",
        blank: { type: "generation", name: "plant", mw: 10, cost_per_mwh: 80 },
        parts: [name, power, { path: "cost_per_mwh", label: "Cost per MWh", kind: "profile", hint: "0" }, ...dates, period, { path: "dispatchable", label: "It runs only above its cost", kind: "check" }],
      },
    ],
  },
  {
    path: "forward_prices",
    label: "Forward prices, beyond a week",
    kinds: [{ title: "Forward price", blank: { price: 100 }, parts: [{ path: "price", label: "Mean price" }, period, ...dates] }],
  },
];

/** The page's own control gives the book's region. */
export async function chosenBook() {
  const edited = param("book");
  const book = edited ? parseDocument(edited) : await example("books", param("example") ?? firstExample);
  delete book.region;
  return book;
}

export async function bookEditor() {
  const [examples, book] = await Promise.all([examplesOf("books"), chosenBook()]);
  const undo = button("Undo all edits", () => go({ book: "" }), { id: "undo", hidden: !param("book") });
  const form = documentForm("book", bookParts, book, (edited) => {
    undo.hidden = false;
    go({ book: JSON.stringify(edited) }, { keepControls: true });
  });
  const picker = select("Start from", "example", [...examples.keys()].map((name) => [name, `Example: ${words(name.replaceAll("-", " "))}`]), { fallback: firstExample, resets: ["book"] });
  return card("Book", "Its link holds it: bookmark that to keep it", h("div", "stack", picker, form, h("div", "buttons", undo)));
}
