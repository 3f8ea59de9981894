// What the browser keeps: the state of each tab, and the user's own specs.

import { plain, readState, type State } from "./state";

// A tab has a state of its own, and a new tab starts from the latest.
const stateKey = "popbound.state";
/** Each draft has a key of its own, so that saving one never touches another. The time of its first edit follows. */
const draftPrefix = "popbound.draft.";
const mostDrafts = 12;

/** Storage may be full or turned off, and then throws. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Reports whether the state will survive a reload. */
export function saveState(state: State): boolean {
  const json = JSON.stringify(plain(state));
  attempt(() => localStorage.setItem(stateKey, json));
  const saved = attempt(() => {
    sessionStorage.setItem(stateKey, json);
    return true;
  });
  return saved ?? false;
}

export function savedState(): State | undefined {
  return attempt(() => readState(sessionStorage.getItem(stateKey) ?? localStorage.getItem(stateKey) ?? ""));
}

/** A spec that the user has edited, with its settings. Neither the menu nor a link loses it. */
export interface Draft {
  /** In milliseconds since 1970. It tells the drafts apart. */
  begun: number;
  state: State;
}

/** The newest comes first. */
export function savedDrafts(): Draft[] {
  const keys = attempt(() => Object.keys(localStorage).filter((key) => key.startsWith(draftPrefix))) ?? [];
  const drafts = keys.flatMap((key) => {
    const state = attempt(() => readState(localStorage.getItem(key) ?? ""));
    return state ? [{ begun: Number(key.slice(draftPrefix.length)), state }] : [];
  });
  return drafts.sort((a, b) => b.begun - a.begun);
}

/** Of too many drafts, the oldest of the others go. */
export function saveDraft({ begun, state }: Draft): void {
  const others = savedDrafts().filter((draft) => draft.begun !== begun);
  attempt(() => {
    localStorage.setItem(draftPrefix + begun, JSON.stringify(plain(state)));
    for (const old of others.slice(mostDrafts - 1)) {
      localStorage.removeItem(draftPrefix + old.begun);
    }
  });
}
