import { ask } from "./api.js";
import * as data from "./data.js";
import { desk } from "./desk.js";
import { byId, download, say } from "./dom.js";
import * as editor from "./editor.js";
import * as files from "./files.js";
import * as offers from "./offers.js";
import "./paste.js";
import { follower, markStale, showDesk, showMessage, showPanels } from "./results.js";
import * as sliders from "./sliders.js";

const aboutText = () => ({ text: desk.state.text, scenario: desk.scenario, steps: byId("steps").checked });
const aboutValues = () => ({ ...aboutText(), typed: sliders.typed() });
const aboutRuns = () => ({ ...aboutValues(), typed_until: desk.until });

const pixelsPerCentimetre = 42; // at which the lettering of a figure matches the page's
const aboutFigures = () => ({ ...aboutRuns(), width: byId("trajectory").clientWidth / pixelsPerCentimetre });

const followText = follower("model", () => ({ ...aboutText(), pinned: desk.pinned }), ["diagram"], (model, asked) => {
  editor.showProblems(model.problems, asked.text);
  if (model.panels) {
    showPanels(model.panels);
    sliders.show(model);
    offers.show(model.offers, aboutFigures);
  }
  markStale(!model.panels);
  sliders.allow(Boolean(model.panels));
});
const followR0 = follower("r0", aboutText, ["r0", "derivation"]);
const followReadings = follower("readings", aboutValues, [], sliders.showReadings);
const followNumbers = follower("numbers", aboutValues, ["threshold", "equilibria"]);
const followTrajectory = follower("trajectory", () => ({ ...aboutFigures(), drawn: desk.drawn }), ["trajectory"]);

// These take longest, so they are worked out only while they are unfolded.
const folded = ["forms", "equations"];
const askFormulas = follower("formulas", aboutText, folded);

function followFormulas() {
  if (folded.some((id) => byId(id).parentElement.open)) askFormulas();
  else folded.forEach((id) => showMessage(id, "Working…"));
}

function followValues() {
  offers.forget();
  followReadings();
  followNumbers();
  data.follow();
  followTrajectory();
}

function followAll() {
  followText();
  followValues();
  followR0();
  followFormulas();
}

function offerDownload(route, question) {
  const button = byId(route);
  button.onclick = async () => {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    say(`Writing the ${route}…`);
    try {
      const name = files.stem();
      const { ending, content, base64 } = await ask(route, { ...aboutRuns(), language: byId("language").value, ...question() });
      download(name + ending, base64 ? Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0)) : content);
      say(`The ${route} is downloaded`);
    } catch (error) {
      say(error.message, true);
    }
    button.ariaBusy = null;
  };
}

const chosenSections = () => [...byId("sections").querySelectorAll(":checked")].map(({ value }) => value);
offerDownload("report", () => ({ data: data.fitted(), format: byId("format").value, sections: chosenSections() }));
offerDownload("figure", () => ({ drawn: desk.drawn, format: byId("picture").value }));

const stateOf = (field) => (field.type === "checkbox" ? "checked" : "value");
byId("drawn").onsubmit = (event) => event.preventDefault();
byId("drawn").oninput = ({ target }) => {
  desk.drawn[target.name] = target[stateOf(target)];
  followTrajectory();
};
byId("steps").onchange = followAll;

folded.forEach((id) => (byId(id).parentElement.ontoggle = followFormulas));
byId("until").oninput = () => {
  desk.until = byId("until").value;
  offers.forget();
  data.follow();
  followTrajectory();
};
data.start(aboutFigures);
editor.onEdit(followAll);
sliders.start({ onMove: followValues, onScenario: followAll, onPin: followText });
files.start(() => {
  byId("until").value = desk.until;
  for (const field of byId("drawn").elements) field[stateOf(field)] = desk.drawn[field.name];
  editor.showProblems([], "");
  markStale(false);
  showDesk();
  sliders.showDesk();
  data.showDesk();
});
