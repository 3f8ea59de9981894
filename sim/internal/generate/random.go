package generate

import (
	"slices"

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

// pairKey is the same for an edge in both directions.
type pairKey uint64

func keyOf(e topology.Edge) pairKey { return pairKey(min(e.A, e.B))<<32 | pairKey(max(e.A, e.B)) }

func (k pairKey) edge() topology.Edge { return topology.Edge{A: uint32(k >> 32), B: uint32(k)} }

// regular draws until a network is connected, since an added edge would spoil the degrees.
// From degree 3 on, nearly every draw is.
func regular(n int, degree float64, rng *sample.Rand) Network {
	// Switches seldom fit in a dense graph, so that is drawn by the edges that it lacks.
	lacking := n - 1 - int(degree)
	for {
		edges, ok := pairStubs(n, min(int(degree), lacking), rng)
		if !ok {
			continue
		}
		if lacking < int(degree) {
			edges = complement(topology.New(n, edges))
		}
		if topology.NewComponents(n, edges).Count() == 1 {
			return Network{Graph: topology.New(n, edges)}
		}
	}
}

func complement(g *topology.Graph) (edges []topology.Edge) {
	for v := range uint32(g.Nodes()) {
		for w := range v {
			if _, has := slices.BinarySearch(g.Neighbours(v), w); !has {
				edges = append(edges, topology.Edge{A: v, B: w})
			}
		}
	}
	return edges
}

// pairing is a graph with the right degrees, but for the faulty pairs that are still to be switched.
type pairing struct {
	// drawn is sorted. Those marked in gone have been switched away, and added has their successors.
	drawn []pairKey
	gone  []bool
	added map[pairKey]bool
	edges []topology.Edge // added, in order
}

// pairStubs gives each node degree stubs, pairs them uniformly, and mends the loops and repeats.
// So the law is close to uniform where those are few, and not exactly uniform.
func pairStubs(n, degree int, rng *sample.Rand) (edges []topology.Edge, ok bool) {
	var faulty []topology.Edge
	pairs := uniformPairs(n, degree, rng)
	p := pairing{drawn: pairs[:0], added: map[pairKey]bool{}}
	for _, key := range pairs {
		e := key.edge()
		isRepeat := len(p.drawn) > 0 && p.drawn[len(p.drawn)-1] == key
		if e.A == e.B || isRepeat {
			faulty = append(faulty, e)
		} else {
			p.drawn = append(p.drawn, key)
		}
	}
	p.gone = make([]bool, len(p.drawn))
	for _, e := range faulty {
		if !p.mend(e, rng) {
			return nil, false
		}
	}
	edges = slices.Grow(p.edges, len(p.drawn))
	for i, key := range p.drawn {
		if !p.gone[i] {
			edges = append(edges, key.edge())
		}
	}
	return edges, true
}

// uniformPairs returns the pairs of stubs, sorted.
func uniformPairs(n, degree int, rng *sample.Rand) []pairKey {
	stubs := make([]uint32, n*degree)
	for i := range stubs {
		j := rng.Below(int64(i + 1))
		stubs[i] = stubs[j]
		stubs[j] = uint32(i / degree)
	}
	pairs := make([]pairKey, len(stubs)/2)
	for i := range pairs {
		pairs[i] = keyOf(topology.Edge{A: stubs[2*i], B: stubs[2*i+1]})
	}
	slices.Sort(pairs)
	return pairs
}

// maxSwitchTries is reached only where no switch fits, as happens in a tiny graph.
const maxSwitchTries = 1000

// mend switches a faulty pair a–b and a random edge c–d for a–c and b–d, which keeps all degrees.
func (p *pairing) mend(faulty topology.Edge, rng *sample.Rand) bool {
	for try := 0; try < maxSwitchTries && len(p.drawn) > 0; try++ {
		i := rng.Below(int64(len(p.drawn)))
		other := p.drawn[i].edge()
		if rng.Below(2) == 0 {
			other.A, other.B = other.B, other.A
		}
		first := topology.Edge{A: faulty.A, B: other.A}
		second := topology.Edge{A: faulty.B, B: other.B}
		if p.gone[i] || !p.isFree(first) || !p.isFree(second) {
			continue
		}
		p.gone[i] = true
		p.added[keyOf(first)] = true
		p.added[keyOf(second)] = true
		p.edges = append(p.edges, first, second)
		return true
	}
	return false
}

// isFree reports whether an edge would be neither a loop nor a repeat.
func (p *pairing) isFree(e topology.Edge) bool {
	i, wasDrawn := slices.BinarySearch(p.drawn, keyOf(e))
	return e.A != e.B && !p.added[keyOf(e)] && (!wasDrawn || p.gone[i])
}
