// Turns a chart's description into a uPlot.

import uPlot from "../uplot/uPlot.esm.js";

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {(number | null)[]} values None for a series that is only read out.
 * @property {string} colour One of the style sheet's variables.
 * @property {(number | null)[]} [lower] Makes it a band, from these up to the values.
 * @property {"area" | "dashed" | "dotted" | "dash-dot" | "thin"} [look] The default is a solid line.
 * @property {(number | null)[]} [readings] What is read out, if that is not what is drawn.
 *
 * @typedef {object} Chart
 * @property {string} label
 * @property {string} [title] Shown before the legend.
 * @property {number[]} [edges] For values that hold over intervals: one more than the values.
 * @property {number[]} [points] For values at points, in place of edges.
 * @property {string} heading What the intervals or points are.
 * @property {(index: number) => string} name Of one of them.
 * @property {import("./axes.js").Axis} x
 * @property {import("./axes.js").Axis} y
 * @property {(value: number | null) => string} format
 * @property {Series[]} series The later are drawn over the earlier.
 * @property {boolean} [bars] Leaves a space between intervals.
 * @property {{x?: number, y?: number, label: string, before?: boolean}[]} [marks] Labelled rules. A label stands after its rule unless it is said to go before.
 * @property {"short" | "tall"} [size]
 * @property {string} [group] The charts of a group share their cursor.
 * @property {boolean} [bare] With no legend or table.
 * @property {number} [start] The index at which the keyboard starts.
 */

const font = "system-ui, sans-serif";
const dashes = { dashed: [6, 4], dotted: [2, 3], "dash-dot": [8, 3, 2, 3], area: [], thin: [], solid: [] };

/**
 * A canvas knows nothing of the style sheet's variables.
 * @param {HTMLElement} within
 * @param {string} name
 */
function colourOf(within, name) {
  within.style.color = `var(--${name})`;
  const { color } = getComputedStyle(within);
  within.style.color = "";
  return color;
}

/**
 * An interval is drawn as a level line between two points, so that a missing one leaves a gap of just its width.
 * @param {Chart} chart
 * @returns {{xs: number[], spread: (values: (number | null)[]) => (number | null)[]}}
 */
function layOut({ edges, points = [], bars }) {
  if (!edges) return { xs: points, spread: (values) => values };
  const spaced = bars && edges.length <= 150;
  const xs = edges.slice(1).flatMap((end, i) => {
    const inset = (end - edges[i]) * (spaced ? 0.08 : 1e-4);
    return spaced ? [edges[i] + inset, end - inset, end] : [edges[i], end - inset];
  });
  return { xs, spread: (values) => values.flatMap((value) => (spaced ? [value, value, null] : [value, value])) };
}

/** @param {Chart} chart */
function verticalRange({ series, y }) {
  let [min, max] = [Infinity, -Infinity];
  for (const value of [...series.flatMap(({ values, lower = [] }) => [...values, ...lower]), ...(y.includes ?? [])]) {
    if (value !== null) [min, max] = [Math.min(min, value), Math.max(max, value)];
  }
  if (min > max) [min, max] = [0, 1];
  if (max - min < 1e-6) [min, max] = [min && min - 1, max + 1];
  const [low, high] = [min, max].map((value) => y.place?.(value) ?? value);
  const margin = 0.06 * (high - low);
  return /** @type {[number, number]} */ ([min === 0 ? low : low - margin, high + margin]);
}

/**
 * @param {uPlot} plot
 * @param {Chart} chart
 * @param {{ink: string, paper: string}} colours
 */
