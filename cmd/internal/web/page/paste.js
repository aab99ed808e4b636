// Offers to turn equations pasted from a paper or a script into a model.
import { ask } from "./api.js";
import { byId, element } from "./dom.js";
import * as editor from "./editor.js";

const banner = element("div", { id: "pasted", role: "status", hidden: true, style: "padding: 0.6em 1em; background: #fff3cd; white-space: pre-wrap" });
byId("problems").before(banner);

async function offer(pasted) {
  const text = editor.text();
  const { source, refusal } = await ask("import", { pasted, text }).catch(() => ({}));
  if (text !== editor.text() || !(source || refusal)) return;
  const accept = () => editor.replace(0, text.length, source);
  if (source) banner.replaceChildren("This comes from a paper or a script. ", element("button", { onclick: accept }, "Import it as the model"));
  else banner.replaceChildren("This comes from a paper or a script, but cannot be imported. " + refusal);
  banner.hidden = false;
}

// The text changes only after the event.
byId("text").addEventListener("paste", ({ clipboardData }) => setTimeout(offer, 0, clipboardData.getData("text/plain")));
editor.onEdit(() => (banner.hidden = true));
