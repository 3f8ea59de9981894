// The right half of the page: the work's status, its results and its files.

import { byId, download } from "./dom";
import type { Problem, Progress, Reply, Request, Section } from "./messages";
import { type Ask, render } from "./sections";

/** After this many milliseconds, the page points to the command line. */
const patience = 10_000;

/** The files that the Go code sends, by name: the button for each, and why finished work may have none. */
const files = new Map([
  [
    "report.html",
    { noun: "report", save: byId("save-report", HTMLButtonElement), absent: "the problem above ended the work" },
  ],
  [
    "certificate.json",
    {
      noun: "certificate",
      save: byId("save-certificate", HTMLButtonElement),
      absent: "it would hold bounds from an envelope or a census, or a proof for every n, and this check found none",
    },
  ],
]);

type Phase = "working" | "done" | "stopped";

export class Results {
  private readonly pane = byId("results", HTMLElement);
  private readonly status = byId("status", HTMLElement);
  private readonly detail = byId("detail", HTMLElement);
  private readonly bar = byId("bar", HTMLProgressElement);
  private readonly problem = byId("problem", HTMLElement);
  private readonly elsewhere = byId("elsewhere", HTMLElement);
  /** The JSON of each section on show. One that comes again is left alone, as the user may be using it. */
  private readonly shown = new Map<string, string>();
  private slowTimer: number | undefined;

  constructor(private readonly ask: Ask) {}

  get isBusy(): boolean {
    return this.pane.dataset.phase === "working";
  }

  get isStopped(): boolean {
    return this.pane.dataset.phase === "stopped";
  }

  get showsVerdict(): boolean {
    return this.pane.dataset.kind === "verify";
  }

  /** Greys out what is shown, as it is about an earlier input. The next result or ending removes it. */
  begin(kind: Request["kind"]): void {
    this.pane.dataset.kind = kind;
    delete this.pane.dataset.holds;
    this.pane.classList.add("stale");
    byId("sections", HTMLElement).inert = true;
    for (const { save } of files.values()) {
      save.disabled = true;
    }
    this.showCommand("");
    this.resume();
  }

  /** Goes back to work on the same input, so what is shown stays. */
  resume(): void {
    this.problem.hidden = true;
    this.elsewhere.hidden = true;
    this.setPhase("working", "Working");
    this.slowTimer = setTimeout(() => {
      this.elsewhere.hidden = false;
    }, patience);
  }

  finish(): void {
    this.dropStale();
    this.elsewhere.hidden = this.problem.hidden || this.problem.dataset.tooLarge !== "true";
    const { holds } = this.pane.dataset;
    if (holds === undefined) {
      this.setPhase("done", this.problem.hidden ? "Done" : "Not finished");
    } else {
      this.setPhase("done", holds === "true" ? "Verified" : "Refused");
    }
    if (this.showsVerdict) {
      this.reveal();
    }
  }

  stop(): void {
    this.dropStale();
    this.setPhase("stopped", "Stopped");
    this.detail.textContent = this.shown.size > 0 ? "Finished parts stay." : "";
  }

  /** Scrolls to the top of the results, which on a phone are below the editor. */
  reveal(): void {
    this.pane.scrollIntoView();
  }

  hear({ command, sections, undecided, holds, progress, file, problem }: Reply): void {
    if (undecided) {
      byId("search-further", HTMLElement).hidden = false;
    }
    if (command) {
      this.showCommand(command);
    }
    if (holds !== undefined) {
      this.pane.dataset.holds = String(holds);
    }
    if (sections) {
      this.show(sections);
    }
    if (progress) {
      this.advance(progress);
    }
    if (file) {
      this.offer(file.name, file.text);
    }
    if (problem) {
      this.complain(problem);
    }
  }

  /** Marks the boxes of the diagram that have one of these names, and no others. */
  markStates(names: string[]): void {
    for (const box of this.pane.querySelectorAll<HTMLButtonElement>("button.state")) {
      box.ariaPressed = String(names.includes(box.value));
    }
  }

  private showCommand(command: string): void {
    for (const place of this.pane.querySelectorAll(".command")) {
      place.textContent = command;
    }
  }

  private setPhase(phase: Phase, status: string): void {
    clearTimeout(this.slowTimer);
    this.pane.dataset.phase = phase;
    this.status.textContent = status;
    this.detail.textContent = "";
    this.bar.hidden = phase !== "working";
    this.bar.removeAttribute("value");
    this.explainMissingFiles();
  }

  /** Says why each grey download button is grey. */
  private explainMissingFiles(): void {
    const reasons = [...files.values()].map(({ noun, save, absent }) => {
      if (!save.disabled) {
        save.title = "";
      } else if (this.isBusy) {
        save.title = `There is no ${noun} yet, as the work is still running.`;
      } else if (this.isStopped) {
        save.title = `There is no ${noun}, as the work was stopped; press Run.`;
      } else if (this.shown.has("answer")) {
        save.title = `There is no ${noun}: ${absent}.`;
      } else {
        save.title = `There is no ${noun} until the problem above is resolved.`;
      }
      return save.title;
    });
    byId("missing", HTMLElement).textContent = reasons.join(" ").trim();
  }

  private dropStale(): void {
    if (!this.pane.classList.contains("stale")) {
      return;
    }
    this.pane.classList.remove("stale");
    byId("sections", HTMLElement).inert = false;
    for (const slot of this.pane.querySelectorAll("[data-section], #why, #proof")) {
      slot.replaceChildren();
    }
    this.shown.clear();
    byId("search-further", HTMLElement).hidden = true;
  }

  private show(sections: Section[]): void {
    this.dropStale();
    for (const section of sections) {
      const json = JSON.stringify(section);
      if (this.shown.get(section.name) !== json) {
        this.shown.set(section.name, json);
        this.pane.querySelector(`[data-section="${section.name}"]`)?.replaceChildren(...render(section, this.ask));
      }
    }
  }

  private advance({ text, done, total }: Progress): void {
    this.detail.textContent = text;
    if (total > 0) {
      this.bar.value = done / total;
    } else {
      this.bar.removeAttribute("value");
    }
  }

  private offer(name: string, text: string): void {
    const save = files.get(name)?.save;
    if (save) {
      save.onclick = () => download(name, text);
      save.disabled = false;
      this.explainMissingFiles();
    }
  }

  private complain({ text, tooLarge }: Problem): void {
    this.problem.textContent = text;
    this.problem.dataset.tooLarge = String(tooLarge);
    this.problem.hidden = false;
  }
}
