// The files that the user drops on the page, or picks.

import { byId } from "./dom";
import type { Catalog } from "./messages";

export interface Receiver {
  spec(text: string): void;
  certificate(name: string, bytes: Uint8Array): void;
  /** Gets a message for the user. */
  refused(why: string): void;
}

/** A spec may be JSON too. Unlike a certificate, it then has states or roles at the top. */
function isSpecInJSON(text: string): boolean {
  try {
    const value: object = JSON.parse(text);
    return "states" in value || "roles" in value;
  } catch {
    return false;
  }
}

async function read(file: File, limits: Catalog, receiver: Receiver): Promise<void> {
  const isYAML = /\.ya?ml$/i.test(file.name);
  const fitsEditor = file.size <= limits.mostSpecBytes;
  if (isYAML && !fitsEditor) {
    receiver.refused(`A spec may have ${limits.mostSpecBytes.toLocaleString("en")} bytes, and that file has more.`);
    return;
  }
  // One byte over the limit is enough for the checker to say that it is too large.
  const bytes = new Uint8Array(await file.slice(0, limits.mostCertificateBytes + 1).arrayBuffer());
  if (isYAML || (fitsEditor && isSpecInJSON(new TextDecoder().decode(bytes)))) {
    receiver.spec(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } else {
    receiver.certificate(file.name, bytes);
  }
}

export function receiveFiles(limits: Catalog, receiver: Receiver): void {
  const take = ([file, ...others]: File[]) => {
    if (others.length > 0) {
      receiver.refused("Give one file at a time.");
    } else if (file) {
      read(file, limits, receiver).catch(() => {
        receiver.refused("That file could not be read. Give a certificate, or a spec in UTF-8.");
      });
    }
  };
  const picker = byId("file", HTMLInputElement);
  byId("open", HTMLButtonElement).addEventListener("click", () => picker.click());
  picker.addEventListener("change", () => {
    take([...(picker.files ?? [])]);
    picker.value = ""; // so that the same file can be chosen again
  });
  // These come before the editor's own, which would paste a file's text.
  const catchFiles = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop") {
      take([...event.dataTransfer.files]);
    }
  };
  addEventListener("dragover", catchFiles, true);
  addEventListener("drop", catchFiles, true);
}
