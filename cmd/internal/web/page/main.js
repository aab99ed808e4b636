import { ask, follower } from "./api.js";
import { byId, download, say } from "./dom.js";
import * as editor from "./editor.js";
import * as files from "./files.js";
import * as offers from "./offers.js";
import { markStale, showMessage, showPanels } from "./results.js";
import * as sliders from "./sliders.js";

const aboutText = () => ({ text: editor.text(), scenario: sliders.scenario() });
const aboutValues = () => ({ ...aboutText(), values: sliders.values(), until: Math.max(byId("until").valueAsNumber || 0, 0) });

// A failure replaces what it concerns, so that no old answer passes for a new one.
const failIn = (...ids) => (error) => ids.forEach((id) => showMessage(id, error.message));

const pixelsPerCentimetre = 42; // at which the lettering of a figure matches the page's
let scenarioSettings = {};

const followText = follower("model", aboutText, (model, asked) => {
  editor.showProblems(model.problems, asked.text);
  markStale(!model.panels);
  showPanels(model.panels);
  if (model.panels) {
    scenarioSettings = model.settings;
    sliders.show(model);
    offers.show(model.offers, aboutValues);
  }
}, (error) => (failIn("diagram")(error), say(error.message, true)));

const followR0 = follower("r0", aboutText, ({ panels }) => showPanels(panels), failIn("r0", "derivation"));
const askFormulas = follower("formulas", aboutText, ({ panels }) => showPanels(panels), failIn("forms", "equations"));
const followNumbers = follower("numbers", aboutValues, ({ panels }) => showPanels(panels), failIn("threshold", "equilibria"));
const followTrajectory = follower("trajectory", () => ({ ...aboutValues(), width: byId("trajectory").clientWidth / pixelsPerCentimetre }), ({ panels }) => showPanels(panels), failIn("trajectory"));

function followValues() {
  followNumbers();
  followTrajectory();
}

// These take longest, so they are worked out only while they are unfolded.
const folded = ["forms", "equations"];

function followFormulas() {
  if (folded.some((id) => byId(id).parentElement.open)) askFormulas();
  else folded.forEach((id) => showMessage(id, "Working…"));
}

function followAll() {
  followText();
  followValues();
  followR0();
  followFormulas();
}

byId("report").onclick = async () => {
  if (byId("report").ariaBusy) return;
  byId("report").ariaBusy = "true";
  say("Writing the report…");
  try {
    const { ending, content } = await ask("report", { ...aboutValues(), format: byId("format").value, language: byId("language").value });
    download(files.stem() + ending, content);
    say("The report is downloaded");
  } catch (error) {
    say(error.message, true);
  }
  byId("report").ariaBusy = null;
};

folded.forEach((id) => (byId(id).parentElement.ontoggle = followFormulas));
byId("until").oninput = followTrajectory;
editor.onEdit(() => (offers.forget(), followAll()));
sliders.start({ onMove: () => (offers.forget(), followValues()), onScenario: followAll, inherited: () => scenarioSettings });
files.start(() => {
  byId("scenario").value = "";
  sliders.reset();
});
