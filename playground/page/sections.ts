// Turns the sections of an outline into elements. Every word in them comes from the Go code.

import { button, make } from "./dom";
import type { Picture, Run, Section } from "./messages";

/** Is told the name of a state or a role that was clicked. */
export type Ask = (name: string) => void;

export function render(section: Section, ask: Ask): HTMLElement[] {
  const { sentence, table, picture, items, run } = section;
  return [
    sentence && make("p", "sentence", sentence),
    table && tableOf(table),
    picture && figureOf(picture, ask),
    items && itemsOf(items),
    run && stepperOf(run),
  ].filter((part) => part instanceof HTMLElement);
}

/** Lets what is too wide for a phone scroll, by keyboard too. */
function scrolling(content: HTMLElement): HTMLElement {
  const box = make("div", "scroll", content);
  box.tabIndex = 0;
  return box;
}

function tableOf([headings = [], ...rows]: string[][]): HTMLElement {
  const cell = (text: string, column: number) => {
    if (headings[column] !== "grade") {
      return make("td", "", text);
    }
    const badge = make("span", "grade", text);
    badge.dataset.grade = text;
    return make("td", "", badge);
  };
  const head = make("thead", "", make("tr", "", ...headings.map((text) => make(text ? "th" : "td", "", text))));
  const body = make("tbody", "", ...rows.map((row) => make("tr", "", ...row.map(cell))));
  return scrolling(make("table", "", head, body));
}

function itemsOf(items: NonNullable<Section["items"]>): HTMLElement {
  const term = (label: string) => make("dt", label === "FAILS" ? "alarm" : "", label);
  const entries = items.flatMap(({ label, text }) => [...(label ? [term(label)] : []), make("dd", "", text)]);
  return make("dl", items.some(({ label }) => label) ? "labelled" : "", ...entries);
}

function percent(part: number, whole: number): string {
  return `${(100 * part) / whole}%`;
}

/** At these scales a figure's smallest text is about 12 and 9 pixels high. */
const pixelsPerPoint = { most: 1.7, least: 1.25 };
/** A wider figure, in points, does not fit beside another. */
const widestColumn = 300;

function figureOf({ svg, width, height, caption, boxes = [] }: Picture, ask: Ask): HTMLElement {
  // As an image, an SVG can run nothing and load nothing.
  const image = make("img");
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  image.alt = boxes.length > 0 ? "The state diagram" : "The number of nodes over time";
  const frame = make("div", width > widestColumn ? "frame wide" : "frame", image);
  frame.style.aspectRatio = `${width} / ${height}`;
  frame.style.maxWidth = `${width * pixelsPerPoint.most}px`;
  frame.style.minWidth = `${width * pixelsPerPoint.least}px`;
  for (const box of boxes) {
    const target = button("state", "", () => ask(box.name));
    target.value = box.name;
    target.ariaLabel = `Explain ${box.name}`;
    target.ariaPressed = "false";
    target.style.left = percent(box.x, width);
    target.style.top = percent(box.y, height);
    target.style.width = percent(box.width, width);
    target.style.height = percent(box.height, height);
    frame.append(target);
  }
  return make("figure", "", scrolling(frame), ...(caption ? [make("figcaption", "", caption)] : []));
}

function stepperOf({ opening, moments, ending }: Run): HTMLElement {
  const last = moments.length - 1;
  // Each state keeps its row from step to step.
  const states = [...new Set(moments.flatMap(({ piles }) => piles.map(({ state }) => state)))];
  const view = make("div", "moment");
  view.ariaLive = "polite";
  let step = 0;
  const nodesIn = (state: string, at: number) => moments[at]?.piles.find((pile) => pile.state === state)?.nodes ?? 0;
  const row = (state: string) => {
    const nodes = nodesIn(state, step);
    const dots = make("td", "dots", "●".repeat(nodes));
    dots.ariaHidden = "true";
    const changed = step > 0 && nodes !== nodesIn(state, step - 1);
    return make("tr", changed ? "changed" : "", make("th", "", state), make("td", "", String(nodes)), dots);
  };
  const go = (to: number) => {
    step = Math.min(Math.max(to, 0), last);
    // A button that is truly disabled would drop the keyboard's focus.
    back.ariaDisabled = String(step === 0);
    next.ariaDisabled = String(step === last);
    view.replaceChildren(
      make("p", "", make("strong", "", `Step ${step} of ${last}: `), moments[step]?.events ?? ""),
      make("table", "", make("tbody", "", ...states.map(row))),
      make("p", "", step === last ? ending : ""),
    );
  };
  const back = button("", "Back", () => go(step - 1));
  const next = button("", "Next step", () => go(step + 1));
  go(0);
  const buttons = last > 0 ? make("div", "row", back, next) : "";
  return make("div", "stepper", make("p", "", opening), buttons, view);
}
