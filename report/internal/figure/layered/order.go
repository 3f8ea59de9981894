package layered

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// The effort of the search for an order. The boxes of a page need milliseconds.
const (
	starts = 24
	sweeps = 6
)

// order sorts each row so that few edges cross. From several shuffled starts it sweeps
// down and up, and keeps the best order seen. The first start is the order given.
func (g *graph) order() {
	shuffler := rand.New(rand.NewPCG(1, 1))
	best, least := g.copyRows(), g.clutter()
	for range starts {
		for sweep := range sweeps {
			g.sweep(sweep%2 == 0)
			g.transpose()
			if clutter := g.clutter(); clutter < least {
				best, least = g.copyRows(), clutter
			}
		}
		for _, row := range g.rows {
			shuffler.Shuffle(len(row), func(i, j int) { row[i], row[j] = row[j], row[i] })
			renumber(row)
		}
	}
	g.rows = best
	for _, row := range g.rows {
		renumber(row)
	}
}

func (g *graph) copyRows() [][]*slot {
	rows := make([][]*slot, len(g.rows))
	for i, row := range g.rows {
		rows[i] = slices.Clone(row)
	}
	return rows
}

func renumber(row []*slot) {
	for place, s := range row {
		s.place = place
	}
}

// sweep sorts each row by the mean place of its slots' neighbours in the row before.
// A slot without such a neighbour stays where it is.
func (g *graph) sweep(downwards bool) {
	rows := slices.All(g.rows)
	if !downwards {
		rows = slices.Backward(g.rows)
	}
	before := func(s *slot) []*link {
		if downwards {
			return s.up
		}
		return s.down
	}
	sum := func(s *slot) (places int) {
		for _, l := range before(s) {
			places += l.other(s).place
		}
		return places
	}
	for _, row := range rows {
		linked := slices.DeleteFunc(slices.Clone(row), func(s *slot) bool { return len(before(s)) == 0 })
		slices.SortStableFunc(linked, func(a, b *slot) int {
			return cmp.Compare(sum(a)*len(before(b)), sum(b)*len(before(a)))
		})
		for i, s := range row {
			if len(before(s)) > 0 {
				row[i], linked = linked[0], linked[1:]
			}
		}
		renumber(row)
	}
}

func (l *link) other(s *slot) *slot {
	if s == l.upper {
		return l.lower
	}
	return l.upper
}

// transpose swaps neighbours for as long as that saves crossings.
func (g *graph) transpose() {
	for improved := true; improved; {
		improved = false
		for _, row := range g.rows {
			for i := 1; i < len(row); i++ {
				left, right := row[i-1], row[i]
				if crossings(right, left) < crossings(left, right) {
					row[i-1], row[i] = right, left
					left.place, right.place = i, i-1
					improved = true
				}
			}
		}
	}
}

// crossings counts the links of two slots of a row that cross if the first stands on the left.
func crossings(left, right *slot) int {
	count := 0
	for _, a := range left.up {
		for _, b := range right.up {
			if a.upper.place > b.upper.place {
				count++
			}
		}
	}
	for _, a := range left.down {
		for _, b := range right.down {
			if a.lower.place > b.lower.place {
				count++
			}
		}
	}
	return count
}

// clutter is what order minimises: each crossing counts twice, and each edge that
// must turn back to its own row, as its boxes are no neighbours, counts once.
func (g *graph) clutter() int {
	count := 0
	for _, row := range g.rows {
		for i, left := range row {
			for _, right := range row[i+1:] {
				count += crossings(left, right)
			}
		}
	}
	for _, c := range g.chains {
		if c.turns() && g.leftOfNeighbours(c) == nil {
			count++
		}
	}
	return count
}

// leftOfNeighbours returns the left box of an edge whose boxes stand side by side, or else nil.
func (g *graph) leftOfNeighbours(c *chain) *slot {
	from, to := g.boxes[c.From], g.boxes[c.To]
	switch {
	case from.row != to.row:
		return nil
	case from.place+1 == to.place:
		return from
	case to.place+1 == from.place:
		return to
	}
	return nil
}

// joinNeighbours takes the edges between neighbours out of the rows, to run them straight across.
func (g *graph) joinNeighbours() {
	for _, c := range g.chains {
		left := g.leftOfNeighbours(c)
		if left == nil {
			continue
		}
		for _, l := range c.links {
			l.upper.down = slices.DeleteFunc(l.upper.down, func(other *link) bool { return other == l })
		}
		row := slices.DeleteFunc(g.rows[c.label.row], func(s *slot) bool { return s == c.label })
		renumber(row)
		g.rows[c.label.row] = row
		left.sideways = append(left.sideways, c)
	}
}
