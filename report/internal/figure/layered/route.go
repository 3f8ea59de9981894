package layered

import "slices"

func (l *link) top() Point    { return Point{l.upper.X + l.upperPort, l.upper.Bottom()} }
func (l *link) bottom() Point { return Point{l.lower.X + l.lowerPort, l.lower.Y} }

// points leads across the link's gap, away from one of its slots.
func (l *link) points(from *slot) []Point {
	top, bottom := l.top(), l.bottom()
	beside := Point{bottom.X, bottom.Y - Head}
	if l.upper.row%2 == 0 {
		// The straight piece is on the side of the row of boxes, for all links of a gap alike.
		beside = Point{top.X, top.Y + Head}
	}
	points := []Point{top, beside, bottom}
	if from == l.lower {
		slices.Reverse(points)
	}
	return points
}

func centred(size Size, at Point) Rect {
	return Rect{Point{at.X - size.Width/2, at.Y - size.Height/2}, size}
}

// route follows an edge through its slots, which have their places.
func (g *graph) route(c *chain) Route {
	if left := g.leftOfNeighbours(c); left != nil {
		return g.routeSideways(c, left)
	}
	r := Route{Label: centred(c.Label, c.label.Middle()), Out: c.links[0].points(c.slots[0])}
	for i := 1; i < len(c.links); i++ {
		r.In = append(r.In, c.links[i].points(c.slots[i])...)
	}
	r.Out = append(r.Out, approach(r.Out[len(r.Out)-1], r.Label, c.turns())...)
	start := approach(r.In[0], r.Label, c.turns())
	slices.Reverse(start)
	r.In = append(start, r.In...)
	return r
}

// approach leads from the rim of a label's slot to the label: round a corner to its
// side if the edge turns there, and otherwise straight to its top or bottom.
func approach(rim Point, label Rect, turns bool) []Point {
	if !turns {
		return []Point{{rim.X, min(max(rim.Y, label.Y), label.Bottom())}}
	}
	y := label.Middle().Y
	return []Point{{rim.X, y}, {min(max(rim.X, label.X), label.Right()), y}}
}

// routeSideways runs an edge straight from a box to its neighbour, in a lane of its own.
func (g *graph) routeSideways(c *chain, left *slot) Route {
	right := g.rows[left.row][left.place+1]
	lane := slices.Index(left.sideways, c)
	y := left.Y + left.Height*(2*lane+1)/(2*len(left.sideways))
	label := centred(c.Label, Point{(left.Right() + right.X) / 2, y})
	leftEnd, leftOfLabel := Point{left.Right(), y}, Point{label.X, y}
	rightEnd, rightOfLabel := Point{right.X, y}, Point{label.Right(), y}
	if left == g.boxes[c.From] {
		return Route{Out: []Point{leftEnd, leftOfLabel}, Label: label, In: []Point{rightOfLabel, rightEnd}}
	}
	return Route{Out: []Point{rightEnd, rightOfLabel}, Label: label, In: []Point{leftOfLabel, leftEnd}}
}
