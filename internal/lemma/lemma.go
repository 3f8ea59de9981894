// Package lemma holds the one source of each definition, lemma and proof. Reports and the manual both print from it.
//
// A text is a file in texts/. ID.md serves both models. ID.async.md and ID.sync.md serve one each, so a text for
// both can refer to [[ID]] and get the one of the model at hand, and nothing async ever leads to something sync.
//
//	---
//	kind: lemma
//	name: Lemma A
//	title: From one node to all
//	uses: [covers]
//	---
//	The statement.
//
//	## Proof
//	The proof.
//
// The body is Markdown, limited to paragraphs, *emphasis*, `code` and flat lists with "- ". Mathematics is plain LaTeX
// with amsmath and amssymb: $inline$ within one line, or $$display$$ as a paragraph of one line. [[ID]] refers to
// another text. A text names no file and no page, since the reader of a report has neither.
package lemma

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/popbound/popbound/automaton"
)

// Kind is the sort of block that a text is.
type Kind string

// The kinds. Lemmas and corollaries have a proof, and the others have none.
const (
	Definition Kind = "definition"
	Lemma      Kind = "lemma"
	Corollary  Kind = "corollary"
	Remark     Kind = "remark"
)

// Text is a block of definitions, or a statement with its proof, for one model.
type Text struct {
	ID   string
	Kind Kind
	// Name is what the manual and code comments call it, such as "Lemma A". A report numbers the texts itself.
	Name  string
	Title string
	// Uses has the IDs of the texts that it builds on directly.
	Uses []string
	// Statement and Proof are Markdown.
	Statement, Proof string
}

// Reference matches [[ID]] in a statement or a proof. Its group is the ID.
var Reference = regexp.MustCompile(`\[\[([a-z0-9-]+)\]\]`)

// Get finds the text that an ID stands for in a model.
func Get(model automaton.Model, id string) (Text, bool) {
	text, found := library()[model][id]
	text.Uses = slices.Clone(text.Uses)
	return text, found
}

// Closure lists some texts and all that they build on, each once and after those that it uses. The text "model"
// comes first. IDs are constants of the program, so it panics if the model has no text for one.
func Closure(model automaton.Model, ids ...string) []Text {
	var ordered []Text
	seen := map[string]bool{}
	var visit func(id string)
	visit = func(id string) {
		if seen[id] {
			return
		}
		seen[id] = true
		text, found := Get(model, id)
		if !found {
			panic(fmt.Sprintf("lemma: the %s model has no text %q", model, id))
		}
		for _, used := range text.Uses {
			visit(used)
		}
		ordered = append(ordered, text)
	}
	for _, id := range ids {
		visit(id)
	}
	return ordered
}
