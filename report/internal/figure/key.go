package figure

import (
	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/report/internal/figure/layered"
)

// Key explains a diagram.
type Key struct {
	Styles []StyleKey
	// Terms explains what the arrows' labels name.
	Terms []Term
	// Notes are sentences below all that.
	Notes []string
}

// StyleKey explains a style.
type StyleKey struct {
	Style
	Label string
}

// Term is a short name and what it stands for.
type Term struct{ Name, Text string }

const (
	// tallestColumnKey is the height above which a key is better spread across a page.
	tallestColumnKey = 220
	// termRoom is the width at which a term's text breaks. It gives a page two columns.
	termRoom     = 220
	maxTermLines = 8
	maxNoteLines = 4
	keyGap       = 4
)

// block stacks the parts of the key that are not empty.
func (k Key) block(room int) block {
	stack := block{Size: layered.Size{Width: room}}
	var parts []block
	var tops []int
	for _, part := range []block{termsBlock(k.Terms, room), stylesBlock(k.Styles), notesBlock(k.Notes, room)} {
		if part.Height > 0 {
			parts = append(parts, part)
			tops = append(tops, stack.Height+keyGap)
			stack.Height += keyGap + part.Height
		}
	}
	stack.draw = func(p pencil) {
		if len(parts) > 0 {
			p.stroke(faint, point(0, 0), point(room, 0))
		}
		for i, part := range parts {
			part.draw(p.moved(0, tops[i]))
		}
	}
	return stack
}

// termsBlock lists the terms down as many columns as fit, of about equal height.
func termsBlock(terms []Term, room int) block {
	const afterName, gutter = 6, 8
	names := make([]string, len(terms))
	for i, term := range terms {
		names[i] = term.Name
	}
	indent := widest(smallText, names...) + afterName
	texts := make([][]string, len(terms))
	textWidth, allLines := 0, 0
	for i, term := range terms {
		texts[i] = wrap(smallText, term.Text, termRoom, maxTermLines)
		textWidth = max(textWidth, widest(smallText, texts[i]...))
		allLines += len(texts[i])
	}
	columns := max(1, (room+gutter)/(indent+textWidth+gutter))
	share := (allLines + columns - 1) / columns

	var b block
	places := make([]layered.Point, len(terms))
	column, line := 0, 0
	for i := range terms {
		if line >= share {
			column++
			line = 0
		}
		places[i] = layered.Point{X: column * (room + gutter) / columns, Y: line * leading}
		line += len(texts[i])
		b.Height = max(b.Height, line*leading)
	}
	b.draw = func(p pencil) {
		for i, at := range places {
			nameStart := indent - afterName - widest(smallText, names[i])
			p.moved(at.X+nameStart, at.Y).writeLines(names[i : i+1])
			p.moved(at.X+indent, at.Y).writeLines(texts[i])
		}
	}
	return b
}

// stylesBlock shows a small box of each style, in one line.
func stylesBlock(styles []StyleKey) block {
	const sample, afterSample, afterLabel = 16, 4, 10
	if len(styles) == 0 {
		return block{}
	}
	return block{layered.Size{Height: leading}, func(p pencil) {
		for _, s := range styles {
			p.frame(rect(0, 0, sample, leading), s.Style)
			p = p.moved(sample+afterSample, 0)
			p.writeLines([]string{s.Label})
			p = p.moved(widest(smallText, s.Label)+afterLabel, 0)
		}
	}}
}

func notesBlock(notes []string, room int) block {
	var lines []string
	for _, note := range notes {
		lines = append(lines, wrap(smallText, note, vg.Length(room), maxNoteLines)...)
	}
	return block{layered.Size{Height: leading * len(lines)}, func(p pencil) { p.writeLines(lines) }}
}
