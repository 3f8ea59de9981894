// What the user has set.

/** A flag or a param that is not set has no entry. */
export interface State {
  spec: string;
  flags: Map<string, string>;
  params: Map<string, string>;
}

/** The state as JSON has it: in a request, a link or the browser's storage. */
export function plain({ spec, flags, params }: State) {
  return { spec, flags: Object.fromEntries(flags), params: Object.fromEntries(params) };
}

/** A setting as one line of visible characters. Pasted text often brings a tab or a zero-width character along. */
export function tidy(setting: string): string {
  return setting
    .replace(/\p{Cc}/gu, " ")
    .replace(/\p{C}/gu, "")
    .trim();
}

/** A spec has at most this many params. */
const maxSettings = 256;

/** A state that was read from JSON. */
export interface Reading {
  state: State;
  /** The number of settings that could not be used. They are left out, so that they never cost the spec. */
  dropped: number;
}

/** Reads JSON that anyone may have written. It throws if that holds no spec. */
export function readState(json: string, isOffered: (flag: string) => boolean = () => true): Reading {
  const { spec, flags, params }: Record<string, unknown> = JSON.parse(json);
  if (typeof spec !== "string") {
    throw new Error("there is no spec");
  }
  let dropped = 0;
  const read = (table: unknown, isName: (name: string) => boolean) => {
    const entries = Object.entries(table ?? {});
    const usable = entries.filter(([name, text]) => isName(name) && typeof text === "string");
    const kept = usable.slice(0, maxSettings);
    dropped += entries.length - kept.length;
    return new Map(kept.map(([name, text]): [string, string] => [name, tidy(text)]).filter(([, text]) => text !== ""));
  };
  const state = { spec, flags: read(flags, isOffered), params: read(params, (name) => name === tidy(name)) };
  return { state, dropped };
}

export function copyOf({ spec, flags, params }: State): State {
  return { spec, flags: new Map(flags), params: new Map(params) };
}

export function areEqual(a: State, b: State): boolean {
  const agree = (x: Map<string, string>, y: Map<string, string>) =>
    x.size === y.size && [...x].every(([name, text]) => y.get(name) === text);
  return a.spec === b.spec && agree(a.flags, b.flags) && agree(a.params, b.params);
}
