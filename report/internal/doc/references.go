package doc

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/report/internal/mathml"
	"github.com/popbound/popbound/report/internal/tex"
)

// Source is a work that a text cites as [@Key]. What is not known of it is left empty.
type Source struct {
	Key                  string
	Authors              []string
	Title, Journal, Year string
}

// entry is a source as a list of references prints it.
func (s Source) entry() Text {
	text := Textf("%s. *%s*.", words.Join(s.Authors, "and"), s.Title)
	if s.Journal != "" {
		text += Textf(" %s, %s.", s.Journal, s.Year)
	}
	return text
}

// target is what a label stands for, as in "Lemma" and 3.
type target struct {
	word   string
	number int
}

func (t target) String() string { return t.word + " " + strconv.Itoa(t.number) }

// index has the numbers of all that a text can refer to.
type index struct {
	targets map[string]target
	// cited has the sources in the order of their first citation, which gives their numbers.
	cited []Source
	// faults has the references that lead nowhere, and the labels that are used twice.
	faults []error
}

// index numbers sections, statements, tables and figures, each in a sequence of its own, as LaTeX does.
func (d *Document) index() *index {
	x := &index{targets: map[string]target{}}
	counts := map[string]int{}
	for _, block := range d.blocks {
		label, word, sequence := labelOf(block)
		if label == "" {
			continue
		}
		if _, taken := x.targets[label]; taken {
			x.faults = append(x.faults, fmt.Errorf("the label %s is used twice", label))
		}
		counts[sequence]++
		x.targets[label] = target{word, counts[sequence]}
	}
	for _, s := range d.spans() {
		switch s.kind {
		case reference:
			if _, found := x.targets[s.content]; !found {
				x.faults = append(x.faults, fmt.Errorf("nothing has the label %s", s.content))
			}
		case citation:
			x.cite(s.content, d.Sources)
		default:
		}
	}
	return x
}

func labelOf(block Block) (label, word, sequence string) {
	switch b := block.(type) {
	case Heading:
		return b.Label, "Section", "sections"
	case Statement:
		return b.Label, string(b.Kind), "statements"
	case Table:
		return b.Label, "Table", "tables"
	case Figure:
		return b.Label, "Figure", "figures"
	}
	return "", "", ""
}

func (x *index) cite(key string, sources []Source) {
	i := slices.IndexFunc(sources, func(s Source) bool { return s.Key == key })
	switch {
	case i < 0:
		x.faults = append(x.faults, fmt.Errorf("no source has the key %s", key))
	case x.citation(key) == 0:
		x.cited = append(x.cited, sources[i])
	}
}

// citation is the number of a source, or 0 if it is not cited.
func (x *index) citation(key string) int {
	return 1 + slices.IndexFunc(x.cited, func(s Source) bool { return s.Key == key })
}

// captioned puts the number of a table or figure before its caption, if it has one.
func (x *index) captioned(label string, caption Text) Text {
	if label == "" {
		return caption
	}
	return Textf("**%s.** %s", x.targets[label], caption)
}

// head is the start of a statement, as in "Lemma 3 (Calls)."
func (x *index) head(s Statement) Text {
	if s.Title == "" {
		return Textf("**%s.**", x.targets[s.Label])
	}
	return Textf("**%s** (%s).", x.targets[s.Label], s.Title)
}

// title is that of a section, after its number if it has one.
func (x *index) title(h Heading) Text {
	if h.Label == "" {
		return h.Title
	}
	return Textf("%d. %s", x.targets[h.Label].number, h.Title)
}

func (d *Document) spans() (all []span) {
	for _, text := range textsOf(d.blocks) {
		all = append(all, text.spans()...)
	}
	return all
}

// Check finds each reference that leads nowhere, and each formula that some format could not show.
func (d *Document) Check() error {
	faults := d.index().faults
	for _, s := range d.spans() {
		if s.kind == formula || s.kind == display {
			_, err := mathml.Convert(s.content, false)
			faults = append(faults, err)
		}
	}
	return errors.Join(faults...)
}

// citePrefix starts each cite key of a fragment. All fragments share it, so a paper lists a source once.
const citePrefix = "popbound:"

// IsDefinedIn reports whether the text of a BibTeX file has an entry with the source's key, other than in a comment.
// BibTeX ignores the case of a key.
func (s Source) IsDefinedIn(bibliography string) bool {
	entry := regexp.MustCompile(`(?im)^[^%\n]*@\s*\w+\s*[{(]\s*` + regexp.QuoteMeta(citePrefix+s.Key) + `\s*,`)
	return entry.MatchString(bibliography)
}

// BibTeX has an entry for each source, under the key by which a [Document.Fragment] cites it.
func BibTeX(sources []Source) string {
	var entries []string
	for _, s := range sources {
		kind := "misc"
		fields := []string{
			"author = {" + tex.Escape(strings.Join(s.Authors, " and ")) + "}",
			"title = {" + tex.Escape(s.Title) + "}",
		}
		if s.Journal != "" {
			kind = "article"
			fields = append(fields, "journal = {"+tex.Escape(s.Journal)+"}", "year = {"+s.Year+"}")
		}
		entries = append(entries, fmt.Sprintf("@%s{%s%s,\n  %s\n}\n", kind, citePrefix, s.Key, strings.Join(fields, ",\n  ")))
	}
	return strings.Join(entries, "\n")
}

// runIn starts a body with a lead, in the same paragraph if it can.
func runIn(lead Text, body []Block) []Block {
	if first, ok := body[0].(Paragraph); ok && !first.Text.isDisplay() {
		return append([]Block{Paragraph{lead + " " + first.Text}}, body[1:]...)
	}
	return append([]Block{Paragraph{lead}}, body...)
}

// proofBlocks spells a proof out, with its head and its box, for a format that has no such environment.
func proofBlocks(p Proof) []Block {
	const box = "∎"
	body := runIn("*"+cmp.Or(p.Title, "Proof")+".*", p.Body)
	if last, ok := body[len(body)-1].(Paragraph); ok && !last.Text.isDisplay() {
		body[len(body)-1] = Paragraph{last.Text + "\u00a0" + box}
		return body
	}
	return append(body, Paragraph{box})
}

// bibliography is the list of references, for the same formats.
func (x *index) bibliography() []Block {
	if x.cited == nil {
		return nil
	}
	var list List
	for i, s := range x.cited {
		list.Items = append(list.Items, Item{Mark: fmt.Sprintf("[%d]", i+1), Text: s.entry()})
	}
	return []Block{Heading{Title: "References"}, list}
}
