package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/popbound/popbound/report/internal/figure/layered"
)

// Graph is what a diagram shows.
type Graph struct {
	// Headings names the groups of boxes, from the top down.
	Headings []string
	// Boxes come group by group.
	Boxes  []Box
	Arrows []Arrow
	Key    Key
}

// Box is a node of a diagram.
type Box struct {
	Group int
	Title string
	Lines []string
	Style
}

// Style marks a box in ways that survive printing in grey.
type Style struct{ Dashed, Shaded, Double bool }

// Arrow joins two different boxes, by their index. Its label is short.
type Arrow struct {
	From, To int
	Label    string
}

// block is a part of a figure, which draws itself below and right of a pencil's origin.
type block struct {
	layered.Size
	draw func(pencil)
}

// body is the block that shows a graph, with the places of its boxes.
type body struct {
	block
	boxes []layered.Rect
}

// moved returns rectangles that lie further right and down.
func moved(rects []layered.Rect, right, down int) []layered.Rect {
	shifted := make([]layered.Rect, len(rects))
	for i, r := range rects {
		shifted[i] = rect(r.X+right, r.Y+down, r.Width, r.Height)
	}
	return shifted
}

// The measures of a diagram, in points.
const (
	margin       = 3
	boxPadding   = 5
	titleLeading = 10
	// A longer title or label takes more lines, and is cut after the last allowed.
	titleRoom     = 84
	maxTitleLines = 3
	labelRoom     = 44
	maxLabelLines = 4
	// maxArrows is about the most that an eye can follow.
	maxArrows = 64
)

// Diagram draws a graph above its key: as boxes and arrows if they fit across a
// page, and otherwise as a matrix. It is as wide as a column or, if need be, a page.
func Diagram(g Graph) *Figure {
	body, fits := arrowBlock(g)
	if !fits {
		body = matrixBlock(g)
	}
	room := int(ColumnWidth) - 2*margin
	key := g.Key.block(room)
	if body.Width > room || key.Height > tallestColumnKey {
		room = int(PageWidth) - 2*margin
		key = g.Key.block(room)
	}
	const aboveKey = 10
	keyTop := margin + body.Height + aboveKey
	bodyLeft := margin + (room-body.Width)/2
	return &Figure{
		Width:  vg.Length(room + 2*margin),
		Height: vg.Length(keyTop + key.Height + margin),
		Boxes:  moved(body.boxes, bodyLeft, margin),
		draw: func(c draw.Canvas) {
			body.draw(topLeft(c).moved(bodyLeft, margin))
			key.draw(topLeft(c).moved(margin, keyTop))
		},
	}
}

// arrangements are tried in order, until one fits.
var arrangements = []struct {
	width  vg.Length
	perRow int
}{{ColumnWidth, 8}, {PageWidth, 8}, {PageWidth, 4}, {PageWidth, 2}}

// arrowBlock lays out the boxes in rows, right of their headings. A group takes several
// rows if one is too narrow. It reports false if that does not help.
func arrowBlock(g Graph) (body, bool) {
	const afterHeadings = 12
	if len(g.Arrows) > maxArrows {
		return body{}, false
	}
	indent := widest(smallText, g.Headings...) + afterHeadings
	edges := make([]layered.Edge, len(g.Arrows))
	for i, a := range g.Arrows {
		edges[i] = layered.Edge{From: a.From, To: a.To, Label: labelSize(a.lines())}
	}
	for _, try := range arrangements {
		layout, fits := layered.Arrange(assignRows(g.Boxes, try.perRow), edges, int(try.width)-2*margin-indent)
		if !fits {
			continue
		}
		drawing := block{layered.Size{Width: indent + layout.Width, Height: layout.Height}, func(p pencil) {
			drawHeadings(p, g, layout.Boxes, indent-2*afterHeadings/3)
			p = p.moved(indent, 0)
			for i, box := range g.Boxes {
				box.draw(p, layout.Boxes[i])
			}
			for i, arrow := range g.Arrows {
				arrow.draw(p, layout.Routes[i])
			}
		}}
		return body{drawing, moved(layout.Boxes, indent, 0)}, true
	}
	return body{}, false
}

