// The menu of specs: the user's drafts, and the bundled ones.

import { byId, make } from "./dom";
import type { Catalog } from "./messages";
import type { Draft } from "./storage";

const longestName = 30;

export function labelOf({ edited, state, isLasting }: Draft): string {
  const name = /^name: *(.*)/m.exec(state.spec)?.[1]?.slice(0, longestName) ?? "your spec";
  const time = new Date(edited).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  return `${name}, ${isLasting ? "edited" : "in this tab only,"} ${time}`;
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
    private readonly openDraft: (draft: Draft) => void,
  ) {
    this.select.addEventListener("change", () => {
      const [chosen] = this.select.selectedOptions;
      if (chosen) {
        this.choices.get(chosen)?.();
      }
    });
  }

  /** Lists the entries, and selects the open draft, or else the bundled spec that is in the editor. */
  fill(saved: Draft[], open: number | undefined, spec: string): void {
    this.choices.clear();
    let selected: HTMLOptionElement | undefined;
    const entry = (label: string, isOpen: boolean, choose: () => void) => {
      const option = new Option(label);
      this.choices.set(option, choose);
      if (isOpen) {
        selected ??= option;
      }
      return option;
    };
    const drafts = saved.map((draft) => entry(labelOf(draft), draft.begun === open, () => this.openDraft(draft)));
    const bundled = this.bundled.map(({ name, text }) => entry(name, text === spec, () => this.openSpec(text)));
    const unlisted = selected ? [] : [entry("the spec below", true, () => {})];
    this.select.replaceChildren(...unlisted, ...group("Your drafts", drafts), ...group("Bundled", bundled));
    if (selected) {
      selected.selected = true;
    }
  }
}
