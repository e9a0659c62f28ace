// The case as it is typed. It is kept for the tab, so that a reload loses nothing.

export const SHAPE = "geometry.shape";
export const OTHER_KEYS = "other-keys";

export const state = {
  fields: { safety: "true" }, // text, by dotted key
  other_keys: "",
  files: {}, // the token of each upload, by the name that the case gives it
  hand: null, // the dimension that was last touched
  ...JSON.parse(sessionStorage.getItem("case") ?? "{}"),
};

export const textOf = (key) => (key === OTHER_KEYS ? state.other_keys : (state.fields[key] ?? ""));

export function setText(key, text) {
  if (key === OTHER_KEYS) state.other_keys = text;
  else state.fields[key] = text;
}

export const keysUnder = (prefix) => Object.keys(state.fields).filter((key) => key.startsWith(`${prefix}.`));

export const hasAnyUnder = (prefix) => keysUnder(prefix).some(textOf);

export function clearUnder(prefix) {
  for (const key of keysUnder(prefix)) delete state.fields[key];
}

export function addFile(name, token) {
  state.files = { ...state.files, [name]: token };
}

// Tells the rest of the page. `how` is "typed", "dragged" or "set".
export function changed(how = "set") {
  document.dispatchEvent(new CustomEvent("case-changed", { detail: how }));
  try {
    sessionStorage.setItem("case", JSON.stringify(state));
  } catch {
    sessionStorage.removeItem("case"); // it is too large, and an older one must not come back in its place
  }
}
