// Text reaches the page through these helpers, as text nodes. Nothing is ever parsed as HTML.

type Child = Node | string;

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) {
    element.className = className;
  }
  element.append(...children);
  return element;
}

export function button(className: string, label: string, press: () => void): HTMLButtonElement {
  const element = make("button", className, label);
  element.type = "button";
  element.addEventListener("click", press);
  return element;
}

/** Finds an element that index.html is known to have. */
export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) {
    throw new Error(`index.html lacks #${id}`);
  }
  return element;
}

export function download(name: string, text: string): void {
  const link = make("a");
  // With this type a browser never opens the file as a page of ours.
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  const longEnoughToSave = 60_000;
  setTimeout(() => URL.revokeObjectURL(link.href), longEnoughToSave);
}
