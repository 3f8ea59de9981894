package generate

import (
	"math"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/sim/internal/topology"
)

// Side is the side of the square that holds the points. Coordinates are whole numbers, so distances are exact.
const Side = 1 << 30

// Point is the place of a node.
type Point struct{ X, Y int32 }

func (p Point) squaredDistance(q Point) int64 {
	dx, dy := int64(p.X-q.X), int64(p.Y-q.Y)
	return dx*dx + dy*dy
}

// geometric scatters the nodes over a square, and joins those within a radius.
func geometric(n int, degree float64, rng *sample.Rand) Network {
	radius := int64(radiusFor(degree/float64(n-1)) * Side)
	p := scatter(n, radius, rng)
	edges := make([]topology.Edge, 0, roomFor(n, degree))
	for v := range uint32(n) {
		p.around(v, 1, func(w uint32, squared int64) {
			if w < v && squared <= radius*radius {
				edges = append(edges, topology.Edge{A: v, B: w})
			}
		})
	}
	joins := p.joins(topology.NewComponents(n, edges))
	return Network{Graph: topology.New(n, append(edges, joins...)), Joins: len(joins), Points: p.points}
}

// radiusFor is the r within which two uniform points of the unit square lie with that chance.
// Up to r = 1 the chance is πr² − 8r³/3 + r⁴/2, which allows for the border. Beyond, where it
// is over 0.97, all pairs are joined.
func radiusFor(chance float64) float64 {
	chanceAt := func(r float64) float64 { return r * r * (math.Pi - float64(r*8/3) + float64(r*r/2)) }
	if chance > chanceAt(1) {
		return math.Sqrt2
	}
	const halvings = 50 // finer than the points' own grid
	low, high := 0.0, 1.0
	for range halvings {
		middle := (low + high) / 2
		if chanceAt(middle) < chance {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// plane has the points by square cells, row by row. Nodes are numbered in that order,
// so that neighbours lie close in memory too.
type plane struct {
	points []Point
	// first has the first node of each cell, and then n.
	first    []uint32
	cellSide int64
	across   int // cells in a row
}

func scatter(n int, cellSide int64, rng *sample.Rand) *plane {
	p := &plane{points: make([]Point, n), cellSide: cellSide, across: int(Side/cellSide) + 1}
	p.first = make([]uint32, p.across*p.across+1)
	cellOf := func(at Point) int {
		column, row := p.cell(at)
		return row*p.across + column
	}
	drawn := make([]Point, n)
	for i := range drawn {
		drawn[i] = Point{int32(rng.Below(Side)), int32(rng.Below(Side))}
		p.first[cellOf(drawn[i])]++
	}
	for cell := 1; cell < len(p.first); cell++ {
		p.first[cell] += p.first[cell-1]
	}
	for _, at := range drawn {
		cell := cellOf(at)
		p.first[cell]--
		p.points[p.first[cell]] = at
	}
	return p
}

func (p *plane) cell(at Point) (column, row int) {
	return int(int64(at.X) / p.cellSide), int(int64(at.Y) / p.cellSide)
}

// around visits the nodes in the cells up to reach away from v's. These include all within reach·cellSide of v.
func (p *plane) around(v uint32, reach int, visit func(w uint32, squaredDistance int64)) {
	column, row := p.cell(p.points[v])
	left, right := max(column-reach, 0), min(column+reach+1, p.across)
	for y := max(row-reach, 0); y < min(row+reach+1, p.across); y++ {
		for w := p.first[y*p.across+left]; w < p.first[y*p.across+right]; w++ {
			visit(w, p.points[v].squaredDistance(p.points[w]))
		}
	}
}

// joins connects the network by the shortest edges that can: in each of Borůvka's
// rounds, every component but the largest takes the shortest edge that leaves it.
func (p *plane) joins(c *topology.Components) (joins []topology.Edge) {
	for c.Count() > 1 {
		var shortest []topology.Edge
		for _, nodes := range c.List()[1:] {
			shortest = append(shortest, p.shortestExit(c, nodes))
		}
		for _, e := range shortest {
			if c.Join(e) {
				joins = append(joins, e)
			}
		}
	}
	return joins
}

// shortestExit widens its search until no edge beyond it can be shorter.
func (p *plane) shortestExit(c *topology.Components, nodes []uint32) (exit topology.Edge) {
	root := c.Root(nodes[0])
	shortest := int64(math.MaxInt64)
	for reach := 2; ; reach++ { // no node within one cell's side is outside the component
		for _, v := range nodes {
			p.around(v, reach, func(w uint32, squared int64) {
				if squared < shortest && c.Root(w) != root {
					shortest = squared
					exit = topology.Edge{A: v, B: w}
				}
			})
		}
		covered := int64(reach) * p.cellSide
		if reach >= p.across || shortest <= covered*covered {
			return exit
		}
	}
}
