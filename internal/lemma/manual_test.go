package lemma

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
)

var update = flag.Bool("update", false, "rewrite the texts that the manual shows")

var (
	// slot is where the page shows a text. Its group is the text's file, without ".md".
	slot           = regexp.MustCompile(`(?s)<!-- text: (\S+) -->\n.*?<!-- end -->`)
	displayFormula = regexp.MustCompile(`(?m)^\$\$(.+)\$\$$`)
	inlineFormula  = regexp.MustCompile(`\$([^$\n]+)\$`)
	notInAnchor    = regexp.MustCompile(`[^a-z0-9 -]`)
)

// proofs is the page that shows every text.
const proofs = "../../docs/proofs.md"

func exists(file string) bool {
	_, err := fs.Stat(files, "texts/"+file+".md")
	return err == nil
}

// textIn reads a file's text, and the model that it is for. That is empty if it is for both.
func textIn(file string) (text Text, only string) {
	id, only, _ := strings.Cut(file, ".")
	model := automaton.Async
	if only != "" {
		model = automaton.Model(only)
	}
	text, _ = Get(model, id)
	return text, only
}

func heading(file string) string {
	text, only := textIn(file)
	if only == "" {
		return text.Name + ": " + text.Title
	}
	return fmt.Sprintf("%s (%s): %s", text.Name, only, text.Title)
}

// link leads to a text's heading, by the anchor that GitHub gives it.
func link(file string) string {
	text, _ := textIn(file)
	anchor := notInAnchor.ReplaceAllString(strings.ToLower(heading(file)), "")
	return fmt.Sprintf("[%s](#%s)", text.Name, strings.ReplaceAll(anchor, " ", "-"))
}

// refer links to an ID from a text for one model, or for both.
func refer(id, only string) string {
	switch {
	case exists(id):
		return link(id)
	case only != "":
		return link(id + "." + only)
	}
	return fmt.Sprintf("%s (sync: %s)", link(id+".async"), link(id+".sync"))
}

// show fills a slot. Formulas get GitHub's code delimiters, within which Markdown leaves \ and _ alone.
func show(file string) string {
	text, only := textIn(file)
	body := text.Statement
	if text.Proof != "" {
		body += "\n\n**Proof.** " + text.Proof + "\n∎"
	}
	body = displayFormula.ReplaceAllString(body, "```math\n${1}\n```")
	body = inlineFormula.ReplaceAllString(body, "$$`${1}`$$")
	body = Reference.ReplaceAllStringFunc(body, func(reference string) string {
		return refer(strings.Trim(reference, "[]"), only)
	})
	return fmt.Sprintf("<!-- text: %s -->\n#### %s\n\n%s\n<!-- end -->", file, heading(file), body)
}

func TestManualShowsTheTexts(t *testing.T) {
	content, err := os.ReadFile(proofs)
	if err != nil {
		t.Fatal(err)
	}
	page, shown := strings.ReplaceAll(string(content), "\r\n", "\n"), map[string]int{}
	fresh := slot.ReplaceAllStringFunc(page, func(old string) string {
		file := slot.FindStringSubmatch(old)[1]
		if !exists(file) {
			t.Fatalf("%s shows %s, which is no text", proofs, file)
		}
		shown[file]++
		return show(file)
	})
	entries, err := fs.ReadDir(files, "texts")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if file := strings.TrimSuffix(entry.Name(), ".md"); shown[file] != 1 {
			t.Errorf("%s must have the lines <!-- text: %s --> and <!-- end --> once, and has them %d times", proofs, file, shown[file])
		}
	}
	if fresh == page {
		return
	}
	if !*update {
		t.Errorf("%s shows a stale text; edit it in internal/lemma/texts, and run make docs", proofs)
	} else if err := os.WriteFile(proofs, []byte(fresh), 0o644); err != nil {
		t.Fatal(err)
	}
}
