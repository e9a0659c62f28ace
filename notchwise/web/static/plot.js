// A chart of core/charts.py as SVG, at the width that it has on the screen.

import { html, svg } from "./dom.js";

const HEIGHT = 230;
const MARGIN = { left: 54, right: 14, top: 16, bottom: 38 };

export function plot(chart, width) {
  const xs = chart.series.flatMap(({ x }) => x);
  const ys = chart.series.flatMap(({ y }) => y).filter((y) => y !== null);
  const title = html("h3", {}, chart.title);
  if (!ys.length) return html("figure", { class: "plot" }, title, html("p", { class: "note" }, "No point converged."));

  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, HEIGHT - MARGIN.bottom];
  const [first, last] = [Math.min(...xs), Math.max(...xs)];
  const inRange = (x) => x >= first && x <= last;
  const xTicks = (chart.log_x && last > 5 * first ? logTicks(first, last) : ticks(first, last)).filter(inRange);
  const yTicks = ticks(Math.min(...ys), Math.max(...ys));
  const across = scale(first, last, left, right, chart.log_x ? Math.log : Number);
  const up = scale(yTicks[0], yTicks.at(-1), bottom, top, Number);
  const text = (x, y, anchor, words, more) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);

  const curve = ({ x, y, style }, index) => {
    const steps = x.map((at, i) => (y[i] === null ? "" : `${y[i - 1] == null ? "M" : "L"}${across(at)},${up(y[i])}`));
    const dots = x.map((at, i) => style === "line-points" && y[i] !== null && dot(across(at), up(y[i]), at, y[i]));
    return svg("g", { class: `colour-${index % 4}` }, svg("path", { class: "series", d: steps.join("") }), dots);
  };
  const mark = ([label, x]) =>
    inRange(x) && [svg("path", { class: "mark", d: `M${across(x)},${top}V${bottom}` }), text(across(x), top - 4, "middle", label)];
  return html(
    "figure",
    { class: "plot" },
    title,
    svg(
      "svg",
      { width, height: HEIGHT, viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": chart.title },
      xTicks.flatMap((x) => [svg("path", { class: "grid", d: `M${across(x)},${top}V${bottom}` }), text(across(x), bottom + 15, "middle", `${x}`)]),
      yTicks.flatMap((y) => [svg("path", { class: "grid", d: `M${left},${up(y)}H${right}` }), text(left - 5, up(y) + 4, "end", `${y}`)]),
      text((left + right) / 2, HEIGHT - 5, "middle", chart.x_label),
      text(-(top + bottom) / 2, 11, "middle", chart.y_label, { transform: "rotate(-90)" }),
      chart.series.map(curve),
      chart.marks.flatMap(mark),
    ),
    chart.series.map(({ label }, index) => html("span", { class: `key colour-${index % 4}` }, label)),
  );
}

const dot = (cx, cy, x, y) => svg("circle", { cx, cy, r: 3 }, svg("title", {}, `${y.toPrecision(4)} at ${x}`));

function scale(low, high, from, to, warp) {
  return (value) => (from + ((to - from) * (warp(value) - warp(low))) / (warp(high) - warp(low))).toFixed(1) * 1;
}

// Round numbers that enclose the range.
function ticks(low, high) {
  const rough = Math.max(high - low, 0.01 * Math.abs(high)) / 5 || 1;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= rough);
  const from = Math.floor(low / step + 1e-6);
  const count = Math.max(Math.ceil(high / step) - from, 1) + 1;
  return Array.from({ length: count }, (_, index) => Number(((from + index) * step).toPrecision(10)));
}

function logTicks(low, high) {
  const found = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    found.push(...[1, 2, 5].map((multiple) => Number(`${multiple}e${power}`)));
  }
  return found;
}
