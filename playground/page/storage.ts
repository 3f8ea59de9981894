// What the browser keeps: the state of each tab, and the user's own specs.

import { plain, readState, type State } from "./state";

// A tab has a state of its own, and a new tab starts from the latest.
const stateKey = "popbound.state";
/** Each draft has a key of its own, so that saving one never touches another. The time of its first edit follows. */
const draftPrefix = "popbound.draft.";

/** Storage may be full or turned off, and then throws. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function saveState(state: State): void {
  const json = JSON.stringify(plain(state));
  attempt(() => localStorage.setItem(stateKey, json));
  attempt(() => sessionStorage.setItem(stateKey, json));
}

export function savedState(): State | undefined {
  return attempt(() => readState(sessionStorage.getItem(stateKey) ?? localStorage.getItem(stateKey) ?? "").state);
}

/** A spec of the user's own, with its settings. */
export interface Draft {
  /** In milliseconds since 1970. It tells the drafts apart. */
  begun: number;
  edited: number;
  state: State;
  /** Is false if the draft will go when this tab is closed. */
  isLasting: boolean;
}

interface Shelf {
  entries(): [string, string][];
  set(key: string, json: string): void;
  delete(key: string): void;
}

/** Even to name a storage throws where it is turned off, so it is passed as a function. */
function shelfOf(storage: () => Storage): Shelf {
  return {
    entries: () => attempt(() => Object.entries(storage())) ?? [],
    set: (key, json) => storage().setItem(key, json),
    delete: (key) => attempt(() => storage().removeItem(key)),
  };
}

const lasting = shelfOf(() => localStorage);
const memory = new Map<string, string>();
/** A draft goes on the first shelf that takes it. The second survives a reload, and the third always has room. */
const shelves: Shelf[] = [
  lasting,
  shelfOf(() => sessionStorage),
  { entries: () => [...memory], set: (key, json) => memory.set(key, json), delete: (key) => memory.delete(key) },
];

function draftsOn(shelf: Shelf): Draft[] {
  const entries = shelf.entries().filter(([key]) => key.startsWith(draftPrefix));
  return entries.flatMap(([key, json]) => {
    const begun = Number(key.slice(draftPrefix.length));
    const state = attempt(() => readState(json).state);
    // Drafts of earlier releases have no time of their last edit.
    return state
      ? [{ begun, edited: Number(JSON.parse(json).edited) || begun, state, isLasting: shelf === lasting }]
      : [];
  });
}

/** The one edited last comes first. */
export function savedDrafts(): Draft[] {
  return shelves.flatMap(draftsOn).sort((a, b) => b.edited - a.edited);
}

export function deleteDraft(begun: number): void {
  for (const shelf of shelves) {
    shelf.delete(draftPrefix + begun);
  }
}

/** Saves a state over a draft, or else as a new one, and returns the draft's `begun`. No other draft is ever removed. */
export function saveDraft(state: State, over?: number): number {
  const json = JSON.stringify({ ...plain(state), edited: Date.now() });
  const taken = new Set(savedDrafts().map(({ begun }) => begun));
  let unused = Date.now();
  while (taken.has(unused)) {
    unused++;
  }
  let begun = over ?? unused;
  for (const shelf of shelves) {
    const key = draftPrefix + begun;
    try {
      shelf.set(key, json);
    } catch {
      // The last version that fitted into localStorage stays there, as a draft of its own.
      if (shelf === lasting && shelf.entries().some(([other]) => other === key)) {
        begun = unused;
      }
      continue;
    }
    for (const other of shelves.filter((s) => s !== shelf)) {
      other.delete(key);
    }
    break;
  }
  return begun;
}
