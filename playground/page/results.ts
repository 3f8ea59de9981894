// The right half of the page: the work's status, its results and its files.

import { byId, download } from "./dom";
import type { Problem, Progress, Reply, Request, Section } from "./messages";
import { type Ask, render } from "./sections";

/** After this many milliseconds, the page points to the command line. */
const patience = 10_000;

/** The buttons for the files that the Go code sends, by the file's name. */
const fileButtons = new Map([
  ["report.html", byId("save-report", HTMLButtonElement)],
  ["certificate.json", byId("save-certificate", HTMLButtonElement)],
]);

export class Results {
  private readonly pane = byId("results", HTMLElement);
  private readonly status = byId("status", HTMLElement);
  private readonly detail = byId("detail", HTMLElement);
  private readonly bar = byId("bar", HTMLProgressElement);
  /** Stop while there is work, and else Run. It is one button, so that it keeps the focus. */
  private readonly toggle = byId("toggle", HTMLButtonElement);
  private readonly problem = byId("problem", HTMLElement);
  private readonly elsewhere = byId("elsewhere", HTMLElement);
  /** The JSON of each section on show. One that comes again is left alone, as the user may be using it. */
  private readonly shown = new Map<string, string>();
  private slowTimer: number | undefined;

  constructor(private readonly ask: Ask) {}

  get isBusy(): boolean {
    return this.pane.dataset.phase === "working";
  }

  /** Greys out what is shown, as it is about an earlier input. The next result or ending removes it. */
  begin(kind: Request["kind"]): void {
    this.pane.dataset.kind = kind;
    this.setPhase("working", "Working");
    this.pane.classList.add("stale");
    byId("sections", HTMLElement).inert = true;
    for (const save of fileButtons.values()) {
      save.disabled = true;
    }
    this.showCommand("");
    this.problem.hidden = true;
    this.elsewhere.hidden = true;
    this.slowTimer = setTimeout(() => {
      this.elsewhere.hidden = false;
    }, patience);
  }

  finish(): void {
    this.dropStale();
    this.elsewhere.hidden = this.problem.hidden || this.problem.dataset.tooLarge !== "true";
    this.setPhase("done", this.problem.hidden ? "Done" : "Not finished");
  }

  stop(): void {
    this.dropStale();
    this.setPhase("stopped", "Stopped");
    this.detail.textContent = this.shown.size > 0 ? "Finished parts stay." : "";
  }

  hear({ command, sections, holds, progress, file, problem }: Reply): void {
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

  /** Shows the answer to a question about a state. */
  explain(...parts: (HTMLElement | string)[]): void {
    byId("why", HTMLElement).replaceChildren(...parts);
  }

  private showCommand(command: string): void {
    for (const place of this.pane.querySelectorAll(".command")) {
      place.textContent = command;
    }
  }

  private setPhase(phase: "working" | "done" | "stopped", status: string): void {
    clearTimeout(this.slowTimer);
    this.pane.dataset.phase = phase;
    this.status.textContent = status;
    this.detail.textContent = "";
    this.bar.hidden = phase !== "working";
    this.bar.removeAttribute("value");
    this.toggle.textContent = phase === "working" ? "Stop" : "Run";
    this.toggle.disabled = false;
  }

  private dropStale(): void {
    if (!this.pane.classList.contains("stale")) {
      return;
    }
    this.pane.classList.remove("stale");
    byId("sections", HTMLElement).inert = false;
    for (const slot of this.pane.querySelectorAll("[data-section]")) {
      slot.replaceChildren();
    }
    this.shown.clear();
    this.explain();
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
    const save = fileButtons.get(name);
    if (save) {
      save.onclick = () => download(name, text);
      save.disabled = false;
    }
  }

  private complain({ text, tooLarge }: Problem): void {
    this.problem.textContent = text;
    this.problem.dataset.tooLarge = String(tooLarge);
    this.problem.hidden = false;
  }
}
