// Keeps the results in step with the form. One answer is asked for at a time, so a late one cannot replace a newer.

import { byId, notify } from "./dom.js";
import { showSliders } from "./field.js";
import { faultsText } from "./files.js";
import { caseOf, expectAnswer, giveUp, listFaults, show } from "./results.js";
import { state } from "./state.js";
import { work } from "./work.js";

const REST = 500; // ms that the hand is still before a slow solve starts, an unfinished one is dropped, or a fault shows

let current = null; // the job under way
let next = null; // the change that it does not know of
let timer = null;
let wasSlow = false;

export function follow(how, slowChart = false) {
  next = { how, slowChart, at: performance.now() };
  byId("again").hidden = true;
  expectAnswer();
  askWhenDue();
}

export function stopFollowing() {
  clearTimeout(timer);
  current = next = null;
  giveUp();
}

function askWhenDue() {
  clearTimeout(timer);
  if (!next) return;
  const mustWait = wasSlow || (current && !current.settled);
  const left = next.at + REST - performance.now();
  if (mustWait && left > 0) timer = setTimeout(askWhenDue, left);
  else ask();
}

function ask() {
  const { how, slowChart, at } = next;
  const asked = structuredClone({ ...state, job: "answer", dragging: how === "dragged", slow_chart: slowChart });
  current?.cancel();
  next = null;
  const own = (current = work("Solving", asked, (message) => {
    const isLatest = caseOf(asked) === caseOf(state);
    show(message, asked, () => follow("set", true));
    if (message.slow) wasSlow = own.isSlow = true;
    if (message.sliders && isLatest) showSliders(message.sliders);
    if (message.answer) wasSlow = Boolean(own.isSlow);
    if (message.answer || message.slow) listFaults([]);
    // Half a number is no fault yet.
    const patience = how === "typed" ? at + REST - performance.now() : 0;
    if (message.faults && own.settled) {
      notify(`A picture could not be drawn: ${faultsText(message.faults)}`);
      giveUp();
    } else if (message.faults) setTimeout(() => current === own && !next && giveUp(message.faults), patience);
    if (message.settled || message.faults) {
      Object.assign(own, { settled: true, title: "Drawing" });
      askWhenDue();
    }
  }));
}
