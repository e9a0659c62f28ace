// The picker and the form, laid out from the server's declarations. A field that has text is never left out.

import { button, byId, html } from "./dom.js";
import { faultLine, field } from "./field.js";
import { OTHER_KEYS, SHAPE, changed, clearUnder, hasAnyUnder, keysUnder, setText, state, textOf } from "./state.js";

const WAYS = { constant: "an amplitude", history: "a history", blocks: "blocks" };

let declared; // the server's `form`
const chosenWays = new Map(); // by load, until one of its fields settles it
const setAside = new Map(); // the texts of each load in the ways that are not chosen

const fieldsUnder = (prefix) => declared.fields.filter(({ key }) => key.startsWith(`${prefix}.`));
const currentShape = () => declared.shapes.find(({ name }) => name === textOf(SHAPE));

export function offeredLoads() {
  const offered = currentShape()?.loads ?? [];
  return declared.loads.filter(({ name }) => offered.includes(name) || hasAnyUnder(`load.${name}`));
}

export function start(form) {
  declared = form;
  const tile = ({ name, about }) =>
    button([html("span"), html("strong", {}, name), html("small", {}, about)], () => pick(name), { "data-shape": name });
  byId("shapes").replaceChildren(...form.shapes.map(tile));
  byId("picker").addEventListener("keydown", ({ key }) => key === "Escape" && textOf(SHAPE) && pick(textOf(SHAPE)));
  if (hasAnyUnder("geometry")) layOut();
}

export function showDrawing({ shape, svg }) {
  const room = [...byId("shapes").children].find((tile) => tile.dataset.shape === shape).firstChild;
  room.innerHTML = svg;
  room.setAttribute("aria-hidden", "true");
}

function showPicker(shown) {
  byId("picker").hidden = !shown;
  document.querySelector("main").hidden = shown;
}

function pick(name) {
  if (name !== textOf(SHAPE)) setShape(name);
  layOut();
  document.querySelector(".field [name]")?.focus();
}

// The loads and the material stay. So does the section, once a load refers to it.
export function setShape(name, texts) {
  const shape = declared.shapes.find((each) => each.name === name);
  clearUnder("geometry");
  Object.assign(state.fields, { [SHAPE]: name }, texts ?? shape.example);
  if (!declared.loads.some((load) => hasAnyUnder(`load.${load.name}`))) setText("load.section", shape.section);
  state.hand = null;
  changed();
}

// `focused` is the key of the field that is to have the focus.
export function layOut(focused) {
  const ownKeys = ["name", "notes"].map((name) => declared.fields.find(({ key }) => key === name));
  const otherKeys = { key: OTHER_KEYS, kind: "rows", label: "Other keys", help: "any that have no field, as in a case file" };
  byId("form").replaceChildren(
    geometry(),
    section("material", "Material", folded("More constants", fieldsUnder("material"))),
    section("load", "Loads", loads()),
    section("surface", "Surface", folded("Treatments", fieldsUnder("surface"))),
    safety(),
    section("options", "Options", [
      group("analysis", "Analysis", fieldsUnder("analysis")),
      group("report", "Report", [...ownKeys, ...fieldsUnder("report")]),
      group("others", "Other keys", [otherKeys]),
    ]),
  );
  showPicker(false);
  byId("save-case").disabled = byId("save-report").disabled = false;
  byId(`field-${focused}`)?.focus();
}

function section(key, title, ...contents) {
  return html("section", { "data-key": key }, html("h2", {}, title), faultLine(key), ...contents);
}

function group(key, title, fields) {
  const open = fields.some((each) => textOf(each.key));
  return html("details", { class: "group", "data-key": key, open }, html("summary", {}, title), faultLine(key), fields.map(field));
}

// The leading fields, and the others behind a fold.
function folded(title, fields) {
  const rest = fields.filter(({ leading }) => !leading);
  const open = rest.some(({ key }) => textOf(key));
  const fold = html("details", { open }, html("summary", {}, title), rest.map(field));
  return [...fields.filter(({ leading }) => leading).map(field), rest.length > 0 && fold];
}

function geometry() {
  const change = button("Change the shape", () => {
    showPicker(true);
    (document.querySelector(`[data-shape="${CSS.escape(textOf(SHAPE))}"]`) ?? byId("shapes").firstChild).focus();
  });
  const rows = (currentShape()?.fields ?? []).flatMap((each) => (each.kind === "table" ? entries(each) : field(each)));
  return section("geometry", [textOf(SHAPE) || "Shape", change], rows);
}

