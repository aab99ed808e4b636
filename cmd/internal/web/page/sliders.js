// Sliders override the text's values without changing the text. What a box holds goes to the
// server as it was typed, and is read there as a model file would be.
import { desk } from "./desk.js";
import { byId, element } from "./dom.js";
import * as editor from "./editor.js";

const steps = 200;
const rows = new Map(); // a parameter's name -> a function that shows how its box was read
let formulas = {}; // of the moved values, as they were last read
let changed = () => {};

export const typed = () => Object.fromEntries([...desk.moved].map(([name, move]) => [name, move.typed]));

// A bounded range is linear, and any other spans a factor of 10 each way.
function scale({ value, low, high }) {
  const centre = value ?? 1;
  if (low === 0 && high === null && centre > 0) {
    return { valueAt: (x) => centre * 10 ** (2 * x - 1), placeOf: (v) => (Math.log10(v / centre) + 1) / 2 };
  }
  const reach = 2 * Math.abs(centre - (low ?? high ?? 0)) || 1;
  const [from, to] = [low ?? centre - reach, high ?? centre + reach];
  return { valueAt: (x) => from + x * (to - from), placeOf: (v) => (v - from) / (to - from) };
}

// short writes a value so that its box shows all of it.
function short(value) {
  const widest = 8;
  for (let digits = 8; ; digits--) {
    const rounded = Number(value.toPrecision(digits));
    const text = [String(rounded), rounded.toExponential().replace("+", "")].find((form) => form.length <= widest);
    if (text || digits === 3) return text ?? rounded.toExponential();
  }
}

function slider(parameter) {
  const { name, description, symbol, value, low, high } = parameter;
  const { valueAt, placeOf } = scale(parameter);
  const range = element("input", { type: "range", min: 0, max: steps, name, ariaLabel: `${name} ${description}`.trim() });
  const box = element("input", { type: "text", spellcheck: false, autocomplete: "off", ariaLabel: "Value of " + name });
  const problem = element("small", { role: "alert" });
  const row = element("div", { className: "slider", title: description }, element("span", { innerHTML: symbol }), range, box, problem);
  const mark = () => {
    row.classList.toggle("moved", desk.moved.has(name));
    range.ariaValueText = box.value;
  };
  box.value = desk.moved.get(name)?.typed ?? (value === null ? "" : short(value));
  range.value = steps * placeOf(value ?? 1);
  box.oninput = () => {
    desk.moved.set(name, { typed: box.value, from: value });
    mark();
    announce();
  };
  const moveTo = (next) => {
    box.value = short(Math.min(Math.max(Number(next.toPrecision(3)), low ?? -Infinity), high ?? Infinity));
    box.oninput();
  };
  range.oninput = () => moveTo(valueAt(range.value / steps));
  box.onkeydown = (event) => {
    const [step, now] = [{ ArrowUp: 1, ArrowDown: -1 }[event.key], Number(box.value)];
    if (!step || !Number.isFinite(now)) return;
    event.preventDefault();
    moveTo(now ? now + step * Math.abs(now) / 50 : valueAt(placeOf(0) + step / steps) || valueAt(0));
  };
  rows.set(name, (reading) => {
    problem.textContent = reading?.problem ?? "";
    box.ariaInvalid = String(Boolean(reading?.problem));
    if (reading && !reading.problem && document.activeElement !== range) range.value = steps * placeOf(reading.value);
  });
  mark();
  return row;
}

function announce() {
  byId("reset").disabled = desk.moved.size === 0;
  byId("keep").disabled = true;
  changed();
}

export function showReadings({ readings }, asked) {
  if (!readings || JSON.stringify(asked.typed) !== JSON.stringify(typed())) return;
  rows.forEach((showReading, name) => showReading(readings[name]));
  const all = Object.entries(readings);
  formulas = Object.fromEntries(all.map(([name, { formula }]) => [name, formula]));
  byId("keep").disabled = all.length === 0 || all.some(([, { problem }]) => problem);
}

// showDesk draws the sliders of the desk's last good text.
export function showDesk() {
  const { parameters = [], scenarios = [], omitted = 0 } = desk.model ?? {};
  rows.clear();
  byId("sliders").replaceChildren(...parameters.map(slider));
  const option = (name) => element("option", { value: name, selected: name === desk.scenario }, name || "none");
  byId("scenario").replaceChildren(...["", ...scenarios].map(option));
  byId("scenario-label").hidden = scenarios.length === 0;
  byId("more").hidden = omitted === 0;
  byId("omitted").textContent = omitted;
  byId("reset").disabled = desk.moved.size === 0;
  byId("keep").disabled = true;
}

// While the text has mistakes nothing is computed, so the values on screen stay those of the results.
export const allow = (allowed) => (byId("values").disabled = !allowed);

// A value typed in the text wins over an earlier move of its slider.
export function show(model) {
  const key = (of) => JSON.stringify([of?.parameters, of?.scenarios, of?.omitted]);
  const same = key(model) === key(desk.model);
  desk.model = model;
  if (same) return;
  if (!model.scenarios.includes(desk.scenario)) desk.scenario = "";
  const wereMoved = desk.moved.size > 0;
  for (const [name, { from }] of desk.moved) {
    if (model.parameters.find((p) => p.name === name)?.value !== from) desk.moved.delete(name);
  }
  showDesk();
  if (wereMoved) announce();
}

// The new scenario starts from the text's own values, so it repeats the chosen one's.
function keepAsScenario() {
  const text = editor.text();
  const settings = Object.entries({ ...desk.model.settings, ...formulas }).map(([name, value]) => `${name} = ${value}`).join(", ");
  let number = 1;
  for (; new RegExp(`\\btrial${number}\\b`).test(text); number++) {
    if (text.includes(`\nscenario trial${number}: ${settings}\n`)) return;
  }
  editor.replace(text.length, text.length, `${text.endsWith("\n") ? "" : "\n"}scenario trial${number}: ${settings}\n`);
}

function reset() {
  desk.moved.clear();
  showDesk();
  announce();
}

export function start({ onMove, onScenario, onPin }) {
  changed = onMove;
  byId("reset").onclick = reset;
  byId("keep").onclick = keepAsScenario;
  byId("scenario").onchange = () => {
    desk.scenario = byId("scenario").value;
    reset();
    onScenario();
  };
  byId("pin").onchange = () => {
    desk.pinned = [...desk.pinned, byId("pin").value.replaceAll(" ", "")];
    byId("pin").value = "";
    onPin();
  };
}
