// The page's side of the workers.

import type { Job, News, Problem, Reply, Request } from "./messages";

/** All that a worker is made from. It is held in memory, so that the page needs no network once it has loaded. */
export interface Engine {
  module: WebAssembly.Module;
  /** The address of the worker's script. */
  script: string;
}

export class DownloadError extends Error {}

/** Downloads one of the site's files, whole. */
export async function fetchFile(name: string): Promise<Blob> {
  try {
    const response = await fetch(name);
    if (response.ok) {
      return await response.blob();
    }
  } catch {
    // A lost connection gets the same advice as a refusal by the server.
  }
  throw new DownloadError(`The download of ${name} failed. Check your connection, and reload the page.`);
}

export async function loadEngine(): Promise<Engine> {
  const [module, runtime, worker] = await Promise.all([
    loadModule(),
    fetchFile("wasm_exec.js"),
    fetchFile("worker.js"),
  ]);
  return { module, script: URL.createObjectURL(new Blob([runtime, "\n", worker], { type: "text/javascript" })) };
}

/** Downloads and compiles the Go code. */
async function loadModule(): Promise<WebAssembly.Module> {
  const download = await fetchFile("popbound.wasm.gz");
  // Some hosts declare the compression, and the browser has then undone it.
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

  constructor(private readonly engine: Engine) {}

  get isBusy(): boolean {
    return this.listener !== undefined;
  }

  /** Starts a job, in place of any that is running. */
  start(request: Request, listener: Listener, certificate: Uint8Array = new Uint8Array()): void {
    this.stop();
    this.worker ??= this.hire();
    this.listener = listener;
    this.worker.postMessage({ module: this.engine.module, request, certificate } satisfies Job);
  }

  stop(): void {
    if (this.listener) {
      this.dismiss();
    }
    this.listener = undefined;
  }

  private hire(): Worker {
    const worker = new Worker(this.engine.script);
    const hear = (news: News) => {
      // A worker that has been ended may still have messages on their way.
      if (worker === this.worker) {
        this.hear(news);
      }
    };
    worker.addEventListener("message", (event: MessageEvent<News>) => hear(event.data));
    worker.addEventListener("error", (event) =>
      hear({ kind: "crash", cause: event.message ?? "a worker did not start" }),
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
