// The menu of specs: the user's drafts, and the bundled ones.

import { byId, make } from "./dom";
import type { Catalog } from "./messages";
import type { State } from "./state";
import { type Draft, savedDrafts } from "./storage";

const longestName = 30;

function labelOf({ begun, state }: Draft): string {
  const name = /^name: *(.*)/m.exec(state.spec)?.[1]?.slice(0, longestName) ?? "your spec";
  return `${name}, begun ${new Date(begun).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}`;
}

function group(label: string, options: HTMLOptionElement[]): HTMLOptGroupElement[] {
  const element = make("optgroup", "", ...options);
  element.label = label;
  return options.length > 0 ? [element] : [];
}

export class Menu {
  private readonly select = byId("menu", HTMLSelectElement);
  /** What each entry does. */
  private readonly choices = new Map<HTMLOptionElement, () => void>();

  constructor(
    private readonly bundled: Catalog["specs"],
    private readonly openSpec: (spec: string) => void,
    private readonly openDraft: (state: State) => void,
  ) {
    this.select.addEventListener("change", () => {
      const [chosen] = this.select.selectedOptions;
      if (chosen) {
        this.choices.get(chosen)?.();
      }
    });
  }

  /** Lists the entries, and selects that of the text in the editor. */
  fill(current: string): void {
    this.choices.clear();
    let selected: HTMLOptionElement | undefined;
    const entry = (label: string, spec: string, choose: () => void) => {
      const option = new Option(label);
      this.choices.set(option, choose);
      if (spec === current) {
        selected ??= option;
      }
      return option;
    };
    const bundled = this.bundled.map(({ name, text }) => entry(name, text, () => this.openSpec(text)));
    const drafts = savedDrafts().map((d) => entry(labelOf(d), d.state.spec, () => this.openDraft(d.state)));
    const unlisted = selected ? [] : [entry("the spec below", current, () => {})];
    this.select.replaceChildren(...unlisted, ...group("Your drafts", drafts), ...group("Bundled", bundled));
    if (selected) {
      selected.selected = true;
    }
  }
}
