// One field of the form, from its declaration: its label, control, slider, help and fault.

import { button, html } from "./dom.js";
import { chooseFile } from "./files.js";
import { changed, setText, state, textOf } from "./state.js";

const STEPS = 200; // of a slider
const ranges = new WeakMap(); // each slider's key, value, low, high and log

export function field(declared) {
  const { key } = declared;
  const control = controlFor(declared);
  control.id = `field-${key}`;
  control.name = key;
  control.setAttribute("aria-describedby", `help-${key} fault-${key}`);
  const unit = html("span", { class: "unit" }, declared.unit && `, ${declared.unit}`);
  const listed = declared.suggestions?.map((value) => html("option", { value })) ?? [];
  if (listed.length) control.setAttribute("list", `list-${key}`);
  return html(
    "div",
    { class: "field", "data-key": key, "data-file": declared.file ?? false },
    html("label", { for: control.id }, declared.label, declared.kind === "load" ? loadUnit(declared) : unit),
    declared.file ? html("div", { class: "file" }, control, chooser(declared)) : control,
    listed.length > 0 && html("datalist", { id: `list-${key}` }, listed),
    html("p", { class: "help", id: `help-${key}` }, declared.help),
    faultLine(key),
  );
}

export const faultLine = (key) => html("p", { class: "fault", id: `fault-${key}` });

const chooser = ({ key, label }) => button("Choose", () => chooseFile(key), { "aria-label": `Choose a file: ${label}` });

// An amplitude is in the unit that its load gives.
function loadUnit({ key, unit }) {
  const span = html("span", { class: "unit", "data-unit-of": key.replace(/[^.]+$/, "unit"), "data-default": unit });
  showUnit(span);
  return span;
}

function showUnit(span) {
  span.textContent = `, ${textOf(span.dataset.unitOf).trim() || span.dataset.default}`;
}

function controlFor({ key, kind, choices = [], default: standard = "" }) {
  const edit = (text, how) => {
    setText(key, text);
    if (key.startsWith("geometry.") && state.hand?.key !== key) state.hand = { key };
    document.querySelectorAll("[data-unit-of]").forEach(showUnit);
    changed(how);
  };
  if (kind === "flag") {
    const input = ({ target }) => edit(String(target.checked) === standard ? "" : String(target.checked), "set");
    return html("input", { type: "checkbox", checked: (textOf(key) || standard) === "true", input });
  }
  if (choices.length) {
    const values = new Set(["", ...choices, textOf(key)]); // a wrong one from a file stays, to have its fault
    const option = (value) => html("option", { value, selected: value === textOf(key) }, value || blank(standard));
    return html("select", { input: ({ target }) => edit(target.value, "set") }, [...values].map(option));
  }
  const typed = { spellcheck: "false", placeholder: standard, input: ({ target }) => edit(target.value, "typed") };
  const control = kind === "rows" ? html("textarea", { rows: 3, ...typed }) : html("input", { type: "text", ...typed });
  control.value = textOf(key);
  return control;
}

const blank = (standard) => (standard ? `(${standard})` : "");

// Gives each of these dimensions its slider, and takes away the others.
export function showSliders(sliders) {
  for (const row of document.querySelectorAll(".field[data-key^='geometry.']")) {
    const range = sliders.find(({ key }) => key === row.dataset.key);
    let slider = row.querySelector("[type=range]");
    if (!range) {
      slider?.remove();
      continue;
    }
    if (!slider) {
      slider = html("input", { type: "range", max: STEPS, "aria-label": `Drag ${range.label}`, input: drag, change: drag });
      row.querySelector(".help").before(slider);
    }
    // Rounding must not move it back under the keys, which step by less than a figure.
    const stays = ranges.has(slider) && valueAt(range, slider.valueAsNumber) === range.value;
    if (!stays) slider.value = stepOf(range);
    ranges.set(slider, range);
    slider.setAttribute("aria-valuetext", `${range.value} ${range.unit}`);
    if (state.hand?.key === range.key) state.hand = { key: range.key, low: range.low, high: range.high };
  }
}

function drag({ target: slider, type }) {
  const range = ranges.get(slider);
  const text = String(valueAt(range, slider.valueAsNumber));
  slider.parentElement.querySelector("[type=text]").value = text;
  slider.setAttribute("aria-valuetext", `${text} ${range.unit}`);
  setText(range.key, text);
  state.hand = { key: range.key, low: range.low, high: range.high };
  changed(type === "input" ? "dragged" : "set");
}

function valueAt({ low, high, log }, step) {
  const value = log ? low * (high / low) ** (step / STEPS) : low + ((high - low) * step) / STEPS;
  return Math.min(Math.max(Number(value.toPrecision(3)), low), high);
}

function stepOf({ value, low, high, log }) {
  return Math.round(STEPS * (log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low)));
}
