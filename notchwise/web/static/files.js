// Files in and out: what is dropped or chosen, and what is downloaded.

import { attach, awaitedAs, loadedAs } from "./attach.js";
import { button, byId, html, notify } from "./dom.js";
import { fileKeyOf, forgetWays, layOut, offeredLoads } from "./form.js";
import { job, upload } from "./server.js";
import { SHAPE, addFile, changed, hasAnyUnder, state, textOf } from "./state.js";

const SHAPE_OF = new Map(Object.entries({ dxf: "outline", step: "step", stp: "step" }));
const EVERYWHERE = "everywhere"; // in place of a key: wherever the case has a file of that name
const suffix = (name) => name.split(".").pop().toLowerCase();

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
    const key = target ? target.dataset.key : null;
    takeFiles(files, key && target.matches("details") ? fileKeyOf(key) : key);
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
  const awaited = key ? [] : awaitedAs(name);
  if (awaited.length > 1) throw new Error("the case names several such files; drop each one on its own field");
  if (awaited.length) addFile(awaited[0], token);
  else if (suffix(name) === "toml" && key !== "material.file") return openCase(name, token);
  else {
    const shape = SHAPE_OF.get(suffix(name));
    key = shape ? "geometry.file" : (key ?? (await askForLoad(name)));
    if (!key) return;
    if (key === EVERYWHERE) addFile(loadedAs(name)[0], token);
    else attach(key, name, token, shape);
  }
  layOut(key);
  changed();
}

async function openCase(name, token) {
  await job({ job: "open", files: { [name]: token } }, ({ opened, material_file: material, faults }) => {
    if (faults) notify(faultsText(faults));
    if (opened) {
      // Files that were sent for another case may only share their names with this one's.
      Object.assign(state, { fields: opened.fields, other_keys: opened.other_keys, files: {}, hand: null });
      forgetWays();
      notify(opened.doubts.join(" "));
    }
    if (material && !textOf(SHAPE)) return notify(`${name} is no case. If it is a material, pick a shape first.`);
    if (material) attach("material.file", name, token);
    if (opened || material) {
      layOut();
      changed();
    }
  });
}

function askForLoad(name) {
  if (!hasAnyUnder("geometry")) throw new Error("pick a shape first, and then drop in its history");
  const dialog = byId("which-load");
  byId("which-load-title").textContent = `Which load is in ${name}?`;
  const choices = offeredLoads().map(({ name, label }) => {
    const key = fileKeyOf(`load.${name}`);
    return [`${label}, as ${key.endsWith("blocks") ? "blocks" : "a history"}`, key];
  });
  if (loadedAs(name).length === 1) choices.push([`Those of the earlier ${name}`, EVERYWHERE]);
  choices.push(["None", ""]);
  dialog.lastElementChild.replaceChildren(...choices.map(([label, key]) => button(label, () => dialog.close(key))));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

export function download({ name, text }) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
