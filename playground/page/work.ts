// Starts and stops the work, and hands each reply to the part of the page that shows it.

import type { Controls } from "./controls";
import { byId, make } from "./dom";
import type { Editor } from "./editor";
import { Lane, type Listener } from "./engine";
import { Results } from "./results";
import { render } from "./sections";
import { plain, type State } from "./state";

export class Work {
  private readonly main: Lane;
  /** Explains states, while the main lane may still be busy. */
  private readonly side: Lane;
  private readonly results = new Results((name) => this.explain(name));
  private waiting: number | undefined;

  constructor(
    module: WebAssembly.Module,
    private readonly state: State,
    private readonly editor: Editor,
    private readonly controls: Controls,
  ) {
    this.main = new Lane(module);
    this.side = new Lane(module);
    byId("toggle", HTMLButtonElement).addEventListener("click", () => this.toggle());
    byId("ask", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      this.explain(byId("ask-state", HTMLInputElement).value.trim());
    });
  }

  /** Checks the spec after a delay in milliseconds, unless other work is asked for by then. */
  check(delay: number): void {
    this.halt();
    this.results.begin("check");
    this.waiting = setTimeout(() => this.main.start({ kind: "check", ...plain(this.state) }, this.listener()), delay);
  }

  verify(file: string, certificate: Uint8Array): void {
    this.halt();
    this.results.begin("verify");
    this.main.start({ kind: "verify", file }, this.listener(), certificate);
  }

  private toggle(): void {
    if (this.results.isBusy) {
      this.halt();
      this.results.stop();
    } else {
      this.check(0);
    }
  }

  private halt(): void {
    clearTimeout(this.waiting);
    this.main.stop();
    this.side.stop();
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
        this.results.hear(reply);
      },
      done: () => this.results.finish(),
    };
  }

  private explain(name: string): void {
    if (name === "") {
      return;
    }
    this.results.explain("Looking…");
    this.side.start(
      { kind: "why", state: name, ...plain(this.state) },
      {
        reply: ({ sections, problem }) => {
          if (sections) {
            this.results.explain(...sections.flatMap((section) => render(section, () => {})));
          }
          if (problem) {
            this.results.explain(make("p", "", problem.text));
          }
        },
        done: () => byId("why", HTMLElement).scrollIntoView({ block: "nearest" }),
      },
    );
  }
}
