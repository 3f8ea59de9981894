// What the page and the Go code say to each other. The other side is in playground/internal/service and report/outline.go.

interface Question {
  spec: string;
  flags: Record<string, string>;
  params: Record<string, string>;
}

export type Request =
  | ({ kind: "check" | "prove" } & Question)
  | ({ kind: "why"; state: string } & Question)
  | { kind: "verify"; file: string };

/** One of several replies to a request. */
export interface Reply {
  command?: string;
  controls?: Offer;
  diagnostics?: Diagnostic[];
  sections?: Section[];
  undecided?: boolean;
  explained?: string[];
  holds?: boolean;
  progress?: Progress;
  file?: { name: string; text: string };
  problem?: Problem;
}

/** The settings that a spec offers. */
export interface Offer {
  params: { name: string; value: string }[];
  presets: string[];
}

/** Lines and columns count from 1, columns in code points. A fault without a place has line 0. */
export interface Diagnostic {
  line: number;
  column: number;
  severity: "error" | "warning";
  check: string;
  message: string;
  notes?: string[];
}

export interface Progress {
  text: string;
  done: number;
  total: number;
}

export interface Problem {
  text: string;
  tooLarge: boolean;
  /** One of these names the field at fault, if there is one. */
  flag?: string;
  param?: string;
}

export interface Section {
  name: string;
  sentence?: string;
  table?: string[][];
  picture?: Picture;
  items?: { label: string; text: string }[];
  run?: Run;
}

export interface Picture {
  svg: string;
  width: number;
  height: number;
  caption?: string;
  boxes?: { name: string; x: number; y: number; width: number; height: number }[];
}

export interface Run {
  opening: string;
  moments: { events: string; piles: { state: string; nodes: number }[] }[];
  ending: string;
}

/** The file catalog.json, from playground/build. */
export interface Catalog {
  specs: { name: string; text: string }[];
  starter: string;
  mostSpecBytes: number;
  mostCertificateBytes: number;
}

/** What a worker is sent. It starts the module with its first job. */
export interface Job {
  module: WebAssembly.Module;
  request: Request;
  certificate: Uint8Array;
}

/** What a worker sends back: replies, and then how the job ended. */
export type News = { kind: "reply"; reply: Reply } | { kind: "done"; bytes: number } | { kind: "crash"; cause: string };
