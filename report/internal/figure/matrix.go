package figure

import (
	"gonum.org/v1/plot/vg"

	"github.com/popbound/popbound/report/internal/figure/layered"
)

// MaxBoxes is the number of boxes that a diagram can show. A matrix labels each with one letter,
// and so many columns of three digits fit across a page.
const MaxBoxes = 24

// matrix is a graph as a table. A row is a box, under the heading of its group, and a cell
// has the label of the arrow from its row's box to its column's.
type matrix struct {
	Graph
	// The boxes stand between boxLeft and gridLeft.
	boxLeft, gridLeft int
	cellWidth         int
	cells             map[[2]int][]string
	rows              []layered.Rect // of the boxes
}

const (
	letterWidth = 9
	// matrixTop leaves two lines for the heads of the columns.
	matrixTop = 2*leading + 2
	// betweenRows keeps the borders of two boxes apart.
	betweenRows = 2
)

func letter(box int) string { return string(rune('a' + box)) }

func matrixBlock(g Graph) body {
	const afterHeadings, cellPadding = 8, 1
	m := &matrix{Graph: g, cells: map[[2]int][]string{}}
	m.boxLeft = widest(smallText, g.Headings...) + afterHeadings + letterWidth
	boxWidth := 0
	for _, b := range g.Boxes {
		boxWidth = max(boxWidth, b.size().Width)
	}
	m.gridLeft = m.boxLeft + boxWidth + betweenRows
	m.cellWidth = min(labelRoom, (int(PageWidth)-2*margin-m.gridLeft)/len(g.Boxes))
	heights := make([]int, len(g.Boxes))
	for _, a := range g.Arrows {
		lines := wrap(smallText, a.Label, vg.Length(m.cellWidth-cellPadding), maxLabelLines)
		m.cells[[2]int{a.From, a.To}] = lines
		heights[a.From] = max(heights[a.From], leading*len(lines))
	}
	y := matrixTop
	for i, b := range g.Boxes {
		row := rect(m.boxLeft, y, boxWidth, max(heights[i], b.size().Height))
		m.rows = append(m.rows, row)
		y = row.Bottom() + betweenRows
	}
	return body{block{layered.Size{Width: m.column(len(g.Boxes)), Height: y}, m.draw}, m.rows}
}

// column is the x at which a column starts.
func (m *matrix) column(i int) int { return m.gridLeft + i*m.cellWidth }

func (m *matrix) draw(p pencil) {
	const beforeLetters = 4
	count := len(m.Boxes)
	drawHeadings(p, m.Graph, m.rows, m.boxLeft-letterWidth-beforeLetters)
	p.moved(m.boxLeft, leading).writeLines([]string{"from"})
	p.moved(m.gridLeft, 0).writeLines([]string{"to"})
	top, bottom := matrixTop-betweenRows/2, m.rows[count-1].Bottom()+betweenRows/2
	for i := range count + 1 {
		p.stroke(faint, point(m.column(i), top), point(m.column(i), bottom))
	}
	p.stroke(faint, point(m.gridLeft, top), point(m.column(count), top))
	for from, row := range m.rows {
		p.writeWithin(rect(m.column(from), leading, m.cellWidth, leading), []string{letter(from)})
		p.writeWithin(rect(row.X-letterWidth, row.Y, letterWidth-1, row.Height), []string{letter(from)})
		m.Boxes[from].draw(p, row)
		for to := range count {
			p.writeWithin(rect(m.column(to), row.Y, m.cellWidth, row.Height), m.cells[[2]int{from, to}])
		}
		under := row.Bottom() + betweenRows/2
		p.stroke(faint, point(m.gridLeft, under), point(m.column(count), under))
	}
}
