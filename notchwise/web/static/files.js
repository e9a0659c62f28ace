// Files in and out: what is dropped or chosen, and what is downloaded.

import { button, byId, html, notify } from "./dom.js";
import { layOut, offeredLoads, setShape, setWay } from "./form.js";
import { job, upload } from "./server.js";
import { SHAPE, addFile, changed, hasAnyUnder, setText, state, textOf } from "./state.js";

const SHAPE_OF = { dxf: "outline", step: "step", stp: "step" };
const suffix = (name) => name.split(".").pop().toLowerCase();
const lastPart = (path) => path.split(/[/\\]/).pop();

export const faultsText = (faults) => faults.map(({ key, text }) => (key ? `${key}: ${text}` : text)).join("; ");

// `key` is the field or the load that the files are for, if the user has said so.
export function chooseFile(key = null) {
  const chooser = byId("chooser");
  chooser.value = "";
  chooser.multiple = key === null;
  chooser.onchange = () => takeFiles([...chooser.files], key);
  chooser.click();
}

export function listenForDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    const files = [...event.dataTransfer.files];
    const target = files.length === 1 && event.target.closest?.("[data-file], details[id^=load-]");
    takeFiles(files, target ? target.dataset.key + (target.matches("details") ? ".history" : "") : null);
  });
}

// A case goes first, since it may name the others.
async function takeFiles(files, key) {
  notify("");
  for (const file of files.sort((a, b) => (suffix(b.name) === "toml") - (suffix(a.name) === "toml"))) {
    try {
      await takeFile(file, await upload(file), key);
    } catch (error) {
      notify(`${file.name}: ${error.message}`);
    }
  }
}

async function takeFile({ name }, token, key) {
  const awaited = awaitedAs(name, key);
  if (awaited) addFile(awaited, token);
  else if (suffix(name) === "toml" && key !== "material.file") return openCase(name, token);
  else {
    const shape = Object.hasOwn(SHAPE_OF, suffix(name)) && SHAPE_OF[suffix(name)];
    key = shape ? "geometry.file" : (key ?? (await askForLoad(name)));
    if (!key) return;
    if (shape && (textOf(SHAPE) !== shape || !textOf(key))) setShape(shape, {});
    attach(key, name, token);
  }
  layOut();
  changed();
}

// The name under which the case already has this file, such as data/load.csv for load.csv.
function awaitedAs(name, key) {
  const texts = (key ? [textOf(key)] : Object.values(state.fields)).map((text) => text.trim());
  const inOtherKeys = key ? [] : [...state.other_keys.matchAll(/"([^"\n]+)"/g)].map((found) => found[1]);
  const names = new Set([...texts, ...inOtherKeys].filter((text) => lastPart(text) === name));
  if (names.size > 1) throw new Error("the case names several such files; drop each one on its own field");
  return [...names][0];
}

function attach(key, name, token) {
  const way = key.match(/^(load\.[^.]+)\.(history|blocks)$/);
  if (way) setWay(way[1], way[2]);
  // Another field may have a different file of the same name.
  let free = name;
  for (let n = 2; Object.entries(state.fields).some(([k, text]) => k !== key && text === free); n++) free = `${n}/${name}`;
  setText(key, free);
  addFile(free, token);
}

async function openCase(name, token) {
  await job({ job: "open", files: { [name]: token } }, ({ opened, material_file: material, faults }) => {
    if (faults) notify(faultsText(faults));
    if (opened) {
      // Files that were sent for another case may only share their names with this one's.
      Object.assign(state, { fields: opened.fields, other_keys: opened.other_keys, files: {}, hand: null });
      notify(opened.doubts.join(" "));
    }
    if (material && !textOf(SHAPE)) return notify(`${name} is no case. If it is a material, pick a shape first.`);
    if (material) {
      for (const key of Object.keys(state.fields)) if (key.startsWith("material.")) setText(key, "");
      attach("material.file", name, token);
    }
    if (opened || material) {
      layOut();
      changed();
    }
  });
}

function askForLoad(name) {
  if (!hasAnyUnder("geometry")) throw new Error("pick a shape first, and then drop in its history");
  const dialog = byId("which-load");
  byId("which-load-title").textContent = `Which load is the history in ${name}?`;
  const choice = ({ name, label }) => button(label, () => dialog.close(`load.${name}.history`));
  dialog.lastElementChild.replaceChildren(...offeredLoads().map(choice), button("None", () => dialog.close("")));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

export function download({ name, text }) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
