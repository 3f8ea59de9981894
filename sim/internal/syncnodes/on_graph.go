package syncnodes

import (
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/topology"
)

// NewOnGraph takes the state of each node of a network, and keeps the slice.
func NewOnGraph(pop *engine.Population, g *topology.Graph, states []lazy.ID) engine.OnGraph {
	e := newArray(pop, states, make([]int64, len(pop.Table.Info)))
	e.graph = g
	for _, id := range states {
		e.counts[id]++
	}
	return e
}

func (e *array) State(v uint32) lazy.ID { return e.nodes[v] }

// placeCallsOnGraph is placeCalls where a caller picks a uniform neighbour.
func (e *array) placeCallsOnGraph() {
	rng := e.pop.Rand
	for i := range e.nodes {
		if e.slots[i].callers != busy {
			continue
		}
		neighbours := e.graph.Neighbours(uint32(i))
		l := &e.slots[neighbours[rng.Below(int64(len(neighbours)))]]
		if l.callers == busy {
			continue
		}
		l.callers++
		if l.callers == 1 || rng.Below(int64(l.callers)) == 0 {
			l.accepted = int32(i)
		}
	}
}
