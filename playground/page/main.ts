// The page: it holds the state, and joins the editor, the controls, links and files to the work.

import { Controls } from "./controls";
import { byId, download } from "./dom";
import { Editor } from "./editor";
import { loadModule } from "./engine";
import { fragmentOf, LinkError, stateOf } from "./link";
import type { Catalog } from "./messages";
import { type State, savedEdit, savedState, saveEdit, saveState } from "./state";
import { Work } from "./work";

const firstSpec = "three-state";
/** A pause in typing, in milliseconds, after which the work starts again. */
const typingPause = 300;
/** The menu's entry for a spec that is not bundled, and the one that brings back the last edit. */
const ownEntry = "(own)";
const editEntry = "(edit)";

/** Shows a message at the top of the page. An empty one removes it. */
function notify(message: string): void {
  byId("notice", HTMLElement).textContent = message;
}

class Page {
  private readonly state: State = { spec: "", flags: new Map(), params: new Map() };
  private readonly menu = byId("menu", HTMLSelectElement);
  private readonly editor = new Editor((spec) => this.edit(spec));
  private readonly controls = new Controls(this.state, () => this.change(typingPause));
  private readonly work: Promise<Work>;

  constructor(
    private readonly catalog: Catalog,
    module: Promise<WebAssembly.Module>,
  ) {
    this.work = module.then((compiled) => new Work(compiled, this.state, this.editor, this.controls));
    this.menu.addEventListener("change", () => this.choose(this.menu.value));
    byId("share", HTMLButtonElement).addEventListener("click", () => void this.share());
    byId("save-spec", HTMLButtonElement).addEventListener("click", () => download("protocol.yaml", this.state.spec));
    addEventListener("hashchange", () => void this.followLink());
    this.takeFiles();
  }

  /** Opens on the link's state, or else on the last one, or else on the first spec. */
  async open(): Promise<void> {
    if (!(await this.followLink())) {
      this.show(savedState() ?? { ...this.state, spec: this.bundled(firstSpec) ?? "" });
      this.run(0);
    }
    await this.work;
  }

  private bundled(name: string): string | undefined {
    return this.catalog.specs.find((spec) => spec.name === name)?.text;
  }

  private show(state: State): void {
    Object.assign(this.state, state);
    this.editor.show(state.spec);
    this.controls.show();
    this.fillMenu();
  }

  private fillMenu(): void {
    const current = this.catalog.specs.find(({ text }) => text === this.state.spec)?.name ?? ownEntry;
    const entries = this.catalog.specs.map(({ name }) => new Option(name, name));
    const edit = savedEdit();
    if (edit !== undefined && edit !== this.state.spec) {
      entries.unshift(new Option("your last edit", editEntry));
    }
    if (current === ownEntry) {
      entries.unshift(new Option("the spec below", ownEntry));
    }
    this.menu.replaceChildren(...entries);
    this.menu.value = current;
  }

  private run(delay: number): void {
    void this.work.then((work) => work.check(delay));
  }

  /** Follows any change by the user. A link in the address bar would no longer be true. */
  private change(delay: number): void {
    history.replaceState(null, "", location.pathname + location.search);
    notify(saveState(this.state) ? "" : "This browser keeps nothing over a reload. Download the spec to keep it.");
    this.run(delay);
  }

  private edit(spec: string): void {
    this.state.spec = spec;
    saveEdit(spec);
    this.fillMenu();
    this.change(typingPause);
  }

  private choose(entry: string): void {
    this.replaceSpec(entry === editEntry ? savedEdit() : this.bundled(entry));
  }

  /** Keeps the flags but those that belong to the spec before. */
  private replaceSpec(spec = this.state.spec): void {
    this.state.flags.delete("model");
    this.state.flags.delete("preset");
    this.show({ spec, flags: this.state.flags, params: new Map() });
    this.change(0);
  }

  /** Reports whether there was a link to follow. */
  private async followLink(): Promise<boolean> {
    if (location.hash === "") {
      return false;
    }
    try {
      this.show(await stateOf(location.hash, this.controls.offered()));
    } catch (error) {
      notify(`${messageOf(error)} What you see below is not from the link.`);
      return false;
    }
    notify("");
    this.run(0);
    return true;
  }

  private async share(): Promise<void> {
    try {
      history.replaceState(null, "", await fragmentOf(this.state));
    } catch (error) {
      notify(messageOf(error));
      return;
    }
    try {
      await navigator.clipboard.writeText(location.href);
      notify("The link is copied. It holds the spec and the flags.");
    } catch {
      notify("The link is in the address bar. It holds the spec and the flags.");
    }
  }

  private takeFiles(): void {
    const picker = byId("file", HTMLInputElement);
    byId("open", HTMLButtonElement).addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      this.take([...(picker.files ?? [])]);
      picker.value = ""; // so that the same file can be chosen again
    });
    // These come before the editor's own, which would paste a file's text.
    const catchFiles = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) {
        return;
      }
      event.preventDefault();
      event.stopPropagation();
      if (event.type === "drop") {
        this.take([...event.dataTransfer.files]);
      }
    };
    addEventListener("dragover", catchFiles, true);
    addEventListener("drop", catchFiles, true);
  }

  private take([file, ...others]: File[]): void {
    if (others.length > 0) {
      notify("Give one file at a time.");
    } else if (file) {
      const read = /\.ya?ml$/i.test(file.name) ? this.takeSpec(file) : this.takeCertificate(file);
      read.catch(() => notify("That file could not be read. Give a certificate, or a spec in a .yaml file as UTF-8."));
    }
  }

  private async takeSpec(file: File): Promise<void> {
    if (file.size > this.catalog.mostSpecBytes) {
      notify(`A spec may have ${this.catalog.mostSpecBytes.toLocaleString("en")} bytes, and that file has more.`);
      return;
    }
    this.replaceSpec(new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer()));
  }

  private async takeCertificate(file: File): Promise<void> {
    // One byte over the limit is enough for the checker to say that it is too large.
    const bytes = await file.slice(0, this.catalog.mostCertificateBytes + 1).arrayBuffer();
    notify("");
    (await this.work).verify(file.name, new Uint8Array(bytes));
    byId("results", HTMLElement).scrollIntoView();
  }
}

function messageOf(error: unknown): string {
  return error instanceof LinkError ? error.message : "This browser cannot handle the playground's links.";
}

async function start(): Promise<void> {
  const module = loadModule();
  const catalog: Catalog = await (await fetch("catalog.json")).json();
  await new Page(catalog, module).open();
}

start().catch((error: unknown) => {
  byId("status", HTMLElement).textContent = "Not loaded";
  byId("bar", HTMLProgressElement).hidden = true;
  notify(`The playground could not load (${error}). It needs a browser from 2023 or later, and a web server.`);
});
