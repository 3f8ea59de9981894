package lemma

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
)

var update = flag.Bool("update", false, "rewrite the texts that the manual shows")

var (
	// slot is where a page shows a text. Its group is the text's file, without ".md".
	slot           = regexp.MustCompile(`(?s)<!-- text: (\S+) -->\n.*?<!-- end -->`)
	displayFormula = regexp.MustCompile(`(?m)^\$\$(.+)\$\$$`)
	inlineFormula  = regexp.MustCompile(`\$([^$\n]+)\$`)
	notInAnchor    = regexp.MustCompile(`[^a-z0-9 -]`)
)

// manual has the pages of docs/.
type manual struct {
	// pages has the content by path.
	pages map[string]string
	// pageOf has the name of the page that shows each text's file.
	pageOf map[string]string
}

func readManual(t *testing.T) manual {
	t.Helper()
	paths, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	m := manual{pages: map[string]string{}, pageOf: map[string]string{}}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		m.pages[path] = strings.ReplaceAll(string(content), "\r\n", "\n")
		for _, match := range slot.FindAllStringSubmatch(m.pages[path], -1) {
			file := match[1]
			if !exists(file) {
				t.Fatalf("%s shows %s, which is no text", path, file)
			}
			if other, taken := m.pageOf[file]; taken {
				t.Fatalf("%s shows %s, and so does %s", path, file, other)
			}
			m.pageOf[file] = filepath.Base(path)
		}
	}
	return m
}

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
func (m manual) link(file string) string {
	text, _ := textIn(file)
	anchor := notInAnchor.ReplaceAllString(strings.ToLower(heading(file)), "")
	return fmt.Sprintf("[%s](%s#%s)", text.Name, m.pageOf[file], strings.ReplaceAll(anchor, " ", "-"))
}

// refer links to an ID from a text for one model, or for both.
func (m manual) refer(id, only string) string {
	switch {
	case exists(id):
		return m.link(id)
	case only != "":
		return m.link(id + "." + only)
	}
	return fmt.Sprintf("%s (sync: %s)", m.link(id+".async"), m.link(id+".sync"))
}

// show fills a slot. Formulas get GitHub's code delimiters, within which Markdown leaves \ and _ alone.
func (m manual) show(file string) string {
	text, only := textIn(file)
	body := text.Statement
	if text.Proof != "" {
		body += "\n\n**Proof.** " + text.Proof + "\n∎"
	}
	body = displayFormula.ReplaceAllString(body, "```math\n${1}\n```")
	body = inlineFormula.ReplaceAllString(body, "$$`${1}`$$")
	body = Reference.ReplaceAllStringFunc(body, func(reference string) string {
		return m.refer(strings.Trim(reference, "[]"), only)
	})
	return fmt.Sprintf("<!-- text: %s -->\n### %s\n\n%s\n<!-- end -->", file, heading(file), body)
}

func TestManualShowsTheTexts(t *testing.T) {
	m := readManual(t)
	entries, err := fs.ReadDir(files, "texts")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		if file := strings.TrimSuffix(entry.Name(), ".md"); m.pageOf[file] == "" {
			t.Errorf("no page shows %s; add the lines <!-- text: %[1]s --> and <!-- end --> to one", file)
		}
	}
	for path, page := range m.pages {
		fresh := slot.ReplaceAllStringFunc(page, func(old string) string { return m.show(slot.FindStringSubmatch(old)[1]) })
		if fresh == page {
			continue
		}
		if !*update {
			t.Errorf("%s shows a stale text; edit it in internal/lemma/texts, and run make docs", path)
		} else if err := os.WriteFile(path, []byte(fresh), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
