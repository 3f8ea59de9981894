// Starts and stops the work, and hands each reply to the part of the page that shows it.

import type { Controls } from "./controls";
import { byId, make } from "./dom";
import type { Editor } from "./editor";
import { type Engine, Lane, type Listener } from "./engine";
import type { Request } from "./messages";
import { Results } from "./results";
import { render } from "./sections";
import { plain, type State } from "./state";

/** A further question about the spec. It has a lane of its own, as the main one may still be busy. */
interface Inquiry {
  lane: Lane;
  /** Where the answer goes. */
  place: HTMLElement;
}

/** A button that is truly disabled would drop the keyboard's focus, so these are only marked as such. */
function enable(id: string, isEnabled: boolean, whyNot: string): void {
  const control = byId(id, HTMLButtonElement);
  control.ariaDisabled = String(!isEnabled);
  control.title = isEnabled ? "" : whyNot;
}

function onPress(id: string, press: () => void): void {
  const control = byId(id, HTMLButtonElement);
  control.addEventListener("click", () => control.ariaDisabled !== "true" && press());
}

export class Work {
  private readonly main: Lane;
  private readonly why: Inquiry;
  private readonly proof: Inquiry;
  private readonly results = new Results((name) => this.explain(name));
  private waiting: number | undefined;

  constructor(
    engine: Engine,
    private readonly state: State,
    private readonly editor: Editor,
    private readonly controls: Controls,
  ) {
    this.main = new Lane(engine);
    this.why = { lane: new Lane(engine), place: byId("why", HTMLElement) };
    this.proof = { lane: new Lane(engine), place: byId("proof", HTMLElement) };
    // Stop and Run are two buttons, so that a second tap on Stop, or a late one, starts nothing.
    onPress("stop", () => this.stop());
    onPress("run", () => this.run());
    onPress("prove", () => this.inquire(this.proof, { kind: "prove", ...plain(this.state) }));
    byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      this.explain(byId("ask-state", HTMLInputElement).value.trim());
    });
  }

  get showsVerdict(): boolean {
    return this.results.showsVerdict;
  }

  /** Checks the spec after a delay in milliseconds, unless other work is asked for by then. */
  check(delay: number): void {
    this.begin("check");
    this.controls.unmark();
    this.waiting = setTimeout(() => this.main.start({ kind: "check", ...plain(this.state) }, this.listener()), delay);
  }

  verify(file: string, certificate: Uint8Array): void {
    this.begin("verify");
    this.results.reveal();
    this.main.start({ kind: "verify", file }, this.listener(), certificate);
  }

  /** Shows a refusal in the place of a verdict, for files that never reached the checker. */
  refuse(why: string): void {
    this.begin("verify");
    const listener = this.listener();
    listener.reply({ holds: false, problem: { text: why, tooLarge: false } });
    listener.done();
  }

  private begin(kind: Request["kind"]): void {
    this.halt();
    this.results.begin(kind);
    this.updateButtons();
  }

  private run(): void {
    if (this.results.isStopped && !this.showsVerdict) {
      this.results.resume();
      this.main.start({ kind: "check", ...plain(this.state) }, this.listener());
      this.updateButtons();
    } else {
      this.check(0);
    }
  }

  private stop(): void {
    this.halt();
    if (this.results.isBusy) {
      this.results.stop();
    }
    this.updateButtons();
  }

  private halt(): void {
    clearTimeout(this.waiting);
    this.main.stop();
    if (this.why.lane.isBusy) {
      this.results.markStates([]);
    }
    for (const { lane, place } of [this.why, this.proof].filter((inquiry) => inquiry.lane.isBusy)) {
      lane.stop();
      place.replaceChildren(make("p", "", "Stopped before the answer was found. Ask again to start over."));
    }
  }

  private updateButtons(): void {
    enable("stop", this.results.isBusy || this.why.lane.isBusy || this.proof.lane.isBusy, "Nothing is running.");
    enable("run", !this.results.isBusy, "The work is already running.");
    enable("prove", !this.proof.lane.isBusy, "The search is already running.");
  }

  private listener(): Listener {
    return {
      reply: (reply) => {
        if (reply.diagnostics) {
          this.editor.mark(reply.diagnostics);
        }
        if (reply.controls) {
          this.controls.offer(reply.controls);
        }
        if (reply.problem) {
          this.controls.mark(reply.problem);
        }
        this.results.hear(reply);
      },
      done: () => {
        this.results.finish();
        this.updateButtons();
      },
    };
  }

  private explain(name: string): void {
    if (name !== "") {
      byId("ask-state", HTMLInputElement).value = name;
      this.results.markStates([]);
      this.inquire(this.why, { kind: "why", state: name, ...plain(this.state) });
    }
  }

  private inquire({ lane, place }: Inquiry, request: Request): void {
    const say = (text: string) => place.replaceChildren(make("p", "", text));
    const reveal = () => place.scrollIntoView({ block: "nearest" });
    say("Looking…");
    reveal();
    lane.start(request, {
      reply: ({ progress, explained, sections, problem }) => {
        if (progress) {
          say(`Looking… ${progress.text}`);
        }
        if (explained) {
          this.results.markStates(explained);
        }
        if (sections) {
          if (request.kind === "prove" && document.activeElement?.id === "prove") {
            place.focus({ preventScroll: true }); // the answer takes the place of that button
          }
          place.replaceChildren(...sections.flatMap((section) => render(section, () => {})));
        }
        if (problem) {
          say(problem.text);
        }
      },
      done: () => {
        this.updateButtons();
        // The search for a proof is long, and may end while the user is busy elsewhere on the page.
        if (request.kind === "why") {
          reveal();
        }
      },
    });
    this.updateButtons();
  }
}
