// Package doc writes one document as HTML, Markdown or LaTeX. Its blocks hold
// plain text only, and each format escapes all of it in one place.
package doc

import (
	"fmt"

	"github.com/popbound/popbound/report/internal/figure"
)

// Document is a title and the blocks under it.
type Document struct {
	Title  string
	blocks []block
}

// block has one kind of content set.
type block struct {
	heading    int // 1 for a section, 2 for a subsection
	lead, text string
	prominent  bool
	code       bool
	items      []string
	ordered    bool
	rows       [][]string // the first is the header
	figure     *Figure
}

// Figure is a picture. Markdown holds none, so it shows Mermaid or Table instead.
type Figure struct {
	Picture *figure.Figure
	Caption string
	Mermaid string
	Table   [][]string
}

func (d *Document) add(b block) { d.blocks = append(d.blocks, b) }

// Section starts a section.
func (d *Document) Section(title string) { d.add(block{heading: 1, text: title}) }

// Subsection starts a subsection.
func (d *Document) Subsection(title string) { d.add(block{heading: 2, text: title}) }

// Answer adds a paragraph that stands out.
func (d *Document) Answer(text string) { d.add(block{text: text, prominent: true}) }

// Paragraph adds text after an optional lead in bold.
func (d *Document) Paragraph(lead, format string, args ...any) {
	d.add(block{lead: lead, text: fmt.Sprintf(format, args...)})
}

// Code adds a command line.
func (d *Document) Code(text string) { d.add(block{text: text, code: true}) }

// List adds the items, if there are any.
func (d *Document) List(ordered bool, items []string) {
	if len(items) > 0 {
		d.add(block{items: items, ordered: ordered})
	}
}

// Table adds the rows under the first, if there are any.
func (d *Document) Table(rows [][]string) {
	if len(rows) > 1 {
		d.add(block{rows: rows})
	}
}

// Figure adds a picture.
func (d *Document) Figure(f Figure) { d.add(block{figure: &f}) }
