package generate

import (
	"math"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/sim/internal/topology"
)

func edge(a, b int) topology.Edge { return topology.Edge{A: uint32(a), B: uint32(b)} }

// line joins the nodes first, first+step, … below end, and if it is closed the last to the first.
func line(edges []topology.Edge, first, step, end int, closed bool) []topology.Edge {
	last := first
	for ; last+step < end; last += step {
		edges = append(edges, edge(last, last+step))
	}
	if closed && last != first {
		edges = append(edges, edge(last, first))
	}
	return edges
}

func ring(n int, _ float64, _ *sample.Rand) Network {
	return Network{Graph: topology.New(n, line(make([]topology.Edge, 0, n), 0, 1, n, true))}
}

func grid(n int, _ float64, _ *sample.Rand) Network  { return lattice(n, false) }
func torus(n int, _ float64, _ *sample.Rand) Network { return lattice(n, true) }

// lattice fills rows of ⌈√n⌉ nodes. The last may be short, so that every n has a lattice.
func lattice(n int, closed bool) Network {
	columns := int(math.Ceil(math.Sqrt(float64(n))))
	edges := make([]topology.Edge, 0, 2*n)
	for first := 0; first < n; first += columns {
		edges = line(edges, first, 1, min(first+columns, n), closed)
	}
	for first := range columns {
		edges = line(edges, first, columns, n, closed)
	}
	return Network{Graph: topology.New(n, edges), Columns: columns}
}
