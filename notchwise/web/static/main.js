// Joins the parts of the page. All that it knows of shapes, materials and fatigue comes from the server.

import { byId, notify } from "./dom.js";
import { chooseFile, download, faultsText, listenForDrops } from "./files.js";
import { follow, stopFollowing } from "./follow.js";
import { showDrawing, start } from "./form.js";
import { markPanels, redrawCharts } from "./results.js";
import { job } from "./server.js";
import { hasAnyUnder, state } from "./state.js";
import { cancelAll, work } from "./work.js";

async function save(button, title, name) {
  if (button.ariaBusy) return;
  notify("");
  button.ariaBusy = "true";
  await work(title, { ...state, job: name }, (message) => {
    if (message.download) download(message.download);
    if (message.faults) notify(`Nothing was downloaded. ${faultsText(message.faults)}`);
  }).done;
  button.ariaBusy = null;
}

function begin(form) {
  byId("status").textContent = "";
  start(form);
  listenForDrops();
  byId("open").onclick = () => chooseFile();
  if (hasAnyUnder("geometry")) follow("set");
}

byId("form").onsubmit = (event) => event.preventDefault();
byId("save-case").onclick = ({ target }) => save(target, "Writing the case", "case-file");
byId("save-report").onclick = ({ target }) => save(target, "Writing the report", "report");
byId("again").onclick = () => follow("set");
byId("cancel").onclick = () => {
  cancelAll();
  stopFollowing();
  byId(byId("again").hidden ? "results" : "again").focus();
};
document.addEventListener("case-changed", ({ detail }) => follow(detail));
document.addEventListener("progress-shown", markPanels);
window.addEventListener("resize", redrawCharts);

byId("status").textContent = "Starting the solver";
job({ job: "form" }, ({ form, drawing, faults }) => {
  if (form) begin(form);
  if (drawing) showDrawing(drawing);
  if (faults) notify(faultsText(faults));
});
