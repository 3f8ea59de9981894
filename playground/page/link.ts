// A link's fragment is "#v1=" and then the state: as JSON, compressed by zlib, in URL-safe base64.
// A browser sends no fragment to a server. zlib's checksum shows a link that was cut or changed.

import { plain, type Reading, readState, type State } from "./state";

const prefix = "#v1=";
/** Far above any bundled spec's link, and within what browsers take as an address. */
const longestFragment = 32_000;
/** A short link can unpack to a thousand times its length, so the result has a limit too. */
const mostBytes = 256_000;

/** Its message is for the user. */
export class LinkError extends Error {}

export async function fragmentOf(state: State): Promise<string> {
  const json = new Blob([JSON.stringify(plain(state))]);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  const fragment = prefix + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (json.size > mostBytes || fragment.length > longestFragment) {
    throw new LinkError("This spec is too long for a link. Download it, and send the file.");
  }
  return fragment;
}

const tooLong =
  "This link holds more than the playground takes. Ask for the spec as a file, and drop that on the page.";

async function unpack(base64: string): Promise<string> {
  const packed = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
  let size = 0;
  const limiter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > mostBytes) {
        throw new Error("too long");
      }
      next.enqueue(chunk);
    },
  });
  const bytes = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limiter);
  try {
    return await new Response(bytes).text();
  } catch (error) {
    throw size > mostBytes ? new LinkError(tooLong) : error;
  }
}

/** Throws a LinkError if the fragment is not one of ours. A flag that is not among those offered is left out. */
export async function stateOf(fragment: string, offered: Set<string>): Promise<Reading> {
  if (fragment.length > longestFragment) {
    throw new LinkError(tooLong);
  }
  const broken = new LinkError("This link is broken: it may have been cut short or changed. Ask for it again, whole.");
  if (!fragment.startsWith(prefix)) {
    throw broken;
  }
  try {
    return readState(await unpack(fragment.slice(prefix.length)), (flag) => offered.has(flag));
  } catch (error) {
    throw error instanceof LinkError ? error : broken;
  }
}
