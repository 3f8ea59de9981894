// The spec's editor, and the list of diagnostics below it.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Text } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { button, byId, make } from "./dom";
import type { Diagnostic } from "./messages";

// The colours are in style.css, for both themes.
const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: "var(--key)" },
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
  { tag: [tags.string, tags.labelName], color: "var(--quoted)" },
  { tag: [tags.punctuation, tags.bracket, tags.separator], color: "var(--faint)" },
]);

const look = EditorView.theme({
  "&": { height: "100%" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.5" },
  ".cm-content": { caretColor: "var(--ink)" },
  ".cm-gutters": { backgroundColor: "var(--panel)", color: "var(--faint)", border: "none" },
  ".cm-tooltip": { backgroundColor: "var(--panel)", border: "1px solid var(--rule)", maxWidth: "min(30rem, 90vw)" },
});

/** The word at a diagnostic's place, as offsets into the text. */
function rangeOf(text: Text, { line, column }: Diagnostic): { from: number; to: number } {
  const row = text.line(Math.min(Math.max(line, 1), text.lines));
  const before = [...row.text].slice(0, Math.max(column - 1, 0)).join("");
  const word = /^([\p{L}\p{N}_]+|.)?/u.exec(row.text.slice(before.length))?.[0] ?? "";
  const from = row.from + before.length;
  return { from, to: from + word.length };
}

function wordsOf({ message, check, notes = [] }: Diagnostic): string {
  return [`${message} [${check}]`, ...notes].join("\n");
}

/** Makes Tab move the focus instead of indenting, until another key is pressed in the editor. */
function releaseTab(view: EditorView): void {
  const aDay = 86_400_000; // CodeMirror wants a time limit, and we need none
  view.setTabFocusMode(aDay);
}

export class Editor {
  private readonly view: EditorView;
  private readonly list = byId("diagnostics", HTMLUListElement);

  /** edited gets the text after each edit, and the number of characters that the edit inserted. */
  constructor(private readonly edited: (spec: string, inserted: number) => void) {
    // Within a shadow root the editor's styles need no style element, which the page's policy forbids.
    const host = byId("editor", HTMLDivElement);
    const root = host.attachShadow({ mode: "open" });
    this.view = new EditorView({ root, parent: root });

    // Tab indents. But it leaves the editor after Escape, and for a user who is only tabbing through the page.
    let isTabbing = false;
    addEventListener("keydown", (event) => {
      isTabbing = event.key === "Tab" && !event.defaultPrevented;
      if (event.key === "Escape" && this.view.hasFocus) {
        releaseTab(this.view);
      }
    });
    addEventListener("keyup", () => {
      isTabbing = false;
    });
    host.addEventListener("focusin", () => (isTabbing ? releaseTab(this.view) : this.view.setTabFocusMode(false)));
    host.addEventListener("pointerdown", () => this.view.setTabFocusMode(false));

    // The editor shrinks when a message appears below it, which must not hide the caret.
    new ResizeObserver(() => {
      if (this.view.hasFocus) {
        this.view.dispatch({ scrollIntoView: true });
      }
    }).observe(host);
  }

  /** Starts afresh on a text, so that undo never leads from one spec into another. */
  show(spec: string): void {
    const extensions = [
      lineNumbers(),
      lintGutter(),
      highlightSpecialChars(),
      history(),
      keymap.of([...defaultKeymap, ...historyKeymap, indentWithTab]),
      yaml(),
      syntaxHighlighting(colours),
      look,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The spec, in YAML. Tab indents; Escape and then Tab leaves." }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) {
          let inserted = 0;
          update.changes.iterChangedRanges((_fromBefore, _toBefore, from, to) => {
            inserted += to - from;
          });
          this.edited(update.state.doc.toString(), inserted);
        }
      }),
    ];
    this.view.setState(EditorState.create({ doc: spec, extensions }));
    this.view.scrollDOM.scrollTop = 0;
    this.list.replaceChildren();
  }

  mark(diagnostics: Diagnostic[]): void {
    const text = this.view.state.doc;
    const marks = diagnostics.map((d) => ({ ...rangeOf(text, d), severity: d.severity, message: wordsOf(d) }));
    this.view.dispatch(setDiagnostics(this.view.state, marks));
    this.list.replaceChildren(...diagnostics.map((d) => this.entry(d)));
  }

  private entry(d: Diagnostic): HTMLElement {
    const place = d.line > 0 ? `${d.line}:${d.column} ` : "";
    const jump = button("place", place + d.severity, () => {
      this.view.dispatch({ selection: { anchor: rangeOf(this.view.state.doc, d).from }, scrollIntoView: true });
      this.view.focus();
    });
    return make("li", d.severity, jump, " ", wordsOf(d));
  }
}
