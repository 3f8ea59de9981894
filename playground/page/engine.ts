// The page's side of the workers.

import type { Job, News, Problem, Reply, Request } from "./messages";

/** Downloads and compiles the Go code. All workers share the result. */
export async function loadModule(): Promise<WebAssembly.Module> {
  const response = await fetch("popbound.wasm.gz");
  if (!response.ok) {
    throw new Error(`popbound.wasm.gz: ${response.status}`);
  }
  // Some hosts declare the compression, and the browser has then undone it.
  const download = await response.blob();
  const [first] = new Uint8Array(await download.slice(0, 1).arrayBuffer());
  const gzipStart = 0x1f;
  const code = first === gzipStart ? download.stream().pipeThrough(new DecompressionStream("gzip")) : download.stream();
  return WebAssembly.compileStreaming(new Response(code, { headers: { "Content-Type": "application/wasm" } }));
}

function crash(cause: string): Problem {
  const text = /out of memory|call stack|recursion/i.test(cause)
    ? "This needs more memory than the browser gives."
    : `The playground failed (${cause}). Please report this, with a link.`;
  return { text, tooLarge: true };
}

/** A module never gives memory back, so a worker that has grown past this is not kept for the next job. */
const mostIdleBytes = 100e6;

export interface Listener {
  reply(reply: Reply): void;
  /** Is not called for a job that was stopped. */
  done(): void;
}

/** Runs one job at a time. Go code cannot be interrupted from outside, so to stop a job is to end its worker. */
export class Lane {
  private worker: Worker | undefined;
  private listener: Listener | undefined;

  constructor(private readonly module: WebAssembly.Module) {}

  /** Starts a job, in place of any that is running. */
  start(request: Request, listener: Listener, certificate: Uint8Array = new Uint8Array()): void {
    this.stop();
    this.worker ??= this.hire();
    this.listener = listener;
    this.worker.postMessage({ module: this.module, request, certificate } satisfies Job);
  }

  stop(): void {
    if (this.listener) {
      this.dismiss();
    }
    this.listener = undefined;
  }

  private hire(): Worker {
    const worker = new Worker("worker.js");
    const hear = (news: News) => {
      // A worker that has been ended may still have messages on their way.
      if (worker === this.worker) {
        this.hear(news);
      }
    };
    worker.addEventListener("message", (event: MessageEvent<News>) => hear(event.data));
    worker.addEventListener("error", (event) =>
      hear({ kind: "crash", cause: event.message ?? "worker.js did not load" }),
    );
    return worker;
  }

  private dismiss(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private hear(news: News): void {
    const listener = this.listener;
    if (news.kind === "reply") {
      listener?.reply(news.reply);
      return;
    }
    this.listener = undefined;
    if (news.kind === "crash") {
      this.dismiss();
      listener?.reply({ problem: crash(news.cause) });
    } else if (news.bytes > mostIdleBytes) {
      this.dismiss();
    }
    listener?.done();
  }
}
