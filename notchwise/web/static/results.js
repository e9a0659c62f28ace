// The panels of results. Each remembers the case that it is for, and says so when the form holds another.

import { button, byId, html } from "./dom.js";
import { showFaults } from "./form.js";
import { plot } from "./plot.js";
import { state, textOf } from "./state.js";

const MARKUP = ["answer", "details", "sketch", "close_up", "whole"]; // from the report's templates, which escape all text
const PANELS = [...MARKUP, "profile", "chart"];

const shownFor = {}; // by panel: the case, as `caseOf` gives it
const charts = {}; // by panel
let expecting = true; // whether an answer to the form's case is on its way

// The chart of Kt holds for any value of its own dimension.
export function caseOf({ fields, other_keys, files }, without) {
  const texts = Object.entries(fields).filter(([key, text]) => text && key !== without);
  return JSON.stringify([texts.sort(), other_keys, files]);
}

// `asked` is the request that this message answers.
export function show(message, asked, drawSlowChart) {
  for (const name of PANELS.filter((name) => name in message)) {
    const panel = byId(name);
    if (MARKUP.includes(name)) panel.innerHTML = message[name].trim();
    else {
      const chart = message[name];
      charts[name] = chart && { ...chart, text: (asked.fields[chart.key] ?? "").trim() };
      drawChart(name);
    }
    if (name === "chart" && message.chart_on_request) panel.append(button("Draw the chart of Kt, in a few solves", drawSlowChart));
    shownFor[name] = caseOf(asked, charts[name]?.key);
  }
  markPanels();
}

function drawChart(name) {
  const panel = byId(name);
  const chart = charts[name];
  if (!chart) return panel.replaceChildren();
  if (!panel.firstChild) panel.append(html("div")); // an empty panel has no width
  // Its mark follows a slider. A value with a unit is marked when the server has read it.
  const text = chart.key ? textOf(chart.key).trim() : "";
  const marks = text && Number.isFinite(Number(text)) ? [[text, Number(text)]] : text === chart.text ? chart.marks : [];
  panel.replaceChildren(plot({ ...chart, marks }, Math.min(panel.clientWidth, 640) || 320));
}

export function redrawCharts() {
  for (const name of Object.keys(charts).filter((name) => charts[name])) drawChart(name);
  markPanels();
}

export function expectAnswer() {
  expecting = true;
  if (charts.chart) drawChart("chart");
  markPanels();
}

// No answer is coming, because of these faults or because the user cancelled.
export function giveUp(faults = []) {
  expecting = false;
  listFaults(faults);
  markPanels();
  byId("again").hidden = faults.some(({ key }) => key) || PANELS.every((name) => byId(name).dataset.state === "fresh");
}

export function listFaults(faults) {
  showFaults(faults);
  const box = byId("faults");
  box.hidden = faults.length === 0;
  box.replaceChildren(
    html("p", {}, html("strong", {}, "This case cannot be run.")),
    html("ul", {}, faults.map(({ key, text }) => html("li", {}, key ? `${key}: ${text}` : text))),
  );
  for (const { picture } of faults) if (picture) box.insertAdjacentHTML("beforeend", picture);
}

export function markPanels() {
  for (const name of PANELS) {
    const panel = byId(name);
    const isFresh = shownFor[name] === caseOf(state, charts[name]?.key);
    panel.dataset.state = isFresh ? "fresh" : expecting ? "waiting" : "stale";
    const badge = panel.querySelector(":scope > .out-of-date");
    if (isFresh) badge?.remove();
    else if (!badge && panel.firstChild) panel.prepend(html("span", { class: "out-of-date" }, "Out of date"));
  }
  showGlance();
}

// On a narrow screen the results lie under the form, so Kt is repeated in the bar.
function showGlance() {
  const cards = [...byId("answer").querySelectorAll(".card")].filter((card) => card.firstChild.textContent.startsWith("Kt"));
  const words = cards.map((card) => `${card.firstChild.textContent} ${card.querySelector("strong").textContent}`);
  if (byId("answer").querySelector(".dangers, .warnings")) words.push("see the warnings");
  const isStale = words.length && byId("answer").dataset.state !== "fresh" && !(expecting && byId("progress").hidden);
  byId("glance").textContent = isStale ? "Kt is out of date" : words.join(" · ");
}
