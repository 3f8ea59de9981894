package generate

import (
	"slices"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/sim/internal/topology"
)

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
