// The worker runs the Go code, so that the page stays free. It takes one job at a time.

import type { Job, News } from "./messages";

/** From wasm_exec.js, which engine.ts puts before this script. */
declare class Go {
  env: Record<string, string>;
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}
/** From playground/engine. It hears null after the last reply. */
declare function popboundAnswer(request: string, certificate: Uint8Array, hear: (reply: string | null) => void): void;

function tell(news: News): void {
  postMessage(news);
}

function fail(error: unknown): void {
  tell({ kind: "crash", cause: String(error) });
}

// Go prints only why it is about to end, and does so through the console.
let lastWords = "";
const log = console.log;
console.log = (line: string) => {
  lastWords ||= line;
  log(line);
};

/**
 * The settings of Go's garbage collector. WebAssembly has one thread and no preemption, so a concurrent collection
 * may not end until a long computation does, while the heap grows without bound. One that stops the program costs no
 * more here. A small heap is collected seldom, which saves time, and a large one often.
 */
const collector = { GODEBUG: "gcstoptheworld=1", GOGC: "300", GOMEMLIMIT: "250MiB" };

async function start(module: WebAssembly.Module): Promise<WebAssembly.Memory> {
  const go = new Go();
  go.env = collector;
  const instance = await WebAssembly.instantiate(module, go.importObject);
  // The program never ends by itself.
  void go.run(instance).then(() => tell({ kind: "crash", cause: lastWords }), fail);
  return instance.exports.mem as WebAssembly.Memory;
}

let started: Promise<WebAssembly.Memory> | undefined;

async function work({ module, request, certificate }: Job): Promise<void> {
  started ??= start(module);
  const memory = await started;
  popboundAnswer(JSON.stringify(request), certificate, (reply) => {
    if (reply === null) {
      tell({ kind: "done", bytes: memory.buffer.byteLength });
    } else {
      tell({ kind: "reply", reply: JSON.parse(reply) });
    }
  });
}

addEventListener("message", (event: MessageEvent<Job>) => {
  work(event.data).catch(fail);
});
