package generate

import (
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/sim/internal/topology"
)

// random is Erdős and Rényi's G(n, p). It goes through the pairs w < v in order, and jumps
// over those without an edge (Batagelj and Brandes, 2005).
func random(n int, degree float64, rng *sample.Rand) Network {
	scale := 0.0 // no pair is skipped if p is 1
	if p := degree / float64(n-1); p < 1 {
		scale = -1 / portable.Log1p(-p)
	}
	size := int64(n)
	edges := make([]topology.Edge, 0, roomFor(n, degree))
	v, w := int64(1), int64(-1)
	for {
		w += 1 + rng.Failures(scale, size*size)
		for w >= v && v < size {
			w -= v
			v++
		}
		if v == size {
			return joinAtRandom(n, edges, rng)
		}
		edges = append(edges, edge(int(v), int(w)))
	}
}

// roomFor is a little over the mean number of edges, so that a large list need not grow.
func roomFor(n int, degree float64) int {
	const margin = 1.01
	return int(float64(n) * degree / 2 * margin)
}

// joinAtRandom adds an edge from a uniform node of each component to a uniform node of the largest.
func joinAtRandom(n int, edges []topology.Edge, rng *sample.Rand) Network {
	components := topology.NewComponents(n, edges).List()
	pick := func(nodes []uint32) uint32 { return nodes[rng.Below(int64(len(nodes)))] }
	for _, stray := range components[1:] {
		edges = append(edges, topology.Edge{A: pick(stray), B: pick(components[0])})
	}
	return Network{Graph: topology.New(n, edges), Joins: len(components) - 1}
}

// rewiring is the share of a small world's edges that become shortcuts. At this value, paths are
// already short and neighbours still know each other (Watts and Strogatz, 1998).
const rewiring = 0.1

// smallWorld joins each node of a ring to the degree/2 next ones, and moves the far end of some edges.
func smallWorld(n int, degree float64, rng *sample.Rand) Network {
	reach := int(degree) / 2
	far := int64(n - 1 - 2*reach) // the nodes that the ring does not join to a node
	shortcuts := map[pairKey]bool{}
	shortcutsAt := make([]int32, n)
	edges := make([]topology.Edge, 0, n*reach)
	for v := range n {
		for step := 1; step <= reach; step++ {
			if rng.Float() >= rewiring || int64(shortcutsAt[v]) == far {
				edges = append(edges, edge(v, (v+step)%n))
				continue
			}
			drawShortcut := func() topology.Edge { return edge(v, (v+reach+1+int(rng.Below(far)))%n) }
			e := drawShortcut()
			for shortcuts[keyOf(e)] {
				e = drawShortcut()
			}
			shortcuts[keyOf(e)] = true
			shortcutsAt[e.A]++
			shortcutsAt[e.B]++
			edges = append(edges, e)
		}
	}
	return joinAtRandom(n, edges, rng)
}

// scaleFree starts with a clique. Each further node links to degree/2 earlier ones, which
// it picks in proportion to their degree (Barabási and Albert, 1999).
func scaleFree(n int, degree float64, rng *sample.Rand) Network {
	links := int(degree) / 2
	edges := make([]topology.Edge, 0, n*links)
	for v := range links + 1 {
		for w := range v {
			edges = append(edges, edge(v, w))
		}
	}
	lastPickedBy := make([]uint32, n)
	for v := uint32(links + 1); v < uint32(n); v++ {
		earlier := len(edges)
		for len(edges) < earlier+links {
			w := uniformEnd(edges[:earlier], rng)
			if lastPickedBy[w] != v {
				lastPickedBy[w] = v
				edges = append(edges, topology.Edge{A: v, B: w})
			}
		}
	}
	return Network{Graph: topology.New(n, edges)}
}

// uniformEnd picks a node in proportion to its degree.
func uniformEnd(edges []topology.Edge, rng *sample.Rand) uint32 {
	end := rng.Below(2 * int64(len(edges)))
	if end%2 == 0 {
		return edges[end/2].A
	}
	return edges[end/2].B
}
