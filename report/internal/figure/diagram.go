package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Box is a node of a diagram. Each arrow leaves from a labelled row of its own
// inside the box, so no label can collide with a line or another label.
type Box struct {
	Column int
	Title  string
	Lines  []string
	Style
	Exits []Exit
}

// Style marks a box in ways that survive printing in grey.
type Style struct{ Dashed, Shaded, Double bool }

// Exit is an arrow to another box, by its index.
type Exit struct {
	To     int
	Labels []string
}

// Key explains a style.
type Key struct {
	Style
	Label string
}

const (
	row      vg.Length = 12
	track    vg.Length = 7 // between parallel lines
	pad      vg.Length = 6
	mostText vg.Length = 130
)

var (
	titleText = textStyle(10)
	smallText = textStyle(8)
	ink       = draw.LineStyle{Color: color.Black, Width: 0.7}
	faint     = draw.LineStyle{Color: color.Gray{0xb0}, Width: 0.4}
)

// layout places boxes in columns, with y growing downwards. Arrows run in the
// gutters between columns and in lanes below them, so none crosses a box.
type layout struct {
	boxes        []Box
	top, bottom  []vg.Length // by box
	left, widths []vg.Length // by column
	// tracks[g] has the boxes that the tracks of gutter g, right of column g, lead to.
	tracks [][]int
	lanes  []lane
	floor  vg.Length
}

// lane carries the arrows to one box from the far columns on one side.
type lane struct {
	to       int
	backward bool
}

// Diagram draws boxes in columns under their headings.
func Diagram(headings []string, boxes []Box, keys []Key) *Figure {
	l := &layout{boxes: boxes, widths: make([]vg.Length, len(headings)), tracks: make([][]int, len(headings))}
	right := l.arrange(headings)
	keysAt := l.floor + vg.Length(len(l.lanes)+1)*track + pad
	keysWidth := pad
	for _, k := range keys {
		keysWidth += 36 + width(smallText, k.Label)
	}
	f := &Figure{Width: max(right, keysWidth), Height: keysAt + row + pad}
	f.draw = func(c draw.Canvas) {
		p := pencil{c, f.Height}
		for i, h := range headings {
			p.write(titleText, l.left[i], row+2, h)
		}
		for i := range boxes {
			l.drawBox(p, i)
		}
		x := pad
		for _, k := range keys {
			p.frame(x, keysAt, x+18, keysAt+row-1, k.Style)
			p.write(smallText, x+23, keysAt+row-3, k.Label)
			x += 36 + width(smallText, k.Label)
		}
	}
	return f
}

// gutters returns those by which an arrow leaves one box and enters another.
func (l *layout) gutters(from, to int) (leave, enter int) {
	switch a, b := l.boxes[from].Column, l.boxes[to].Column; {
	case b > a:
		return a, b - 1
	case b < a:
		return a - 1, b
	default:
		return a, a
	}
}

func (l *layout) arrange(headings []string) (right vg.Length) {
	next := make([]vg.Length, len(headings))
	for c, h := range headings {
		// Odd columns sit half a row lower, so that lines from facing boxes never join.
		next[c], l.widths[c] = 2*row+vg.Length(c%2)*row/2, width(titleText, h)
	}
	for i, b := range l.boxes {
		c, texts := b.Column, slices.Clone(b.Lines)
		for _, e := range b.Exits {
			texts = append(texts, e.Labels...)
			leave, enter := l.gutters(i, e.To)
			for _, g := range []int{leave, enter} {
				if !slices.Contains(l.tracks[g], e.To) {
					l.tracks[g] = append(l.tracks[g], e.To)
				}
			}
			if way := (lane{e.To, enter < leave}); leave != enter && !slices.Contains(l.lanes, way) {
				l.lanes = append(l.lanes, way)
			}
		}
		l.widths[c] = max(l.widths[c], width(titleText, fit(titleText, b.Title, mostText))+2*pad)
		for _, t := range texts {
			l.widths[c] = max(l.widths[c], width(smallText, fit(smallText, t, mostText))+2*pad)
		}
		l.top, l.bottom = append(l.top, next[c]), append(l.bottom, next[c]+row*vg.Length(len(texts)+1)+pad)
		next[c], l.floor = l.bottom[i]+2*row-pad, max(l.floor, l.bottom[i])
	}
	right = pad
	for c, w := range l.widths {
		l.left = append(l.left, right)
		if right += w + pad; l.tracks[c] != nil || c < len(l.widths)-1 {
			right += track*vg.Length(len(l.tracks[c])) + 2*pad
		}
	}
	return right
}

func (l *layout) trackAt(gutter, to int) vg.Length {
	return l.left[gutter] + l.widths[gutter] + 2*pad + track*vg.Length(slices.Index(l.tracks[gutter], to))
}

// side is the x of a box's edge that faces a gutter.
func (l *layout) side(box, gutter int) vg.Length {
	if c := l.boxes[box].Column; gutter >= c {
		return l.left[c] + l.widths[c]
	}
	return l.left[gutter+1]
}

func (l *layout) drawBox(p pencil, i int) {
	b := l.boxes[i]
	left, y := l.left[b.Column], l.top[i]+row+3
	right := left + l.widths[b.Column]
	p.frame(left, l.top[i], right, l.bottom[i], b.Style)
	p.write(titleText, left+pad, y-2, fit(titleText, b.Title, mostText))
	write := func(lines []string) {
		for _, line := range lines {
			y += row
			p.write(smallText, left+pad, y-3, fit(smallText, line, mostText))
		}
	}
	write(b.Lines)
	for _, e := range b.Exits {
		p.stroke(faint, vg.Point{X: left + 3, Y: y}, vg.Point{X: right - 3, Y: y})
		l.drawArrow(p, i, e.To, y+row/2)
		write(e.Labels)
	}
}

func (l *layout) drawArrow(p pencil, from, to int, y vg.Length) {
	leave, enter := l.gutters(from, to)
	start, end := vg.Point{X: l.side(from, leave), Y: y}, vg.Point{X: l.side(to, enter), Y: l.top[to] + 3 + row/2}
	path := []vg.Point{start, {X: l.trackAt(leave, to), Y: y}}
	if leave != enter {
		below := l.floor + track*vg.Length(2+slices.Index(l.lanes, lane{to, enter < leave})) - 3
		path = append(path, vg.Point{X: l.trackAt(leave, to), Y: below}, vg.Point{X: l.trackAt(enter, to), Y: below})
	}
	turn := vg.Point{X: l.trackAt(enter, to), Y: end.Y}
	p.stroke(ink, rounded(append(path, turn, end))...)
	back := vg.Length(6)
	if turn.X < end.X {
		back = -back
	}
	p.fill(color.Black, end, vg.Point{X: end.X + back, Y: end.Y - 2.4}, vg.Point{X: end.X + back, Y: end.Y + 2.4})
	p.DrawGlyph(draw.GlyphStyle{Color: color.Black, Radius: 1.6, Shape: draw.CircleGlyph{}}, p.flip(start)[0])
}

// rounded cuts a path's corners, which tells a turn from a crossing.
func rounded(path []vg.Point) []vg.Point {
	toward := func(from, to vg.Point) vg.Point {
		clamp := func(d vg.Length) vg.Length { return min(max(d/2, -3), 3) }
		return from.Add(vg.Point{X: clamp(to.X - from.X), Y: clamp(to.Y - from.Y)})
	}
	cut := []vg.Point{path[0]}
	for i := 1; i < len(path)-1; i++ {
		cut = append(cut, toward(path[i], path[i-1]), toward(path[i], path[i+1]))
	}
	return append(cut, path[len(path)-1])
}
