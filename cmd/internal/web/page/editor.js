import { desk } from "./desk.js";
import { byId, element } from "./dom.js";
import { highlightLine } from "./highlight.js";

const area = byId("text");
let diagnosed = { text: "", problems: [] };
let painted = [];

const listeners = [];

export const text = () => desk?.state.text ?? "";
export const onEdit = (listener) => listeners.push(listener);

// show puts the desk's text on screen.
export function show() {
  if (area.value !== text()) {
    area.value = text();
    area.setSelectionRange(desk.state.caret, desk.state.caret);
  }
  area.readOnly = false;
  listeners.forEach((listener) => listener());
}

export function replace(from, to, inserted) {
  desk.edit(text().slice(0, from) + inserted + text().slice(to), from + inserted.length);
  area.focus();
  show();
}

// The browser has one history for the text area, whichever model it held, so each desk keeps its own.
function travel(event, step) {
  event.preventDefault();
  desk?.travel(step);
  if (desk) show();
}

area.addEventListener("beforeinput", (event) => {
  const step = { historyUndo: -1, historyRedo: 1 }[event.inputType];
  if (step) travel(event, step);
});

addEventListener("keydown", (event) => {
  const step = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key?.toLowerCase()];
  if (step && (event.ctrlKey || event.metaKey) && !event.altKey && event.target.type !== "text") travel(event, step);
});

area.addEventListener("input", ({ inputType }) => {
  if (!inputType?.startsWith("history")) {
    desk.edit(area.value, area.selectionEnd, { typed: /^(insertText|insertCompositionText|deleteContent)/.test(inputType) });
  }
  show();
});

// The server counts columns in characters, and JavaScript in UTF-16 units.
const units = (line = "", column) => [...line].slice(0, Math.max(column - 1, 0)).join("").length;

function offsets(span) {
  const lines = diagnosed.text.split("\n");
  const offset = (line, column) =>
    lines.slice(0, Math.max(line - 1, 0)).reduce((sum, before) => sum + before.length + 1, 0) + units(lines[line - 1], column);
  return [offset(span.Line, span.Column), offset(span.EndLine, span.EndColumn)];
}

function paint() {
  const layer = byId("highlight");
  const before = diagnosed.text.split("\n");
  const lines = text().split("\n");
  lines.forEach((line, i) => {
    const marks = diagnosed.problems
      .filter(({ span }) => span.Line === i + 1 && before[i] === line)
      .map(({ span, severity }) => ({
        from: units(line, span.Column),
        to: span.EndLine > span.Line ? line.length : units(line, span.EndColumn),
        severity,
      }));
    const key = JSON.stringify([line, marks]);
    if (painted[i] === key) return;
    const row = highlightLine(line, marks);
    if (i < painted.length) layer.children[i].replaceWith(row);
    else layer.append(row);
    painted[i] = key;
  });
  for (; painted.length > lines.length; painted.pop()) layer.lastChild.remove();
}

function mend(edits) {
  if (text() !== diagnosed.text) return;
  const placed = edits.map((edit) => [...offsets(edit.Span), edit.Text]);
  placed.sort((a, b) => b[0] - a[0]);
  const [first, last] = [placed.at(-1)[0], placed[0][1]];
  const mended = placed.reduce((whole, [from, to, inserted]) => whole.slice(0, from) + inserted + whole.slice(to), text().slice(0, last));
  replace(first, last, mended.slice(first));
}

function goTo(span) {
  area.focus();
  area.setSelectionRange(...offsets(span));
  byId("highlight").children[span.Line - 1]?.scrollIntoView({ block: "center" });
}

function describe({ span, severity, message, fix }) {
  const item = element("li", { className: severity }, message);
  if (span.Line > 0) item.prepend(element("button", { onclick: () => goTo(span) }, "Line " + span.Line));
  if (fix) {
    const label = fix.Mended.trim() ? ["Write ", element("code", {}, fix.Mended.trim())] : ["Remove it"];
    item.append(element("button", { className: "fix", onclick: () => mend(fix.Edits) }, ...label));
  }
  return item;
}

export function showProblems(problems, ofText) {
  diagnosed = { text: ofText, problems };
  area.ariaInvalid = String(problems.some(({ severity }) => severity === "error"));
  byId("problems").replaceChildren(...problems.map(describe));
  paint();
}

onEdit(paint);
