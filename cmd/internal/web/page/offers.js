// The topics that take some seconds, and so are worked out only when their button is pressed.
import { ask } from "./api.js";
import { byId, element } from "./dom.js";
import { showMessage, showPanels } from "./results.js";

const sections = new Map(); // route -> {section, forget}

function add({ route, title, button: label }, question) {
  let running = null;
  const button = element("button", { id: label.toLowerCase() }, label);
  const panel = element("div", { id: route, className: "doc", ariaLive: "polite" });
  const section = element("section", {}, element("div", { className: "bar" }, element("h2", {}, title), button), panel);
  function forget() {
    running?.abort();
    [running, button.textContent] = [null, label];
    showMessage(route, "This can take some seconds, so it runs when you ask.");
  }
  button.onclick = async () => {
    if (running) return forget();
    const { signal } = (running = new AbortController());
    button.textContent = "Stop";
    showMessage(route, "Working…");
    try {
      const { panels } = await ask(route, question(), signal);
      if (signal.aborted) return;
      if (panels) showPanels(panels);
      else showMessage(route, "The text has mistakes; mend them first.");
    } catch (error) {
      if (signal.aborted) return;
      showMessage(route, error.message);
    }
    [running, button.textContent] = [null, label];
  };
  byId("results").append(section);
  sections.set(route, { section, forget });
  forget();
}

export function show(offers, question) {
  for (const offer of offers) {
    if (!sections.has(offer.route)) add(offer, question);
    sections.get(offer.route).section.hidden = !offer.applies;
  }
}

export const forget = () => sections.forEach((offer) => offer.forget());
