// Opening and saving. Each model has a desk of its own, so opening another never loses
// text, and a built-in model is never saved over the file.
import { ask } from "./api.js";
import { Desk, desk, sitAt } from "./desk.js";
import { byId, download, element, say } from "./dom.js";
import * as drafts from "./drafts.js";
import * as editor from "./editor.js";

const desks = new Map();

export const stem = () => desk.name.replace(/\.[^.]*$/, "");

const fetchModel = (id) => ask("source?model=" + encodeURIComponent(id));

function keepDraft() {
  byId("revert").disabled = !desk.isEdited;
  document.title = `${desk.isEdited ? "• " : ""}${desk.name} – epi workbench`;
  say(desk.isEdited ? "Unsaved changes" : "");
  try {
    drafts.keep(desk.key, desk.isEdited ? { text: desk.state.text, version: desk.state.base.version } : null);
  } catch {
    say("This browser will not keep your changes. Save before you reload.", true);
  }
}

// load puts the file's text on a desk, as an edit that Ctrl-Z undoes.
function load(target, { text, version }) {
  const { state } = target;
  const same = version === state.base.version;
  if (!same || text !== state.text) target.edit(text, 0, { base: same ? state.base : { text, version } });
}

async function open(id, onOpen) {
  try {
    const model = await fetchModel(id);
    if (!desks.has(id)) desks.set(id, new Desk(id, model, await drafts.take(model.key)));
    else if (!desks.get(id).isEdited) load(desks.get(id), model);
  } catch (error) {
    byId("open").value = desk?.id ?? "";
    throw error;
  }
  sitAt(desks.get(id));
  byId("save").textContent = desk.writable ? "Save" : "Save a copy";
  byId("conflict").hidden = true;
  history.replaceState(null, "", id ? "#" + id : location.pathname);
  onOpen();
  editor.show();
}

const saveCopy = () => download(stem() + ".epi", desk.state.text);

async function save(overwriting = false) {
  if (!desk.writable) return saveCopy();
  const { text, base } = desk.state;
  try {
    const { version } = overwriting ? await fetchModel(desk.id) : base;
    Object.assign(base, await ask("save", { text, version }), { text });
  } catch (error) {
    if (error.status !== 409) throw error;
    byId("conflict").hidden = false;
    return byId("keep-copy").focus();
  }
  byId("conflict").hidden = true;
  keepDraft();
  if (!desk.isEdited) say("Saved " + desk.name);
}

async function revert() {
  load(desk, await fetchModel(desk.id));
  byId("conflict").hidden = true;
  editor.show();
  byId("text").focus();
}

// Actions on files run one after another, so that each sees what the one before it left.
let queue = Promise.resolve();
let waiting = 0;

function inTurn(action) {
  document.body.ariaBusy = String(++waiting > 0);
  queue = queue.then(action).catch((error) => say(error.message, true)).then(() => (document.body.ariaBusy = String(--waiting > 0)));
}

export const start = (onOpen) => inTurn(async () => {
  const { name, models, sections } = await ask("models");
  byId("sections").append(...sections.map((value) => element("label", {}, element("input", { type: "checkbox", checked: true, value }), " " + value)));
  const builtIn = models.map((model) => element("option", { value: model }, model));
  byId("open").append(element("option", { value: "" }, name), element("optgroup", { label: "Built-in models" }, ...builtIn));
  byId("open").onchange = ({ target: { value } }) => inTurn(() => open(value, onOpen));
  byId("save").onclick = () => inTurn(() => save());
  byId("overwrite").onclick = () => inTurn(() => save(true));
  byId("revert").onclick = byId("take-theirs").onclick = () => inTurn(revert);
  byId("keep-copy").onclick = saveCopy;
  addEventListener("keydown", (event) => {
    if ((event.ctrlKey || event.metaKey) && event.key === "s") {
      event.preventDefault();
      byId("save").click();
    }
  });
  editor.onEdit(keepDraft);
  const linked = location.hash.slice(1);
  await open((byId("open").value = models.includes(linked) ? linked : ""), onOpen);
});
