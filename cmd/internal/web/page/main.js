import { ask } from "./api.js";
import * as data from "./data.js";
import { desk } from "./desk.js";
import { byId, download, say } from "./dom.js";
import * as editor from "./editor.js";
import * as files from "./files.js";
import * as offers from "./offers.js";
import { follower, markStale, showDesk, showMessage, showPanels } from "./results.js";
import * as sliders from "./sliders.js";

const aboutText = () => ({ text: desk.state.text, scenario: desk.scenario });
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
const followTrajectory = follower("trajectory", aboutFigures, ["trajectory"]);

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

byId("report").onclick = async () => {
  if (byId("report").ariaBusy) return;
  byId("report").ariaBusy = "true";
  say("Writing the report…");
  try {
    const name = files.stem();
    const { ending, content, base64 } = await ask("report", { ...aboutRuns(), data: data.fitted(), format: byId("format").value, language: byId("language").value });
    download(name + ending, base64 ? Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0)) : content);
    say("The report is downloaded");
  } catch (error) {
    say(error.message, true);
  }
  byId("report").ariaBusy = null;
};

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
  editor.showProblems([], "");
  markStale(false);
  showDesk();
  sliders.showDesk();
  data.showDesk();
});