// A table, such as an outline's parameters, has a field for each entry and one that adds another.
function entries({ key, label, help }) {
  const add = ({ target }) => {
    const name = `${key}.${target.value.trim()}`;
    if (name.endsWith(".")) return;
    setText(name, textOf(name));
    layOut(name);
    changed();
  };
  const adder = html(
    "div",
    { class: "field", "data-key": key },
    html("label", { for: `field-${key}` }, label),
    html("input", { type: "text", id: `field-${key}`, placeholder: "a name to add", change: add }),
    html("p", { class: "help" }, help),
    faultLine(key),
  );
  return [...keysUnder(key).map((name) => field({ key: name, label: name.slice(key.length + 1) })), adder];
}

function loads() {
  const offered = offeredLoads();
  const noneGiven = !offered.some(({ name }) => hasAnyUnder(`load.${name}`));
  const shared = fieldsUnder("load").filter(({ key }) => key.split(".").length === 2);
  return [...offered.map((load, index) => oneLoad(load, noneGiven && index === 0)), ...folded("For all loads", shared)];
}

function oneLoad(load, opened) {
  const key = `load.${load.name}`;
  const way = wayOf(key);
  const input = ({ target }) => {
    setWay(key, target.value);
    byId(`load-${load.name}`).replaceWith(oneLoad(load, true));
    byId(`way-${key}`).focus();
    changed();
  };
  const ways = Object.entries(WAYS).map(([value, words]) => html("option", { value, selected: value === way }, words));
  return html(
    "details",
    { class: "group", id: `load-${load.name}`, "data-key": key, open: opened || hasAnyUnder(key) },
    html("summary", {}, load.label, " ", html("small", {}, load.help)),
    faultLine(key),
    html("div", { class: "field" }, html("label", { for: `way-${key}` }, "Given as"), html("select", { id: `way-${key}`, input }, ways)),
    folded("More", fieldsUnder(key).filter((each) => goesWith(each, way) || textOf(each.key))),
  );
}

const goesWith = ({ forms }, way) => forms.length === 0 || forms.includes(way);

function wayOf(load) {
  const given = fieldsUnder(load).find(({ key, forms }) => textOf(key) && forms.length === 1);
  return given?.forms[0] ?? chosenWays.get(load) ?? "constant";
}

export const fileKeyOf = (load) => `${load}.${wayOf(load) === "blocks" ? "blocks" : "history"}`;

// Each way keeps its own texts, so that going back loses nothing. A unit would override a file's own, so it goes too.
export function setWay(load, way) {
  const earlier = wayOf(load);
  if (way === earlier) return;
  const keys = [...fieldsUnder(load).filter(({ forms }) => forms.length).map(({ key }) => key), `${load}.unit`];
  setAside.set(`${load} ${earlier}`, Object.fromEntries(keys.map((key) => [key, textOf(key)])));
  for (const key of keys) setText(key, setAside.get(`${load} ${way}`)?.[key] ?? "");
  chosenWays.set(load, way);
}

export function forgetWays() {
  chosenWays.clear();
  setAside.clear();
}

function safety() {
  const toggle = field(declared.fields.find(({ key }) => key === "safety"));
  const options = html("div", { hidden: textOf("safety") !== "true" }, folded("Margins and conditions", fieldsUnder("safety")));
  toggle.addEventListener("input", ({ target }) => (options.hidden = !target.checked));
  return section("check", "Safety", toggle, options);
}

// Puts each fault beside the field, or the group, that is nearest to its key.
export function showFaults(faults) {
  for (const line of document.querySelectorAll(".fault")) line.textContent = "";
  for (const control of document.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
  for (const { key, text, file } of faults) {
    let place = key ?? Object.keys(state.fields).find((each) => file && textOf(each).endsWith(file)) ?? "";
    while (place && !byId(`fault-${place}`)) place = place.replace(/\[\d+\]$|\.?[^.]*$/, "");
    if (!place) continue;
    const line = byId(`fault-${place}`);
    line.textContent += `${key && place !== key ? `${key}: ` : ""}${text}\n`;
    byId(`field-${place}`)?.setAttribute("aria-invalid", "true");
    for (let fold = line.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }
}
