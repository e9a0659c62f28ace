// Which name in the case an upload gets. Equal tokens mean equal contents.

import { notify } from "./dom.js";
import { setShape, setWay } from "./form.js";
import { SHAPE, addFile, clearUnder, setText, state, textOf } from "./state.js";

const OF_THE_FILE = ["column", "sheet", "decimal", "scale", "offset", "unit"]; // the keys of a load that describe its file

const lastPart = (path) => path.split(/[/\\]/).pop();
const isLoaded = (name) => Object.hasOwn(state.files, name);

// The names, such as data/load.csv for load.csv, under which the case has a file of this name.
function namesFor(name) {
  const inOtherKeys = [...state.other_keys.matchAll(/"([^"\n]+)"/g)].map((found) => found[1]);
  const texts = [...Object.values(state.fields).map((text) => text.trim()), ...inOtherKeys];
  return [...new Set(texts.filter((text) => lastPart(text) === name))];
}

export const awaitedAs = (name) => namesFor(name).filter((each) => !isLoaded(each));
export const loadedAs = (name) => namesFor(name).filter(isLoaded);

// Gives the file to one field, and changes no other's. `shape` is the one that reads it, if it is a drawing or a solid.
export function attach(key, name, token, shape) {
  const earlier = textOf(key).trim();
  const isShared = Object.entries(state.fields).some(([other, text]) => other !== key && text.trim() === earlier);
  const isSameName = lastPart(earlier) === name;
  if (isSameName && (!isLoaded(earlier) || !isShared || state.files[earlier] === token)) {
    if (isLoaded(earlier)) notify(`${name} replaces the earlier file of that name, and keeps its settings.`);
    return addFile(earlier, token);
  }

  // What described the earlier file, such as its unit, would misread this one.
  const load = key.match(/^(load\.[^.]+)\.(history|blocks)$/);
  if (load) setWay(load[1], load[2]);
  if (load && textOf(key) && !isSameName) for (const own of OF_THE_FILE) setText(`${load[1]}.${own}`, "");
  if (shape && (earlier || textOf(SHAPE) !== shape || textOf("geometry.points"))) setShape(shape, {});
  if (key === "material.file") clearUnder("material");

  setText(key, "");
  const isTaken = (each) => namesFor(each).includes(each) && state.files[each] !== token;
  let free = name;
  for (let n = 2; isTaken(free); n++) free = name.replace(/(\.[^.]*)?$/, ` (${n})$1`);
  if (free !== name) notify(`The case has another ${name}, so it calls this one ${free}.`);
  setText(key, free);
  addFile(free, token);
}
