package asyncnodes

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/topology"
)

// onGraph is the engine on a network. It plays activations as array does, but a node's index identifies it in the
// network, so dormant nodes stay where they are, and a roster lets it skip their activations.
type onGraph[T uint8 | uint16 | uint32] struct {
	array[T]
	graph  *topology.Graph
	roster roster
}

// NewOnGraph takes the state of each node, and picks the narrowest array.
func NewOnGraph(pop *engine.Population, g *topology.Graph, states []lazy.ID) engine.OnGraph {
	switch size := pop.Table.Automaton().Size(); {
	case size <= math.MaxUint8:
		return fillGraph[uint8](pop, g, states)
	case size <= math.MaxUint16:
		return fillGraph[uint16](pop, g, states)
	}
	return fillGraph[uint32](pop, g, states)
}

func fillGraph[T uint8 | uint16 | uint32](pop *engine.Population, g *topology.Graph, states []lazy.ID) engine.OnGraph {
	e := &onGraph[T]{graph: g}
	e.array = array[T]{pop: pop, nodes: make([]T, len(states)), maxIDs: initialMaxIDs(pop.N), keepsPlaces: true}
	for v, id := range states {
		e.nodes[v] = T(id)
		if !pop.Table.Info[id].Dormant {
			e.active++
		}
	}
	pop.Still = e.active == 0
	e.cache.cover(pop.Table)
	return e
}

// Advance plays a block of activations. The activated nodes and their partners are drawn ahead.
func (e *onGraph[T]) Advance(maxSteps int64) {
	pop := e.pop
	if int64(len(pop.Table.Info)) > e.maxIDs {
		e.forget(e.Counts())
	}
	e.reviseRoster()
	window := e.roster.window(pop.N)
	activations := min(maxSteps, blockActivations*pop.N/window)
	inWindow := pop.Rand.Share(activations, float64(window), float64(pop.N-window))
	pop.Work += inWindow + blockWork

	e.pairs = slices.Grow(e.pairs[:0], int(inWindow))[:inWindow]
	drawActivations(pop.Rand, e.pairs, uint32(window))
	spares := e.roster.resolve(e.pairs)
	e.prefetched = T(prefetchRows(e.pairs, e.graph))
	pickNeighbours(pop.Rand, e.pairs, e.graph)
	e.prefetched += prefetch(e.nodes, e.pairs)

	done, agreed := e.playBlock(spares, window)
	if agreed || e.roster.hasOutgrown(window) {
		e.endEarly(done, activations-inWindow)
	} else {
		pop.Steps.Add(activations)
	}
	if agreed {
		e.recordAgreement()
	}
	pop.Still = e.active == 0
}

// playBlock plays the pairs, and returns how many. It stops after an activation at
// which the goal becomes met, or at which a node wakes and finds no place in the window.
func (e *onGraph[T]) playBlock(spares []spareActivation, window int64) (done int, agreed bool) {
	for done < len(e.pairs) && !agreed && !e.roster.hasOutgrown(window) {
		end := len(e.pairs)
		if len(spares) > 0 {
			end = spares[0].activation
		}
		if done == end {
			agreed = e.playSpare(spares[0].place)
			spares = spares[1:]
			done++
			continue
		}
		if !e.pop.CountsRules() {
			var plain int
			plain, agreed = e.playPlain(e.pairs[done:end])
			done += plain
		}
		if !agreed && done < end {
			agreed = e.playOne(e.pairs[done])
			done++
		}
	}
	return done, agreed
}

// playSpare plays the activation of a place that was empty when the block was drawn.
func (e *onGraph[T]) playSpare(place uint32) (agreed bool) {
	if int(place) >= len(e.roster.nodes) {
		return false // it still stands for a dormant node
	}
	v := e.roster.nodes[place]
	neighbours := e.graph.Neighbours(v)
	return e.playOne(sample.Pair{First: v, Second: neighbours[e.pop.Rand.Below(int64(len(neighbours)))]})
}

// playOne plays any activation, and reports whether the goal has become met.
func (e *onGraph[T]) playOne(p sample.Pair) (agreed bool) {
	a, b := lazy.ID(e.nodes[p.First]), lazy.ID(e.nodes[p.Second])
	agreed = e.playInFull(p)
	e.noteDormancy(p.First, a)
	e.noteDormancy(p.Second, b)
	return agreed
}

// noteDormancy updates the count of active nodes, and the roster, after a step of v.
func (e *onGraph[T]) noteDormancy(v uint32, before lazy.ID) {
	wasDormant, isDormant := e.pop.Table.Info[before].Dormant, e.isDormant(v)
	switch {
	case isDormant && !wasDormant:
		e.active--
	case wasDormant && !isDormant:
		e.active++
		e.roster.add(v)
	}
}

func (e *onGraph[T]) isDormant(v uint32) bool { return e.pop.Table.Info[e.nodes[v]].Dormant }

// reviseRoster keeps the activations played within twice those of the active nodes. Its limits lie
// far enough apart that many nodes must wake or fall dormant before it goes through a list again.
func (e *onGraph[T]) reviseRoster() {
	r, n := &e.roster, e.pop.N
	switch listed := int64(len(r.nodes)); {
	case !r.inUse && 2*e.active <= n:
		r.start(len(e.nodes), e.isDormant)
	case r.inUse && 4*e.active > 3*n:
		r.inUse = false
	case r.inUse && 4*e.active < 3*listed:
		r.prune(e.isDormant)
	}
}

func (e *onGraph[T]) Counts() []int64 {
	counts := make([]int64, len(e.pop.Table.Info))
	for _, id := range e.nodes {
		counts[id]++
	}
	return counts
}

func (e *onGraph[T]) State(v uint32) lazy.ID { return lazy.ID(e.nodes[v]) }
