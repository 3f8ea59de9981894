// The page: it holds the state, and joins the editor, the controls, links and files to the work.

import { Controls } from "./controls";
import { byId, download } from "./dom";
import { Editor } from "./editor";
import { loadModule } from "./engine";
import { receiveFiles } from "./files";
import { fragmentOf, LinkError, stateOf } from "./link";
import { Menu } from "./menu";
import type { Catalog } from "./messages";
import type { State } from "./state";
import { saveDraft, savedDrafts, savedState, saveState } from "./storage";
import { Work } from "./work";

const firstSpec = "three-state";
/** A pause in typing, in milliseconds, after which the work starts again. */
const typingPause = 300;

/** Shows a message at the top of the page. An empty one removes it. */
function notify(message: string): void {
  byId("notice", HTMLElement).textContent = message;
}

function messageOf(error: unknown): string {
  return error instanceof LinkError ? error.message : "This browser cannot handle the playground's links.";
}

class Page {
  private readonly state: State = { spec: "", flags: new Map(), params: new Map() };
  private readonly editor = new Editor((spec) => this.edit(spec));
  private readonly controls = new Controls(this.state, () => this.change(typingPause));
  private readonly menu: Menu;
  private readonly work: Promise<Work>;
  /** Names the draft that changes go into. The first edit of any other spec begins a new one. */
  private draft: number | undefined;

  constructor(
    private readonly catalog: Catalog,
    module: Promise<WebAssembly.Module>,
  ) {
    this.work = module.then((compiled) => new Work(compiled, this.state, this.editor, this.controls));
    this.menu = new Menu(
      catalog.specs,
      (spec) => this.replaceSpec(spec),
      (state) => this.replace(state),
    );
    receiveFiles(catalog, {
      spec: (text) => this.replaceSpec(text),
      certificate: (name, bytes) => void this.verify(name, bytes),
      refused: notify,
    });
    byId("share", HTMLButtonElement).addEventListener("click", () => void this.share());
    byId("save-spec", HTMLButtonElement).addEventListener("click", () => download("protocol.yaml", this.state.spec));
    addEventListener("hashchange", () => void this.open());
  }

  /** Shows the state of the address's link, or else the last one, or else the first spec. */
  async open(): Promise<void> {
    const spec = this.catalog.specs.find(({ name }) => name === firstSpec)?.text ?? "";
    this.show((await this.linked()) ?? savedState() ?? { spec, flags: new Map(), params: new Map() });
    (await this.work).check(0);
  }

  private async linked(): Promise<State | undefined> {
    notify("");
    try {
      return location.hash === "" ? undefined : await stateOf(location.hash, this.controls.offered());
    } catch (error) {
      notify(`${messageOf(error)} What you see below is not from the link.`);
      return undefined;
    }
  }

  private show(state: State): void {
    Object.assign(this.state, state);
    // A draft that was edited back into a bundled spec, as by undo, is not taken for that spec.
    const isBundled = this.catalog.specs.some(({ text }) => text === state.spec);
    this.draft = isBundled ? undefined : savedDrafts().find((draft) => draft.state.spec === state.spec)?.begun;
    this.editor.show(state.spec);
    this.controls.show();
    this.menu.fill(state.spec);
  }

  /** Follows any change by the user. */
  private change(delay: number): void {
    // A link in the address bar would no longer be true. Back returns to it.
    if (location.hash !== "") {
      history.pushState(null, "", location.pathname + location.search);
    }
    if (this.draft !== undefined) {
      saveDraft({ begun: this.draft, state: this.state });
    }
    notify(saveState(this.state) ? "" : "This browser keeps nothing over a reload. Download the spec to keep it.");
    void this.work.then((work) => work.check(delay));
  }

  private edit(spec: string): void {
    this.state.spec = spec;
    this.draft ??= Date.now();
    this.change(typingPause);
    this.menu.fill(spec);
  }

  private replace(state: State): void {
    this.show(state);
    this.change(0);
  }

  /** Keeps the flags but those that belong to the spec before. */
  private replaceSpec(spec: string): void {
    const flags = new Map(this.state.flags);
    flags.delete("model");
    flags.delete("preset");
    this.replace({ spec, flags, params: new Map() });
  }

  private async verify(name: string, certificate: Uint8Array): Promise<void> {
    notify("");
    (await this.work).verify(name, certificate);
    byId("results", HTMLElement).scrollIntoView();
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
