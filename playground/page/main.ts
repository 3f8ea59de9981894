// The page: it holds the state, and joins the editor, the controls, links and files to the work.

import { Controls } from "./controls";
import { button, byId, download } from "./dom";
import { Drafts } from "./drafts";
import { Editor } from "./editor";
import { DownloadError, type Engine, fetchFile, loadEngine } from "./engine";
import { receiveFiles } from "./files";
import { fragmentOf, LinkError, stateOf } from "./link";
import { labelOf, Menu } from "./menu";
import type { Catalog } from "./messages";
import { copyOf, type State } from "./state";
import { savedDrafts, savedState, saveState } from "./storage";
import { Work } from "./work";

const firstSpec = "three-state";
/** A pause in typing, in milliseconds, after which the work starts again. */
const typingPause = 300;

/** Shows a message at the foot of the window, with a button for each action. An empty one removes it. */
function notify(message: string, ...actions: HTMLButtonElement[]): void {
  const parts = message === "" ? [] : [message, ...actions, button("", "Close", () => notify(""))];
  byId("notice", HTMLElement).replaceChildren(...parts);
}

function reportLoadFailure(error: unknown): undefined {
  byId("status", HTMLElement).textContent = "Not loaded";
  byId("detail", HTMLElement).textContent = "";
  byId("bar", HTMLProgressElement).hidden = true;
  const problem = byId("problem", HTMLElement);
  problem.hidden = false;
  problem.textContent =
    error instanceof DownloadError
      ? error.message
      : `The playground could not start (${error}). Reload the page. It needs a browser from 2023 or later.`;
  problem.scrollIntoView({ block: "nearest" });
}

function messageOf(error: unknown): string {
  return error instanceof LinkError ? error.message : "This browser cannot handle the playground's links.";
}

class Page {
  private readonly state: State = { spec: "", flags: new Map(), params: new Map() };
  private readonly editor = new Editor((spec, inserted) => this.edit(spec, inserted));
  private readonly controls = new Controls(this.state, () => this.change(typingPause));
  private readonly drafts: Drafts;
  private readonly menu: Menu;
  /** Is undefined if the engine did not load. The editor and the drafts work without it. */
  private readonly work: Promise<Work | undefined>;

  constructor(
    private readonly catalog: Catalog,
    engine: Promise<Engine | undefined>,
  ) {
    this.work = engine.then((loaded) => loaded && new Work(loaded, this.state, this.editor, this.controls));
    this.drafts = new Drafts([catalog.starter, ...catalog.specs.map(({ text }) => text)], () =>
      notify("Another tab has changed this draft. Both versions are now in the menu."),
    );
    this.menu = new Menu(
      catalog.specs,
      (spec) => this.replaceSpec(spec),
      ({ state }) => this.replace(copyOf(state)),
    );
    receiveFiles(catalog, {
      spec: (text) => this.replaceSpec(text),
      certificate: (name, bytes) => void this.verify(name, bytes),
      refused: (why) => void this.refuseFile(why),
    });
    byId("new", HTMLButtonElement).addEventListener("click", () => this.replaceSpec(catalog.starter));
    byId("delete", HTMLButtonElement).addEventListener("click", () => this.deleteDraft());
    byId("share", HTMLButtonElement).addEventListener("click", () => void this.share());
    byId("save-spec", HTMLButtonElement).addEventListener("click", () => download("protocol.yaml", this.state.spec));
    addEventListener("hashchange", () => void this.open());
    addEventListener("storage", () => this.listDrafts());
  }

  /** Shows the state of the address's link, or else the last one, or else the first spec. */
  async open(): Promise<void> {
    this.show((await this.linked()) ?? savedState() ?? { spec: this.firstSpec(), flags: new Map(), params: new Map() });
    this.keep();
    (await this.work)?.check(0);
  }

  private firstSpec(): string {
    return this.catalog.specs.find(({ name }) => name === firstSpec)?.text ?? "";
  }

  private async linked(): Promise<State | undefined> {
    notify("");
    if (location.hash === "") {
      return undefined;
    }
    try {
      const { state, dropped } = await stateOf(location.hash, this.controls.offered());
      if (dropped > 0) {
        notify(`The playground cannot use ${dropped} of this link's settings. The spec is shown with the others.`);
      }
      return state;
    } catch (error) {
      notify(`${messageOf(error)} The spec on this page is not from the link.`);
      return undefined;
    }
  }

  private show(state: State): void {
    Object.assign(this.state, state);
    this.editor.show(state.spec);
    this.controls.show();
    this.drafts.start(state.spec);
  }

  private keep(): void {
    this.drafts.keep(this.state);
    this.listDrafts();
  }

  private listDrafts(): void {
    const saved = savedDrafts();
    this.menu.fill(saved, this.drafts.open, this.state.spec);
    byId("delete", HTMLButtonElement).hidden = this.drafts.open === undefined;
    byId("unsaved", HTMLElement).hidden = saved.every(({ isLasting }) => isLasting);
  }

  /** Follows any change by the user. */
  private change(delay: number): void {
    // A link in the address bar would no longer be true. Back returns to it.
    if (location.hash !== "") {
      history.pushState(null, "", location.pathname + location.search);
      notify("");
    }
    this.keep();
    saveState(this.state);
    void this.work.then((work) => work?.check(delay));
  }

  private edit(spec: string, inserted: number): void {
    this.drafts.noteEdit(this.state, spec, inserted);
    this.state.spec = spec;
    this.change(typingPause);
  }

  private replace(state: State): void {
    notify("");
    this.show(state);
    this.change(0);
  }

  private deleteDraft(): void {
    const state = copyOf(this.state);
    const deleted = this.drafts.delete();
    this.replaceSpec(this.firstSpec());
    byId("menu", HTMLSelectElement).focus(); // the button that had the focus is gone
    if (deleted) {
      notify(
        `Deleted: ${labelOf(deleted)}.`,
        button("", "Undo", () => this.replace(state)),
      );
    }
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
    (await this.work)?.verify(name, certificate);
  }

  /** A verdict on an earlier file must not stay, or it would be taken for the verdict on this one. */
  private async refuseFile(why: string): Promise<void> {
    const work = await this.work;
    if (work?.showsVerdict) {
      work.refuse(why);
    } else {
      notify(why);
    }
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
  const engine = loadEngine().catch(reportLoadFailure);
  const catalog: Catalog = JSON.parse(await (await fetchFile("catalog.json")).text());
  await new Page(catalog, engine).open();
}

start().catch(reportLoadFailure);
