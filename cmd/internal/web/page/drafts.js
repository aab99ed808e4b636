// Unsaved text, kept by the browser. A tab writes only drafts of its own, and takes over
// another's only when that tab is gone.
const tab = crypto.randomUUID();
navigator.locks.request(tab, () => new Promise(() => {})); // held for as long as this page lives

const placeOf = (key, owner) => key + "\n" + owner;

// keep stores a draft {text, version}, or with null drops it. It throws if the browser refuses.
export function keep(key, draft) {
  for (const [store, place] of [[sessionStorage, key], [localStorage, placeOf(key, tab)]]) {
    if (draft) store.setItem(place, JSON.stringify({ ...draft, owner: tab, time: Date.now() }));
    else store.removeItem(place);
  }
}

// take gives the draft from before a reload, or else the latest that a closed tab left.
export async function take(key) {
  try {
    const living = (await navigator.locks.query()).held.map(({ name }) => name);
    const left = Object.keys(localStorage)
      .filter((place) => place === key || place.startsWith(placeOf(key, "")))
      .map((place) => ({ time: 0, ...JSON.parse(localStorage.getItem(place)), place }))
      .filter(({ owner }) => !living.includes(owner))
      .sort((a, b) => b.time - a.time);
    const draft = JSON.parse(sessionStorage.getItem(key)) ?? left[0];
    if (!draft) return null;
    keep(key, { text: draft.text, version: draft.version });
    left.filter(({ text }) => text === draft.text).forEach(({ place }) => localStorage.removeItem(place));
    return draft;
  } catch {
    return null;
  }
}
