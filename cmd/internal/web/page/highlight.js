import { element } from "./dom.js";

// No word is reserved, so a keyword counts only where it starts a statement.
const statement = "assume|at|claim|compartments|control|dfe|every|horizon|index|infected|init|let|limit|maximize|minimize|model|noise|observe|param|period|reaction|scenario|time|values|when";
const token = new RegExp([
  "(?<comment>#.*)",
  '(?<string>["“][^"”]*["”]?)',
  `(?<keyword>(?<=^\\s*)(?:${statement})(?=\\s+[^-=\\s]|:))`,
  "(?<name>[\\p{L}_][\\p{L}\\p{N}_]*)",
  "(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)",
  "(?<arrow>->|=>|→|⇒)",
].join("|"), "gu");

// marks are ranges {from, to, severity} of the line, in UTF-16 units.
export function highlightLine(line, marks) {
  const classes = new Array(line.length).fill("");
  for (const match of line.matchAll(token)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    classes.fill(kind, match.index, match.index + match[0].length);
  }
  const row = element("div");
  for (const { from, to, severity } of marks) {
    if (row.className !== "has-error") row.className = "has-" + severity;
    const start = Math.max(0, Math.min(from, line.length - 1));
    for (let i = start; i < Math.min(Math.max(to, start + 1), line.length); i++) classes[i] += " " + severity;
  }
  for (let start = 0, end = 1; start < line.length; end++) {
    if (classes[end] !== classes[start]) {
      row.append(element("span", { className: classes[start] }, line.slice(start, end)));
      start = end;
    }
  }
  return row;
}
