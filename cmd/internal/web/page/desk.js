// A desk is all that belongs to one open model: its text with the history of that, its values,
// and its last results. Nothing on one desk is ever shown as another's.
export class Desk {
  moved = new Map(); // a parameter's name -> {typed, from}, where from is the text's value
  pinned = []; // parameters that get a slider even in a large model
  scenario = "";
  until = "";
  // The trajectory's choices.
  drawn = { show: "", vary: "", line: "", compare: false, log: false, xlabel: "", ylabel: "", width: "", height: "", fontSize: "", sans: false, colors: "" };
  data = null; // a file of observations, and how it is to be fitted
  model = null; // the last answer about a text without mistakes
  panels = new Map(); // an element's id -> its HTML
  #states;
  #at = 0;
  #typedAt = -Infinity;

  // A state's base is the file that its text was edited from, as {text, version}. Undo brings the
  // base back with the text, so saving an old text still notices a change made elsewhere.
  constructor(id, { name, key, writable, text, version }, draft) {
    Object.assign(this, { id, name, key, writable });
    this.#states = [{ text, base: { text, version }, caret: 0 }];
    if (draft && draft.text !== text) {
      this.edit(draft.text, 0, { base: draft.version === version ? this.state.base : { text, version: draft.version } });
    }
  }

  get state() {
    return this.#states[this.#at];
  }

  get isEdited() {
    return this.state.text !== this.state.base.text;
  }

  // Letters typed without a pause are undone together.
  edit(text, caret, { base = this.state.base, typed = false } = {}) {
    const [pause, mostStates] = [1000, 500];
    const goesOn = typed && performance.now() - this.#typedAt < pause;
    this.#typedAt = typed ? performance.now() : -Infinity;
    this.#states = [...this.#states.slice(0, goesOn ? this.#at : this.#at + 1), { text, base, caret }].slice(-mostStates);
    this.#at = this.#states.length - 1;
  }

  // travel undoes with -1 and redoes with 1.
  travel(step) {
    this.#typedAt = -Infinity;
    if (this.#states[this.#at + step]) this.#at += step;
  }
}

// The desk on screen.
export let desk = null;
export const sitAt = (next) => (desk = next);
