// Package doc writes one document as HTML, Markdown or LaTeX. It has mathematics, theorems
// with their proofs, and numbered references. Words reach it only as a [Text], so that
// text from a spec stays text in every format.
package doc

import (
	"fmt"

	"github.com/popbound/popbound/report/internal/figure"
)

// Document is a title and the blocks under it.
type Document struct {
	Title string
	// Sources are the works that a text may cite. Only those that are cited are listed.
	Sources []Source

	blocks []Block
}

// Block is one of the types of this file.
type Block interface {
	// texts has all words of the block, and of the blocks within it.
	texts() []Text
}

// Heading starts a section, or a subsection. A section with a Label is numbered, and a text can refer to it.
type Heading struct {
	Title Text
	Label string
	Sub   bool
}

// Paragraph is running text.
type Paragraph struct{ Text Text }

// Command is a line to type.
type Command struct{ Line string }

// List has bullets, unless its items have marks.
type List struct{ Items []Item }

// Item is an entry of a list. Its Mark, such as (a) or 2.1, is the program's own text.
type Item struct {
	Mark string
	Text Text
}

// Table has its header in the first row. One with a Label is numbered, and has a Caption.
type Table struct {
	Rows    [][]Text
	Label   string
	Caption Text
}

// Figure is a picture. Markdown holds none, so it shows Mermaid or Table instead, or else nothing.
// One with a Label is numbered, and must have one of the two.
type Figure struct {
	Picture *figure.Figure
	Label   string
	Caption Text
	Mermaid string
	Table   [][]Text
	// TableCaption goes with the Table, if Caption tells of what only the picture has.
	TableCaption Text
}

// Statement is a theorem or the like. All kinds are numbered in one sequence.
type Statement struct {
	Kind  Kind
	Label string
	Title Text
	Body  []Block
}

// Kind is the word that a statement is printed under.
type Kind string

// The kinds of statement.
const (
	Theorem    Kind = "Theorem"
	Lemma      Kind = "Lemma"
	Corollary  Kind = "Corollary"
	Definition Kind = "Definition"
	Remark     Kind = "Remark"
)

// Proof ends in a box. Without a Title it is headed "Proof".
type Proof struct {
	Title Text
	Body  []Block
}

func (h Heading) texts() []Text   { return []Text{h.Title} }
func (p Paragraph) texts() []Text { return []Text{p.Text} }
func (Command) texts() []Text     { return nil }
func (f Figure) texts() []Text    { return Table{Rows: f.Table, Caption: f.Caption}.texts() }
func (s Statement) texts() []Text { return append(textsOf(s.Body), s.Title) }
func (p Proof) texts() []Text     { return append(textsOf(p.Body), p.Title) }

func (l List) texts() (all []Text) {
	for _, item := range l.Items {
		all = append(all, item.Text)
	}
	return all
}

func (t Table) texts() []Text {
	all := []Text{t.Caption}
	for _, row := range t.Rows {
		all = append(all, row...)
	}
	return all
}

func textsOf(blocks []Block) (all []Text) {
	for _, b := range blocks {
		all = append(all, b.texts()...)
	}
	return all
}

func (l List) marked() bool { return l.Items[0].Mark != "" }

// Each converts some values, with [Plain] or [Typeset] for example.
func Each[T any](values []T, text func(T) Text) (texts []Text) {
	for _, value := range values {
		texts = append(texts, text(value))
	}
	return texts
}

// Cells is [Each] for the rows of a table.
func Cells[T any](rows [][]T, text func(T) Text) (cells [][]Text) {
	for _, row := range rows {
		cells = append(cells, Each(row, text))
	}
	return cells
}

// Bullets makes a list without marks.
func Bullets[T any](values []T, text func(T) Text) (l List) {
	for _, value := range values {
		l.Items = append(l.Items, Item{Text: text(value)})
	}
	return l
}

// Add adds blocks. It leaves out a list without items, and a table with only a header.
func (d *Document) Add(blocks ...Block) {
	for _, block := range blocks {
		if list, ok := block.(List); ok && len(list.Items) == 0 {
			continue
		}
		if table, ok := block.(Table); ok && len(table.Rows) < 2 {
			continue
		}
		d.blocks = append(d.blocks, block)
	}
}

// Say adds a paragraph, as [Textf] makes it.
func (d *Document) Say(format Text, args ...any) { d.Add(Paragraph{Textf(format, args...)}) }

// Section starts a section without a number.
func (d *Document) Section(title string) { d.Add(Heading{Title: Plain(title)}) }

// Subsection starts a subsection.
func (d *Document) Subsection(title string) { d.Add(Heading{Title: Plain(title), Sub: true}) }

// Paragraph adds plain text after an optional lead in bold.
func (d *Document) Paragraph(lead, format string, args ...any) {
	text := Plain(fmt.Sprintf(format, args...))
	if lead != "" {
		text = Textf("**%s** %s", lead, text)
	}
	d.Add(Paragraph{text})
}

// Code adds a command line.
func (d *Document) Code(line string) { d.Add(Command{line}) }

// Table adds a table of plain text.
func (d *Document) Table(rows [][]string) { d.Add(Table{Rows: Cells(rows, Plain)}) }

// Figure adds a picture.
func (d *Document) Figure(f Figure) { d.Add(f) }
