// Package syncnodes simulates the sync model call by call, on an array with the state of each node. It is the reference
// for the count engine, and the only sync engine for networks. It uses the terms of package engine.
package syncnodes

import (
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/topology"
)

// array holds the state of each node, and the working space of a round.
type array struct {
	pop    *engine.Population
	nodes  []lazy.ID
	counts []int64    // by ID
	slots  []callSlot // by node
	// maxIDs is the number of IDs above which to forget the empty states.
	maxIDs int
	// graph is nil for the complete graph.
	graph *topology.Graph
}

// callSlot is a node's part in a round. A listener has the number of its callers, and the one
// that it accepts. A caller has busy or answered in place of that number.
type callSlot struct{ callers, accepted int32 }

const busy, answered = -1, -2

// nodeWork is the work of a round for each node.
const nodeWork = 2

func newArray(pop *engine.Population, nodes []lazy.ID, counts []int64) *array {
	return &array{pop: pop, nodes: nodes, counts: counts, slots: make([]callSlot, pop.N), maxIDs: engine.MinIDsToForget}
}

// New lays out the nodes, given their counts by ID.
func New(pop *engine.Population, counts []int64) engine.Engine {
	e := newArray(pop, make([]lazy.ID, 0, pop.N), counts)
	for id, k := range counts {
		for range k {
			e.nodes = append(e.nodes, lazy.ID(id))
		}
	}
	return e
}

func (e *array) Counts() []int64 { return e.counts }

func (e *array) Advance(int64) {
	if len(e.pop.Table.Info) > e.maxIDs {
		e.forget()
	}
	calls := e.pop.CountCalls(e.counts)
	e.resetSlots()
	if e.graph == nil {
		e.placeCalls()
	} else {
		e.placeCallsOnGraph()
	}
	e.moveAll()
	e.pop.Work += nodeWork * e.pop.N
	e.pop.EndRound(calls, e.counts)
}

// resetSlots makes the callers busy, and the listeners free.
func (e *array) resetSlots() {
	info := e.pop.Table.Info
	for i, id := range e.nodes {
		e.slots[i] = callSlot{}
		if info[id].Initiates {
			e.slots[i].callers = busy
		}
	}
}

// placeCalls lets each caller pick another node, and each listener accept one of its callers.
func (e *array) placeCalls() {
	rng, last := e.pop.Rand, e.pop.N-1
	for i := range e.nodes {
		if e.slots[i].callers != busy {
			continue
		}
		j := rng.Below(last)
		if j == int64(i) {
			j = last
		}
		l := &e.slots[j]
		if l.callers == busy {
			continue
		}
		// The k-th caller takes over with probability 1/k, so each is as likely.
		l.callers++
		if l.callers == 1 || rng.Below(int64(l.callers)) == 0 {
			l.accepted = int32(i)
		}
	}
}

// moveAll plays the accepted calls, and then the idle steps of all other nodes. It counts the states anew.
func (e *array) moveAll() {
	pop := e.pop
	clear(e.counts)
	for j, l := range e.slots {
		if l.callers > 0 {
			to := pop.Call(e.nodes[l.accepted], e.nodes[j])
			e.move(int(l.accepted), to[0])
			e.move(j, to[1])
			e.slots[l.accepted].callers = answered
		}
	}
	for i, l := range e.slots {
		if l.callers == 0 || l.callers == busy {
			e.move(i, pop.Idle(e.nodes[i]))
		}
	}
}

func (e *array) move(node int, to lazy.ID) {
	e.pop.Observe(e.nodes[node], to)
	e.nodes[node] = to
	if int(to) >= len(e.counts) {
		e.counts = lazy.Cover(e.counts, int(to))
	}
	e.counts[to]++
}

// forget drops the states that no node is in, of which protocols with counters leave many behind.
func (e *array) forget() {
	engine.Renumber(e.nodes, e.counts)
	e.counts = e.pop.Compact(e.counts)
	e.maxIDs = max(e.maxIDs, engine.IDsPerLiveState*len(e.counts))
}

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
