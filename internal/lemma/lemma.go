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
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"sync"

	"gopkg.in/yaml.v3"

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

//go:embed texts/*.md
var files embed.FS

// byModel has the texts of each model, by ID.
type byModel map[automaton.Model]map[string]Text

// library reads the embedded texts once. They are part of the program, and a test reads them all, so a fault panics.
var library = sync.OnceValue(func() byModel {
	all, err := readAll(files)
	if err != nil {
		panic("lemma: " + err.Error())
	}
	return all
})

// readAll stores each text under the model that its file's name gives, or under both.
func readAll(folder fs.FS) (byModel, error) {
	entries, err := fs.ReadDir(folder, "texts")
	if err != nil {
		return nil, err
	}
	all := byModel{automaton.Async: {}, automaton.Sync: {}}
	for _, entry := range entries {
		source, err := fs.ReadFile(folder, "texts/"+entry.Name())
		if err != nil {
			return nil, err
		}
		if err := all.add(entry.Name(), string(source)); err != nil {
			return nil, fmt.Errorf("%s: %w", entry.Name(), err)
		}
	}
	return all, nil
}

func (s byModel) add(file, source string) error {
	id, only, _ := strings.Cut(strings.TrimSuffix(file, ".md"), ".")
	if only != "" && s[automaton.Model(only)] == nil {
		return fmt.Errorf("%s is no model", only)
	}
	for model, texts := range s {
		if only != "" && only != string(model) {
			continue
		}
		if _, taken := texts[id]; taken {
			return fmt.Errorf("the %s model has two texts %s", model, id)
		}
		text, err := parse(model, id, source)
		if err != nil {
			return err
		}
		texts[id] = text
	}
	return nil
}

// header is the YAML at the top of a text. A text for both models may use some texts in one of them only.
type header struct {
	Kind      Kind     `yaml:"kind"`
	Name      string   `yaml:"name"`
	Title     string   `yaml:"title"`
	Uses      []string `yaml:"uses"`
	UsesAsync []string `yaml:"uses_async"`
	UsesSync  []string `yaml:"uses_sync"`
}

// parse reads a text as one model sees it.
func parse(model automaton.Model, id, source string) (Text, error) {
	source = strings.ReplaceAll(source, "\r\n", "\n") // a checkout on Windows may have changed the line ends
	top, body, found := strings.Cut(source, "\n---\n")
	if !found {
		return Text{}, errors.New("it has no header between two lines of ---")
	}
	var h header
	decoder := yaml.NewDecoder(strings.NewReader(top))
	decoder.KnownFields(true)
	if err := decoder.Decode(&h); err != nil {
		return Text{}, err
	}
	statement, proof, _ := strings.Cut(body, "\n## Proof\n")
	text := Text{
		ID:        id,
		Kind:      h.Kind,
		Name:      h.Name,
		Title:     h.Title,
		Uses:      h.Uses,
		Statement: strings.TrimSpace(statement),
		Proof:     strings.TrimSpace(proof),
	}
	if model == automaton.Sync {
		text.Uses = append(text.Uses, h.UsesSync...)
	} else {
		text.Uses = append(text.Uses, h.UsesAsync...)
	}
	return text, nil
}