// assignRows starts a row with each group, and whenever one is full.
func assignRows(boxes []Box, perRow int) []layered.Box {
	dealt := make([]layered.Box, len(boxes))
	row, inRow := 0, 0
	for i, b := range boxes {
		if inRow == perRow || i > 0 && b.Group != boxes[i-1].Group {
			row++
			inRow = 0
		}
		dealt[i] = layered.Box{Row: row, Size: b.size()}
		inRow++
	}
	return dealt
}

// drawHeadings writes each heading left of a bar, at x, that spans the rows of its group.
func drawHeadings(p pencil, g Graph, places []layered.Rect, x int) {
	for group, heading := range g.Headings {
		first := slices.IndexFunc(g.Boxes, func(b Box) bool { return b.Group == group })
		top, bottom := places[first].Y, 0
		for i, b := range g.Boxes {
			if b.Group == group {
				bottom = places[i].Bottom()
			}
		}
		p.write(smallText, point(0, (top+bottom-leading)/2+ascent), heading)
		p.stroke(faint, point(x, top), point(x, bottom))
	}
}

func (b Box) titleLines() []string { return wrap(plainText, b.Title, titleRoom, maxTitleLines) }

func (b Box) textHeight() int { return titleLeading*len(b.titleLines()) + leading*len(b.Lines) }

func (b Box) size() layered.Size {
	textWidth := max(widest(plainText, b.titleLines()...), widest(smallText, b.Lines...))
	size := layered.Size{Width: textWidth + 2*boxPadding, Height: b.textHeight() + boxPadding}
	if b.Double {
		size.Height += boxPadding
	}
	return size
}

func (b Box) draw(p pencil, at layered.Rect) {
	p.frame(at, b.Style)
	y := at.Y + (at.Height-b.textHeight())/2
	for _, line := range b.titleLines() {
		p.writeAcross(plainText, at, y+ascent+1, line)
		y += titleLeading
	}
	p.writeWithin(rect(at.X, y, at.Width, leading*len(b.Lines)), b.Lines)
}

func (a Arrow) lines() []string { return wrap(smallText, a.Label, labelRoom, maxLabelLines) }

// labelSize has a little air around the text, where the arrow's line stops.
func labelSize(lines []string) layered.Size {
	const air = 2
	if len(lines) == 0 {
		return layered.Size{}
	}
	return layered.Size{Width: widest(smallText, lines...) + 2*air, Height: leading * len(lines)}
}

func (a Arrow) draw(p pencil, route layered.Route) {
	p.stroke(ink, smooth(route.Out)...)
	p.writeWithin(route.Label, a.lines())

	// The last piece is level or upright. The line ends inside the head, to leave its tip sharp.
	const halfHead = 2
	last := len(route.In) - 1
	tip, before := route.In[last], route.In[last-1]
	back := point(sign(before.X-tip.X), sign(before.Y-tip.Y))
	across := vg.Point{X: back.Y, Y: back.X}.Scale(halfHead)
	line := smooth(route.In)
	end := line[len(line)-1]
	base := end.Add(back.Scale(layered.Head))
	line[len(line)-1] = end.Add(back)
	p.stroke(ink, line...)
	p.fill(color.Black, end, base.Add(across), base.Sub(across))
}

func sign(x int) int { return min(max(x, -1), 1) }

// smooth draws each slanted piece of a route as an S that starts and ends upright: the cubic
// Bézier curve whose inner points lie at half its height. All sums are of integers.
func smooth(route []layered.Point) []vg.Point {
	const steps = 16
	const whole = 2 * steps * steps * steps
	line := []vg.Point{point(route[0].X, route[0].Y)}
	for i, to := range route[1:] {
		from := route[i]
		for t := 1; t < steps && from.X != to.X && from.Y != to.Y; t++ {
			rest := steps - t
			across := 6*rest*t*t + 2*t*t*t
			down := 3*rest*rest*t + 3*rest*t*t + 2*t*t*t
			at := point(from.X*whole+(to.X-from.X)*across, from.Y*whole+(to.Y-from.Y)*down)
			line = append(line, at.Scale(1.0/whole))
		}
		line = append(line, point(to.X, to.Y))
	}
	return slices.Compact(line)
}
