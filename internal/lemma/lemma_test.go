package lemma

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
)

// forEachText runs a test on each text of each model.
func forEachText(t *testing.T, test func(t *testing.T, model automaton.Model, text Text)) {
	t.Helper()
	all, err := readAll(files)
	if err != nil {
		t.Fatal(err)
	}
	for model, texts := range all {
		for id, text := range texts {
			t.Run(string(model)+"/"+id, func(t *testing.T) { test(t, model, text) })
		}
	}
}

func ids(texts []Text) []string {
	var list []string
	for _, text := range texts {
		list = append(list, text.ID)
	}
	return list
}

func TestTextsBuildOnlyOnWhatTheyUse(t *testing.T) {
	forEachText(t, func(t *testing.T, model automaton.Model, text Text) {
		before := ids(Closure(model, text.Uses...))
		if slices.Contains(before, text.ID) {
			t.Error("it builds on itself")
		}
		for _, match := range Reference.FindAllStringSubmatch(text.Statement+" "+text.Proof, -1) {
			if !slices.Contains(before, match[1]) {
				t.Errorf("it refers to %s, and does not build on it", match[1])
			}
		}
	})
}

func TestLemmasHaveProofs(t *testing.T) {
	needsProof := map[Kind]bool{Lemma: true, Corollary: true, Definition: false, Remark: false}
	forEachText(t, func(t *testing.T, _ automaton.Model, text Text) {
		needs, known := needsProof[text.Kind]
		if !known {
			t.Fatalf("%q is no kind", text.Kind)
		}
		if has := text.Proof != ""; has != needs {
			t.Errorf("it is a %s, and whether it has a proof is %t", text.Kind, has)
		}
		if !strings.HasPrefix(strings.ToLower(text.Name), string(text.Kind)+" ") {
			t.Errorf("it is a %s with the name %q", text.Kind, text.Name)
		}
		if text.Title == "" || text.Statement == "" {
			t.Error("it lacks a title or a statement")
		}
	})
}

// A report prints all that a text uses, so a lemma that it never cites would be printed for nothing.
func TestTextsCiteTheLemmasThatTheyUse(t *testing.T) {
	forEachText(t, func(t *testing.T, model automaton.Model, text Text) {
		for _, id := range text.Uses {
			used, _ := Get(model, id)
			if used.Kind != Definition && !strings.Contains(text.Statement+text.Proof, "[["+id+"]]") {
				t.Errorf("it uses %s, and never cites it", id)
			}
		}
	})
}

func TestFormulasEndOnTheirLine(t *testing.T) {
	forEachText(t, func(t *testing.T, _ automaton.Model, text Text) {
		for _, line := range strings.Split(text.Statement+"\n"+text.Proof, "\n") {
			prose := inlineFormula.ReplaceAllString(displayFormula.ReplaceAllString(line, ""), "")
			if strings.ContainsAny(prose, `$\^_`) {
				t.Errorf("mathematics outside a formula: %s", line)
			}
			if strings.Count(line, "{") != strings.Count(line, "}") {
				t.Errorf("unmatched braces: %s", line)
			}
		}
	})
}

// In a report, p is the share of the majority and ε is a sign. No text may use p, or a second epsilon, for anything else.
func TestSharedSymbolsHaveOneMeaning(t *testing.T) {
	formula := regexp.MustCompile(`\$[^$\n]+\$`)
	taken := regexp.MustCompile(`[^a-zA-Z\\]p[^a-zA-Z]|\\epsilon`)
	files, err := filepath.Glob("texts/*.md")
	if err != nil || len(files) == 0 {
		t.Fatal("no texts", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		usesTheShare := filepath.Base(file) == "density-larger.md"
		for _, f := range formula.FindAll(text, -1) {
			if taken.Match(f) && !usesTheShare {
				t.Errorf("%s has %s", file, f)
			}
		}
	}
}
