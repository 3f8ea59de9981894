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

/** These are the limits of a spec on its params and on an expression. */
const mostSettings = 256;
const longestSetting = 4000;

function readSettings(value: unknown): Map<string, string> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new Error("the settings are not a table");
  }
  const settings = new Map<string, string>();
  for (const [name, text] of Object.entries(value)) {
    if (typeof text !== "string" || name.length + text.length > longestSetting || /\p{C}/u.test(name + text)) {
      throw new Error("a setting is not a short, plain text");
    }
    settings.set(name, text);
  }
  if (settings.size > mostSettings) {
    throw new Error("there are too many settings");
  }
  return settings;
}

/** Reads JSON that anyone may have written. It throws if that is not a state. */
export function readState(json: string): State {
  const { spec, flags = {}, params = {} }: Record<string, unknown> = JSON.parse(json);
  if (typeof spec !== "string") {
    throw new Error("there is no spec");
  }
  return { spec, flags: readSettings(flags), params: readSettings(params) };
}
