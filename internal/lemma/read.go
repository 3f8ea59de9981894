package lemma

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
)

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
