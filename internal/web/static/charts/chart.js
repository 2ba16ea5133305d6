// A chart with its legend, a reading under the pointer or the arrow keys, and its figures as a table.

import { palette } from "../app/theme.js";
import { table } from "../ui/blocks.js";
import { disclosure, h } from "../ui/dom.js";
import { createPlot } from "./plot.js";

/** @import { Chart, Series } from "./plot.js" */

/** Where the keyboard was in each chart, so that a refresh does not lose it. @type {Map<string, number>} */
const positions = new Map();

/** @param {Series} series */
function swatch({ colour, lower, look }) {
  const mark = h("span", `swatch ${lower ? "area" : (look ?? "")}`);
  mark.style.color = `var(--${colour}-key, var(--${colour}))`;
  return mark;
}

/**
 * @param {Chart} chart
 * @param {Series} series
 * @param {number} index
 */
function reading({ format }, { values, lower, readings }, index) {
  if (readings) return format(readings[index]);
  return lower && values[index] !== null ? `${format(lower[index])} to ${format(values[index])}` : format(values[index]);
}

/** @param {Chart} chart */
const centresOf = ({ edges, points = [] }) => (edges ? edges.slice(1).map((end, i) => (edges[i] + end) / 2) : points);

/** The element draws while it is on the page, and again when its size or the theme changes. */
class ChartElement extends HTMLElement {
  /** @type {ReturnType<typeof createPlot> | undefined} */
  #plot;
  #resizing = new ResizeObserver(() => (this.#plot?.width !== this.clientWidth || this.#plot.height !== this.clientHeight) && this.#draw());
  #tip = h("div", { className: "tip", hidden: true });
  #spoken = h("div", { className: "unseen", ariaLive: "polite" });
  #chart;
  #centres;

  /** @param {Chart} chart */
  constructor(chart) {
    super();
    this.#chart = chart;
    this.#centres = centresOf(chart);
  }

  connectedCallback() {
    this.append(this.#tip, this.#spoken);
    this.onkeydown = (event) => this.#onKey(event);
    this.onfocus = () => this.matches(":focus-visible") && queueMicrotask(() => this.#moveTo(this.#position()));
    this.onblur = () => this.#plot?.setCursor({ left: -10, top: -10 });
    palette.addEventListener("change", this.#draw);
    this.#resizing.observe(this);
    this.#draw();
  }

  disconnectedCallback() {
    palette.removeEventListener("change", this.#draw);
    this.#resizing.disconnect();
    this.#plot?.destroy();
  }

  #draw = () => {
    this.#plot?.destroy();
    this.#plot = createPlot(this, this.#chart, (plot) => this.#read(plot));
  };

  #position() {
    return Math.min(positions.get(this.id) ?? this.#chart.start ?? 0, this.#centres.length - 1);
  }

  /** @param {ReturnType<typeof createPlot>} plot */
  #read(plot) {
    const { left = -1 } = plot.cursor;
    this.#tip.hidden = left < 0;
    if (left < 0) return;
    const chart = this.#chart;
    const x = plot.posToVal(left, "x");
    const starts = chart.edges?.slice(0, -1) ?? this.#centres.map((point, i, all) => (point + (all[i - 1] ?? -Infinity)) / 2);
    const index = Math.max(starts.findLastIndex((start) => start <= x), 0);
    const rows = chart.series.filter(({ values, readings = values }) => readings[index] !== null).toReversed();
    this.#tip.replaceChildren(
      h("strong", {}, chart.name(index)),
      ...rows.map((series) => h("div", {}, swatch(series), h("span", {}, `${series.label} `), h("b", {}, reading(chart, series, index)))),
    );
    const at = plot.over.offsetLeft + left;
    const room = this.#tip.offsetWidth + 14;
    this.#tip.style.left = `${at + room > this.clientWidth ? Math.max(at - room, 0) : at + 14}px`;
  }

  /** @param {number} index */
  #moveTo(index) {
    positions.set(this.id, index);
    this.#plot?.setCursor({ left: this.#plot.valToPos(this.#centres[index], "x"), top: 1 });
    this.#spoken.textContent = [...this.#tip.children].map((line) => line.textContent).join(". ");
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const [at, last] = [this.#position(), this.#centres.length - 1];
    /** @type {Record<string, number | undefined>} */
    const moves = { ArrowLeft: at - 1, ArrowRight: at + 1, PageUp: at - 12, PageDown: at + 12, Home: 0, End: last };
    const next = moves[event.key];
    if (event.key === "Escape") this.#tip.hidden = true;
    if (next === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.#moveTo(Math.min(Math.max(next, 0), last));
  }
}
customElements.define("data-chart", ChartElement);

/** @param {Chart} description */
export function chart(description) {
  const { label, title, series, heading, name, size = "", bare } = description;
  const id = `chart-${label.toLowerCase().replace(/\W+/g, "-")}`;
  const element = Object.assign(new ChartElement(description), {
    id, className: size, tabIndex: 0, role: "application", ariaRoleDescription: "chart", ariaLabel: `${label}. The arrow keys read its values.`,
  });
  const figures = () => [
    table(label, [...centresOf(description).keys()], [
      [heading, name],
      ...series.toReversed().map((one) => /** @type {import("../ui/blocks.js").Column<number>} */ ([one.label, (i) => reading(description, one, i)])),
    ]),
  ];
  if (bare) return element;
  const drawn = series.filter(({ values }) => values.length > 0).toReversed();
  const legend = (drawn.length > 1 || !title) && h("ul", "legend", ...drawn.map((one) => h("li", {}, swatch(one), one.label)));
  return h("figure", {}, h("figcaption", {}, title && h("h3", {}, title), legend), element, disclosure(`${id}-table`, "Table", figures));
}

const looks = /** @type {const} */ ([undefined, "dashed", "dotted", "dash-dot"]);

/**
 * Tells the nth of several lines from the others, by both its colour and its dashes.
 * @param {number} n
 */
export const lineStyle = (n) => ({ colour: `line-${n % 6}`, look: looks[n % looks.length] });
