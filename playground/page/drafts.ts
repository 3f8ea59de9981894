// Decides which draft the editor's text is saved in. A draft is only overwritten by an edit of that very text.

import { areEqual, copyOf, type State } from "./state";
import { type Draft, deleteDraft, saveDraft, savedDrafts } from "./storage";

/** To erase fewer characters than this is to correct a slip, even if they are all that the editor holds. */
const minErased = 8;

export class Drafts {
  /** The open draft, as this tab last saved or found it. */
  private current: { begun: number; state: State } | undefined;
  /** The text before the present run of deletions. It is empty once that text is safe in a closed draft. */
  private beforeDeleting = "";

  /** The stock specs need no draft. conflict is called when another tab's version and this one's are both kept. */
  constructor(
    private readonly stock: string[],
    private readonly conflict: () => void,
  ) {}

  get open(): number | undefined {
    return this.current?.begun;
  }

  /** Leaves the open draft as it is, because the editor now shows another text. */
  start(spec: string): void {
    this.current = undefined;
    this.beforeDeleting = spec;
  }

  /**
   * Is told of an edit before it is kept. A user who erases half of a spec or more, at once or key by key, may be
   * about to write another. The draft then gets its full text back, and the editor goes on in a new draft.
   */
  noteEdit(before: State, spec: string, inserted: number): void {
    const left = spec.length - inserted;
    const isErased = (text: string) => text.length - left >= Math.max(minErased, text.length / 2);
    if (isErased(this.beforeDeleting)) {
      const full = isErased(before.spec) ? before.spec : this.beforeDeleting;
      this.keep({ ...before, spec: full });
      this.start("");
    }
    if (inserted > 0 || this.stock.includes(spec)) {
      this.beforeDeleting = spec;
    }
  }

  /** Makes sure that a draft holds the state, unless the spec is blank or a stock one. */
  keep(state: State): void {
    const saved = savedDrafts();
    const own = this.ownAmong(saved);
    const twin = [...(own ? [own] : []), ...saved].find((draft) => areEqual(draft.state, state));
    const needsDraft = state.spec.trim() !== "" && !this.stock.includes(state.spec);
    if (own && own !== twin && (twin || !needsDraft)) {
      deleteDraft(own.begun); // its edits were undone
    }
    if (!needsDraft) {
      this.current = undefined;
      return;
    }
    if (!own && !twin && saved.some(({ begun }) => begun === this.open)) {
      this.conflict();
    }
    const begun = twin?.isLasting ? twin.begun : saveDraft(state, (twin ?? own)?.begun);
    this.current = { begun, state: copyOf(state) };
  }

  /** Deletes the open draft, and returns it. A version that another tab has saved since then stays. */
  delete(): Draft | undefined {
    const own = this.ownAmong(savedDrafts());
    if (own) {
      deleteDraft(own.begun);
    }
    this.current = undefined;
    return own;
  }

  /** The open draft, unless another tab has changed or deleted it. */
  private ownAmong(saved: Draft[]): Draft | undefined {
    const { current } = this;
    return current && saved.find(({ begun, state }) => begun === current.begun && areEqual(state, current.state));
  }
}
