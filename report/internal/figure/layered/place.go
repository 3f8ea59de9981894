package layered

import "slices"

// spreadPorts spaces the links of each box evenly along its sides, in the order of their
// other ends, so that none cross there. It widens a box that has too many.
func (g *graph) spreadPorts() {
	for _, row := range g.rows {
		for _, s := range row {
			slices.SortStableFunc(s.up, func(a, b *link) int { return a.upper.place - b.upper.place })
			slices.SortStableFunc(s.down, func(a, b *link) int { return a.lower.place - b.lower.place })
			if s.isBox {
				s.Width = max(s.Width, portGap*max(len(s.up), len(s.down)))
			}
			for i, l := range s.up {
				l.lowerPort = port(s, i, len(s.up))
			}
			for i, l := range s.down {
				l.upperPort = port(s, i, len(s.down))
			}
		}
	}
}

// port places the i-th of the links on one side of a slot.
func port(s *slot, i, links int) int {
	if !s.isBox && links == 2 {
		return i * s.Width // an edge turns here, from one side of the slot to the other
	}
	return s.Width * (2*i + 1) / (2 * links)
}

// gap is the least room between two neighbours in a row.
func gap(left, right *slot) int {
	room := slotGap
	if left.isBox && right.isBox {
		room = boxGap
	}
	for _, c := range left.sideways {
		room = max(room, c.Label.Width+2*sideRoom)
	}
	return room
}

func rowWidth(row []*slot) int {
	width := 0
	for i, s := range row {
		width += s.Width
		if i > 0 {
			width += gap(row[i-1], s)
		}
	}
	return width
}

// The cost of each point by which a link deviates from the vertical. A bend within an edge is more visible than one at its box.
const (
	slantAtBox     = 2
	slantWithin    = 6
	costOfWidening = 1
)

// placeAcross sets each x so that the links slant least, and returns the width used.
// Every row must fit into the width allowed.
func (g *graph) placeAcross(allowed int) int {
	var p program
	leftWall, rightWall := p.variable(), p.variable()
	p.atLeast(rightWall, leftWall, -allowed)
	p.atLeast(leftWall, rightWall, 0)
	p.penalize(leftWall, rightWall, 0, costOfWidening)
	x := map[*slot]int{}
	for _, row := range g.rows {
		for i, s := range row {
			x[s] = p.variable()
			p.atLeast(leftWall, x[s], 0)
			p.atLeast(x[s], rightWall, s.Width)
			if i > 0 {
				left := row[i-1]
				p.atLeast(x[left], x[s], left.Width+gap(left, s))
			}
			for _, l := range s.up {
				cost := slantWithin
				if l.upper.isBox || l.lower.isBox {
					cost = slantAtBox
				}
				straight := l.upperPort - l.lowerPort
				p.penalize(x[l.upper], x[s], straight, cost)
				p.penalize(x[s], x[l.upper], -straight, cost)
			}
		}
	}
	values := p.solve()
	for s, variable := range x {
		s.X = values[variable]
	}
	return values[rightWall]
}

// A gap between rows is higher if a link crosses far in it, so that crossings stay distinct.
const (
	minRise    = 5
	maxRise    = 24
	runPerRise = 6
)

// placeDown gives the slots of each row one y and one height, and returns the height used.
func (g *graph) placeDown() int {
	y := 0
	for i, row := range g.rows {
		if len(row) == 0 && i == len(g.rows)-1 {
			break
		}
		if i > 0 {
			y += Head + rise(row)
		}
		height := 0
		for _, s := range row {
			height = max(height, s.Height, stackHeight(s.sideways))
		}
		for _, s := range row {
			s.Y, s.Height = y, height
		}
		y += height
	}
	return y
}

// rise is the height in which links may bend above a row.
func rise(row []*slot) int {
	run := 0
	for _, s := range row {
		for _, l := range s.up {
			slant := l.top().X - l.bottom().X
			run = max(run, slant, -slant)
		}
	}
	return min(minRise+run/runPerRise, maxRise)
}

// stackHeight is the height that gives each of some edges between neighbours an equal lane.
func stackHeight(chains []*chain) int {
	const between = 2
	lane := 0
	for _, c := range chains {
		lane = max(lane, c.Label.Height+between)
	}
	return lane * len(chains)
}
