// The jobs that the user is waiting for: their progress, and the button that cancels them.

import { byId } from "./dom.js";
import { job } from "./server.js";

const QUIET = 700; // ms before a job shows its progress

const running = new Set();
let ticker = null;

// Gives the job, whose `cancel` ends it and whose `done` resolves when it has ended in any way.
export function work(title, request, receive) {
  const control = new AbortController();
  const own = { title, detail: "", started: performance.now(), cancel: () => end(control.abort()) };
  const end = () => {
    running.delete(own);
    showProgress();
  };
  running.add(own);
  ticker ??= setInterval(showProgress, 200);
  const heard = (message) => {
    own.detail = message.progress ?? "";
    receive(message);
  };
  own.done = job(request, heard, control.signal).finally(end);
  return own;
}

export function cancelAll() {
  for (const each of running) each.cancel();
}

function showProgress() {
  const [oldest] = running;
  const waited = oldest ? performance.now() - oldest.started : 0;
  const isSlow = waited > QUIET;
  const words = isSlow ? [...running].map(({ title, detail }) => (detail ? `${title}: ${detail}` : title)).join(" · ") : "";
  if (byId("status").textContent !== words) byId("status").textContent = words;
  byId("elapsed").textContent = isSlow ? `${Math.round(waited / 1000)} s` : "";
  if (byId("progress").hidden === isSlow) {
    byId("progress").hidden = byId("cancel").hidden = !isSlow;
    document.dispatchEvent(new Event("progress-shown"));
  }
  if (!oldest) ticker = clearInterval(ticker) ?? null;
}
