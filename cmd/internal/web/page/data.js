// A file of observations: drawn under the model's curves as its values move, and fitted on request.
import { ask } from "./api.js";
import { desk } from "./desk.js";
import { byId, element, say } from "./dom.js";
import * as editor from "./editor.js";
import { follower, showMessage, showPanels } from "./results.js";

const largestFile = 1 << 20;
let running = null;
let askOverlay;

// fitted is the data if a fit to them is on screen, for the report.
export const fitted = () => (desk.data?.scenario ? asked() : null);

function asked() {
  const { name, content, dates, noise, estimate, estimable } = desk.data;
  return { name, content, dates, noise, estimate: estimable.filter((each) => estimate.has(each)) };
}

function showChoices() {
  const { estimable, estimate } = desk.data;
  const choice = (name) => {
    const onchange = ({ target }) => {
      estimate[target.checked ? "add" : "delete"](name);
      forget();
    };
    return element("label", {}, element("input", { type: "checkbox", value: name, checked: estimate.has(name), onchange }), " " + name);
  };
  byId("estimate").replaceChildren(...estimable.map(choice));
}

function forget() {
  running?.abort();
  running = null;
  if (desk.data) desk.data.scenario = "";
  byId("fit").textContent = "Fit";
  byId("use-fit").hidden = true;
  desk.panels.delete("fitted");
  byId("fitted").replaceChildren();
}

// follow is for whenever the text, the values or the data may have changed.
export function follow() {
  forget();
  if (desk.data) askOverlay();
}

export function showDesk() {
  const { data } = desk;
  byId("data-name").textContent = data?.name ?? "Drop a CSV or xlsx file of observations on the page.";
  byId("fitting").hidden = byId("close-data").hidden = !data;
  if (!data) return;
  [byId("dates").value, byId("noise").value] = [data.dates, data.noise];
  showChoices();
}

async function open(file) {
  if (!file) return;
  if (file.size > largestFile) return say("The workbench takes data files of up to 1 MB. “epi fit” takes larger ones.", true);
  const opener = desk;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const content = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  opener.data = { dates: "", noise: "", estimate: new Set(), estimable: [], ...opener.data, name: file.name, content };
  showDesk();
  follow();
  byId("data").scrollIntoView({ block: "nearest" });
}

async function fit(question) {
  if (running) return forget();
  forget();
  const { signal } = (running = new AbortController());
  byId("fit").textContent = "Stop";
  showMessage("fitted", "Fitting…");
  try {
    const { panels, scenario } = await ask("fit", { ...question(), data: asked() }, signal);
    if (signal.aborted) return;
    showPanels(panels);
    [desk.data.scenario, byId("use-fit").hidden] = [scenario, !scenario];
  } catch (error) {
    if (signal.aborted) return;
    showMessage("fitted", error.message);
  }
  [running, byId("fit").textContent] = [null, "Fit"];
}

// The scenario holds every value that was moved, so the sliders go back.
function useFit() {
  const [line, text] = [desk.data.scenario, editor.text()];
  desk.scenario = line.match(/^scenario (\w+)/)[1];
  byId("reset").click();
  editor.replace(text.length, text.length, `${text.endsWith("\n") ? "" : "\n"}${line}\n`);
}

export function start(question) {
  askOverlay = follower("data", () => ({ ...question(), data: desk.data && asked() }), ["overlay"], ({ panels, estimable }) => {
    if (!panels || !desk.data) return;
    showPanels(panels);
    if (estimable.join() === desk.data.estimable.join()) return;
    desk.data.estimable = estimable;
    showChoices();
  });
  addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length === 0) return;
    event.preventDefault();
    open(event.dataTransfer.files[0]);
  });
  byId("open-data").onclick = () => byId("data-file").click();
  byId("data-file").onchange = async ({ target }) => {
    await open(target.files[0]);
    target.value = "";
  };
  byId("close-data").onclick = () => {
    desk.data = null;
    forget();
    showDesk();
  };
  for (const id of ["dates", "noise"]) {
    byId(id).onchange = () => {
      desk.data[id] = byId(id).value;
      follow();
    };
  }
  byId("fit").onclick = () => fit(question);
  byId("use-fit").onclick = useFit;
}
