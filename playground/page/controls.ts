// The controls for the flags and the params. A control in index.html sets the flag of its name.

import { byId, make } from "./dom";
import type { Offer, Problem } from "./messages";
import { type State, tidy } from "./state";

type Field = HTMLInputElement | HTMLSelectElement;

function isField(element: unknown): element is Field {
  return element instanceof HTMLInputElement || element instanceof HTMLSelectElement;
}

function store(settings: Map<string, string>, name: string, value: string): void {
  if (tidy(value) === "") {
    settings.delete(name);
  } else {
    settings.set(name, tidy(value));
  }
}

/** A menu gains an entry for a value that it lacks, so that it never hides what is set. */
function fill(field: Field, value: string): void {
  if (field instanceof HTMLSelectElement && ![...field.options].some((option) => option.value === value)) {
    field.add(new Option(value, value));
  }
  field.value = value;
}

export class Controls {
  private readonly form = byId("controls", HTMLFormElement);
  /** Chooses which of --p, --lead and --ones the field beside it sets. */
  private readonly inputKind = byId("input-kind", HTMLSelectElement);
  private readonly input = byId("input", HTMLInputElement);
  private readonly preset = byId("preset", HTMLSelectElement);
  private readonly params = byId("params", HTMLDivElement);
  private readonly paramFields = new Map<string, HTMLInputElement>();
  private readonly fault = make("p", "fault");
  private readonly kinds = [...this.inputKind.options].map((option) => option.value);

  constructor(
    private readonly state: State,
    changed: () => void,
  ) {
    this.fault.id = "fault";
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", ({ target }) => {
      if (isField(target)) {
        this.read(target);
        changed();
      }
    });
  }

  /** The flags that have a control. */
  offered(): Set<string> {
    return new Set([...this.kinds, ...this.flagFields().map((field) => field.name)]);
  }

  /** Shows a state that has changed from outside. */
  show(): void {
    this.chooseKind(this.kinds.findLast((kind) => this.state.flags.has(kind)) ?? "p");
    for (const field of this.flagFields()) {
      fill(field, this.state.flags.get(field.name) ?? "");
    }
    const more = byId("more", HTMLDetailsElement);
    more.open ||= this.flagFields().some((field) => more.contains(field) && field.value !== "");
    this.paramFields.clear();
    this.offer({ params: [], presets: [] });
  }

  /** Shows a spec's presets and params. One that is set stays even if the spec has lost it, so that it can be cleared. */
  offer({ params, presets }: Offer): void {
    const chosen = this.state.flags.get("preset") ?? "";
    this.preset.replaceChildren(new Option("none", ""), ...presets.map((name) => new Option(name, name)));
    fill(this.preset, chosen);
    byId("preset-label", HTMLLabelElement).hidden = this.preset.options.length === 1;

    const names = [...new Set([...params.map((param) => param.name), ...this.state.params.keys()])];
    // Fields that stay as they are keep the focus.
    if (names.length === 0 || names.join() !== [...this.paramFields.keys()].join()) {
      this.paramFields.clear();
      this.params.replaceChildren(...names.map((name) => this.paramLabel(name)));
    }
    for (const { name, value } of params) {
      this.paramFields.get(name)?.setAttribute("placeholder", value);
    }
    byId("params-group", HTMLFieldSetElement).hidden = names.length === 0;
  }

  /** Shows a problem below the field that it is about, if it is about one. */
  mark({ text, flag, param }: Problem): void {
    const field = param ? this.paramFields.get(param) : this.flagFields().find(({ name }) => name === flag);
    if (!field) {
      return;
    }
    field.setAttribute("aria-invalid", "true");
    field.setAttribute("aria-describedby", this.fault.id);
    field.closest("details")?.setAttribute("open", "");
    this.fault.textContent = text;
    field.parentElement?.after(this.fault);
    if (field === document.activeElement) {
      this.fault.scrollIntoView({ block: "nearest" });
    }
  }

  unmark(): void {
    this.fault.remove();
    for (const field of this.form.querySelectorAll("[aria-invalid]")) {
      field.removeAttribute("aria-invalid");
      field.removeAttribute("aria-describedby");
    }
  }

  private paramLabel(name: string): HTMLElement {
    const field = make("input");
    field.dataset.param = name;
    field.value = this.state.params.get(name) ?? "";
    field.autocapitalize = "off";
    field.spellcheck = false;
    this.paramFields.set(name, field);
    return make("label", "", make("span", "", name), field);
  }

  private flagFields(): Field[] {
    return [...this.form.querySelectorAll("[name]")].filter(isField);
  }

  /** Only one kind of input is ever set. */
  private chooseKind(kind: string): void {
    this.inputKind.value = kind;
    this.input.name = kind;
    this.input.placeholder = this.inputKind.selectedOptions[0]?.dataset.placeholder ?? "";
    for (const other of this.kinds.filter((name) => name !== kind)) {
      this.state.flags.delete(other);
    }
  }

  private read(field: Field): void {
    if (field === this.inputKind) {
      this.chooseKind(field.value);
      this.input.value = this.inputKind.selectedOptions[0]?.dataset.start ?? "";
      this.read(this.input);
    } else if (field.dataset.param === undefined) {
      store(this.state.flags, field.name, field.value);
    } else {
      store(this.state.params, field.dataset.param, field.value);
    }
  }
}