function drawMarks(plot, { marks = [], y: axis }, { ink, paper }) {
  const { ctx, bbox } = plot;
  const unit = uPlot.pxRatio;
  ctx.save();
  Object.assign(ctx, { font: `${11 * unit}px ${font}`, fillStyle: ink, textBaseline: "top", textAlign: "left", lineJoin: "round" });
  for (const mark of marks) {
    const upright = mark.x !== undefined;
    const x = upright ? Math.round(plot.valToPos(mark.x ?? 0, "x", true)) + 0.5 : bbox.left;
    const y = upright ? bbox.top : Math.round(plot.valToPos(axis.place?.(mark.y ?? 0) ?? mark.y ?? 0, "y", true)) + 0.5;
    if (x < bbox.left || x > bbox.left + bbox.width + 1 || y < bbox.top || y > bbox.top + bbox.height) continue;
    Object.assign(ctx, { strokeStyle: ink, lineWidth: unit }).setLineDash([3 * unit, 3 * unit]);
    ctx.beginPath();
    ctx.moveTo(x, y);
    ctx.lineTo(upright ? x : x + bbox.width, upright ? y + bbox.height : y);
    ctx.stroke();
    const { width } = ctx.measureText(mark.label);
    const left = (mark.before && x - width > bbox.left) || x + width + 6 * unit > bbox.left + bbox.width ? x - width - 5 * unit : x + 5 * unit;
    const top = upright ? y + (mark.before ? 16 : 2) * unit : y - bbox.top > 14 * unit ? y - 14 * unit : y + 4 * unit;
    Object.assign(ctx, { strokeStyle: paper, lineWidth: 3 * unit }).setLineDash([]);
    ctx.strokeText(mark.label, left, top);
    ctx.fillText(mark.label, left, top);
  }
  ctx.restore();
}

/**
 * @param {HTMLElement} host Gives the size and the colours.
 * @param {Chart} chart
 * @param {(plot: uPlot) => void} onCursor
 */
export function createPlot(host, chart, onCursor) {
  const { x, y } = chart;
  const { place = (/** @type {number} */ value) => value, value: unplace = (/** @type {number} */ at) => at } = y;
  const { xs, spread } = layOut(chart);
  const [ink, paper, rule] = ["muted", "surface", "rule"].map((name) => colourOf(host, name));
  /** @type {uPlot.Series[]} */
  const series = [{}];
  /** @type {uPlot.Band[]} */
  const bands = [];
  /** @type {(number | null)[][]} */
  const columns = [];
  /**
   * @param {(number | null)[]} values
   * @param {uPlot.Series} style
   */
  const add = (values, style) => {
    columns.push(spread(values.map((value) => (value === null ? null : place(value)))));
    return series.push({ points: { show: false }, ...style }) - 1;
  };
  for (const { values, lower, colour, look } of chart.series.filter(({ values }) => values.length > 0)) {
    const paint = colourOf(host, colour);
    const dots = { show: xs.length <= 30 && !chart.edges && look !== "thin", size: 6, fill: paint };
    if (lower) bands.push({ series: [add(values, { stroke: "transparent" }), add(lower, { stroke: "transparent" })], fill: paint });
    else if (look === "area") add(values, { stroke: "transparent", fill: paint, fillTo: 0 });
    else add(values, { stroke: paint, width: look === "thin" ? 1 : 1.75, dash: dashes[look ?? "solid"].map((length) => length * uPlot.pxRatio), points: dots });
  }
  const across = chart.edges ?? xs;
  const margin = chart.edges ? 0 : 0.02 * (across[across.length - 1] - across[0]) || 1;
  const axis = { stroke: ink, font: `11px ${font}`, grid: { stroke: rule, width: 1 }, ticks: { show: false }, gap: 6, space: 1 };
  return new uPlot(
    {
      width: host.clientWidth,
      height: host.clientHeight,
      padding: [8, host.clientWidth < 580 ? 18 : 32, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false }, sync: chart.group ? { key: chart.group } : undefined },
      scales: { x: { time: false, range: [across[0] - margin, across[across.length - 1] + margin] }, y: { range: verticalRange(chart) } },
      axes: [
        { ...axis, size: 26, splits: (plot, _, min, max) => x.ticks(min, max, plot.width - 80), values: (_, ticks) => ticks.map(x.label) },
        {
          ...axis,
          size: 58,
          splits: (plot, _, min, max) => y.ticks(unplace(min), unplace(max), plot.height - 34).map(place),
          values: (_, ticks) => ticks.map((at) => y.label(Number(unplace(at).toPrecision(10)))),
        },
      ],
      series,
      bands,
      hooks: { draw: [(plot) => drawMarks(plot, chart, { ink, paper })], setCursor: [onCursor] },
    },
    [xs, ...columns],
    host,
  );
}
