// Package layered lays out a directed graph whose boxes are already assigned to rows.
//
// It is the layered method of Sugiyama, Tagawa and Toda, which Graphviz's dot has too.
// Between two rows of boxes lies a row of labels. An edge has a slot of its own in
// each row that it passes, and one of its slots holds its label. So a row is a list
// of slots that do not overlap, and edges bend and cross only in the gaps between
// rows, where there is nothing to touch.
//
// All lengths are whole points, with y growing downwards. No step rounds a float, so
// every processor gives the same layout.
package layered

import "slices"

// Size is the extent of a box or a label.
type Size struct{ Width, Height int }

// Point is a place on the page.
type Point struct{ X, Y int }

// Rect is a size at a place, which is its top left corner.
type Rect struct {
	Point
	Size
}

// Right is the x of the right side.
func (r Rect) Right() int { return r.X + r.Width }

// Bottom is the y of the lower side.
func (r Rect) Bottom() int { return r.Y + r.Height }

// Middle is the centre, rounded up and to the left.
func (r Rect) Middle() Point { return Point{r.X + r.Width/2, r.Y + r.Height/2} }

// Box is a node. Rows count from 0, and none is empty.
type Box struct {
	Row int
	Size
}

// Edge joins two different boxes, by their index. No two edges have the same From and To.
type Edge struct {
	From, To int
	Label    Size
}

// Route is the path of an edge: Out leads from its first box to its label, and In
// from there to its second box. A piece that is not straight crosses a gap between
// rows. It may be drawn as any curve within the rectangle of its two ends.
type Route struct {
	Out, In []Point
	Label   Rect
}

// Layout has a rectangle for each box, at least as large as asked, and a route for each edge.
type Layout struct {
	Size
	Boxes  []Rect
	Routes []Route
}

// Distances in points, chosen for labels of 7 pt.
const (
	// Head is the length of the straight piece with which an edge meets a box: room for an arrowhead.
	Head = 5
	// slotGap separates two slots of a row, and boxGap two boxes.
	slotGap = 6
	boxGap  = 14
	// portGap separates two edges that meet one side of a box. It is wider than an arrowhead.
	portGap = 8
	// turnRoom lies on each side of the label at which an edge turns back to its own row.
	turnRoom = 4
	// sideRoom lies on each side of the label of an edge that runs straight to a neighbour.
	sideRoom = 9
)

// slot is a place in a row: a box, a label, or a piece of an edge.
type slot struct {
	Rect
	row   int
	place int // in its row, from the left
	isBox bool
	// up and down lead to the rows above and below.
	up, down []*link
	// sideways has the edges that run straight between this box and the next to its right.
	sideways []*chain
}

// link is the piece of an edge that crosses one gap.
type link struct {
	upper, lower *slot
	// The ports are how far from its slot's left side each end lies.
	upperPort, lowerPort int
}

// chain is an edge with its slots, from box to box.
type chain struct {
	Edge
	slots []*slot
	links []*link // between slots[i] and slots[i+1]
	label *slot
}

// turns reports whether the edge joins two boxes of one row, by way of the row below.
func (c *chain) turns() bool { return c.slots[0].row == c.slots[len(c.slots)-1].row }

// graph has boxes in its even rows. Its odd rows start with labels and pieces of edges only.
type graph struct {
	rows   [][]*slot
	boxes  []*slot
	chains []*chain
}

// Arrange lays out a graph within a width. It reports false if some row needs more.
func Arrange(boxes []Box, edges []Edge, width int) (*Layout, bool) {
	g := newGraph(boxes, edges)
	g.order()
	g.joinNeighbours()
	g.spreadPorts()
	if slices.ContainsFunc(g.rows, func(row []*slot) bool { return rowWidth(row) > width }) {
		return nil, false
	}
	layout := &Layout{}
	layout.Width = g.placeAcross(width)
	layout.Height = g.placeDown()
	for _, box := range g.boxes {
		layout.Boxes = append(layout.Boxes, box.Rect)
	}
	for _, c := range g.chains {
		layout.Routes = append(layout.Routes, g.route(c))
	}
	return layout, true
}

func newGraph(boxes []Box, edges []Edge) *graph {
	g := &graph{}
	for _, b := range boxes {
		box := g.addSlot(2*b.Row, b.Size)
		box.isBox = true
		g.boxes = append(g.boxes, box)
	}
	for _, e := range edges {
		g.addChain(e)
	}
	return g
}

func (g *graph) addSlot(row int, size Size) *slot {
	for len(g.rows) <= row {
		g.rows = append(g.rows, nil)
	}
	s := &slot{Rect: Rect{Size: size}, row: row, place: len(g.rows[row])}
	g.rows[row] = append(g.rows[row], s)
	return s
}

// addChain gives an edge its slots. The label is in the first, next to the box that it leaves.
func (g *graph) addChain(e Edge) {
	from, to := g.boxes[e.From], g.boxes[e.To]
	step := 1
	if to.row < from.row {
		step = -1
	}
	c := &chain{Edge: e, label: g.addSlot(from.row+step, e.Label)}
	c.slots = []*slot{from, c.label}
	if from.row == to.row {
		c.label.Width += 2 * turnRoom
	} else {
		for row := c.label.row + step; row != to.row; row += step {
			c.slots = append(c.slots, g.addSlot(row, Size{}))
		}
	}
	c.slots = append(c.slots, to)
	for i := 1; i < len(c.slots); i++ {
		c.links = append(c.links, connect(c.slots[i-1], c.slots[i]))
	}
	g.chains = append(g.chains, c)
}

func connect(a, b *slot) *link {
	if a.row > b.row {
		a, b = b, a
	}
	l := &link{upper: a, lower: b}
	a.down = append(a.down, l)
	b.up = append(b.up, l)
	return l
}
