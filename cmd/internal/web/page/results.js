import { ask } from "./api.js";
import { desk } from "./desk.js";
import { byId, element, say } from "./dom.js";

async function copy(formula, done = "Copied as LaTeX") {
  try {
    await navigator.clipboard.writeText(formula);
    say(done);
  } catch {
    prompt("Copy this:", formula);
  }
}

function addCopyButtons(display) {
  const button = element("button", { className: "copy", onclick: () => copy(display.dataset.latex) }, "Copy LaTeX");
  // Word turns MathML that is pasted as text into an equation of its own.
  const forWord = element("button", { className: "copy", onclick: () => copy(display.dataset.mathml, "Copied; paste it into Word") }, "Copy for Word");
  const holder = element("div", { className: "formula" });
  display.replaceWith(holder);
  holder.append(display, element("div", { className: "copies" }, button, forWord));
}

// The server has escaped the model's text in the HTML.
function draw(id, html) {
  const leastScale = 0.75; // at which a diagram's lettering can be read; a wider one scrolls
  byId(id).innerHTML = html;
  byId(id).querySelectorAll(".display[data-latex]").forEach(addCopyButtons);
  const svg = id === "diagram" && byId(id).querySelector("svg");
  if (svg) svg.style.minWidth = leastScale * svg.width.baseVal.value + "px";
}

// panels maps an element's id to its HTML.
export function showPanels(panels) {
  for (const [id, html] of Object.entries(panels ?? {})) {
    if (desk.panels.get(id) === html) continue;
    desk.panels.set(id, html);
    draw(id, html);
  }
}

export function showMessage(id, message) {
  desk.panels.delete(id);
  byId(id).replaceChildren(element("p", {}, message));
}

// showDesk replaces every result by the desk's own last one.
export function showDesk() {
  for (const { id } of byId("results").querySelectorAll(".doc[id]")) draw(id, desk.panels.get(id) ?? "");
}

export function markStale(stale) {
  byId("results").classList.toggle("stale", stale);
  byId("stale").hidden = !stale;
  byId("last-good").hidden = !desk.model;
}

// A request gets this long, in ms, before a newer one cancels it. Without that,
// nothing would be drawn until a slider came to rest.
const patience = 120;

// follower returns a function to call whenever question() may have changed. One request runs at
// a time. The panels with those ids are marked busy, and dimmed, until they answer the last question.
export function follower(route, question, ids, show = ({ panels }) => showPanels(panels)) {
  let running = null;
  let again = false;
  const markBusy = (busy) => ids.forEach((id) => (byId(id).ariaBusy = String(busy)));
  async function run() {
    const { controller } = (running = { controller: new AbortController(), started: performance.now() });
    const [asker, asked] = [desk, question()];
    again = false;
    try {
      const answer = await ask(route, asked, controller.signal);
      if (asker === desk) show(answer, asked);
    } catch (error) {
      // A failure replaces what it concerns, so that no old answer passes for a new one.
      if (asker === desk && !controller.signal.aborted) ids.forEach((id) => showMessage(id, error.message));
    }
    running = null;
    if (again) run();
    else markBusy(false);
  }
  return () => {
    markBusy(true);
    if (!running) return void run();
    if (again) return;
    again = true;
    const { controller, started } = running;
    setTimeout(() => controller.abort(), started + patience - performance.now());
  };
}

// A formula within a sentence has no room for a button, so it is copied by a click.
byId("results").addEventListener("click", ({ target }) => {
  const formula = target.closest("math[data-latex]");
  if (formula) copy(formula.dataset.latex);
});
