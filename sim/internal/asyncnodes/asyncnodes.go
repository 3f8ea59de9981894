// Package asyncnodes plays one ring after another on an array of states.
package asyncnodes

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// array is the engine. Nodes are exchangeable, so the dormant ones are kept at the end of the array,
// and their rings are counted without being played.
type array[T uint8 | uint16 | uint32] struct {
	*engine.Population
	nodes   []T
	active  int64
	dormant []int64 // by ID: the nodes behind the active ones
	pairs   []sample.Pair
	cache   stepCache
	crowded int64 // the number of IDs at which to forget
	warmth  T     // keeps the compiler from dropping warm
}

// New picks the narrowest array, which stays in the CPU's cache longest.
func New(l *engine.Population, counts []int64) engine.Engine {
	switch size := l.Table.Automaton().Size(); {
	case size <= math.MaxUint8:
		return fill[uint8](l, counts)
	case size <= math.MaxUint16:
		return fill[uint16](l, counts)
	}
	return fill[uint32](l, counts)
}

func fill[T uint8 | uint16 | uint32](l *engine.Population, counts []int64) engine.Engine {
	e := &array[T]{Population: l, nodes: make([]T, 0, l.N), dormant: make([]int64, len(counts)), crowded: min(max(1<<15, l.N/8), 1<<21)}
	for _, dormant := range []bool{false, true} {
		e.active = int64(len(e.nodes))
		for id, k := range counts {
			if l.Table.Info[id].Dormant != dormant {
				continue
			}
			for range k {
				e.nodes = append(e.nodes, T(id))
			}
			if dormant {
				e.dormant[id] = k
			}
		}
	}
	e.Still = e.active == 0
	e.cache.cover(l.Table)
	return e
}

// Advance plays a block of rings. Those of a window at the front of the array
// are drawn ahead, so that the loop need not wait for one node before it loads
// the next. The rest fall on dormant nodes.
func (e *array[T]) Advance(most int64) {
	const block = 1024
	if int64(len(e.Table.Info)) > e.crowded {
		e.forget()
	}
	window := min(e.N, e.active+e.active/16+1)
	rings := min(most, block*e.N/window)
	played := e.Rand.Share(rings, float64(window), float64(e.N-window))
	skipped := rings - played
	e.pairs = slices.Grow(e.pairs[:0], int(played))[:played]
	e.Rand.Pairs(e.pairs, uint32(window), uint32(e.N))
	e.Work += played + 10
	e.warmth = warm(e.nodes, e.pairs)

	for done := 0; done < len(e.pairs); {
		plain, agreed := 0, false
		if !e.CountsRules() {
			plain, agreed = e.playPlain(e.pairs[done:])
		}
		if done += plain; !agreed && done < len(e.pairs) {
			agreed = e.playRare(e.pairs[done])
			done++
		}
		if agreed || e.active > window {
			// The block ends here, after its share of the skipped rings.
			e.Steps.Add(int64(done))
			if skipped > 0 {
				e.Steps.Add(e.Rand.Binomial(skipped, e.Rand.Rank(done, len(e.pairs))))
			}
			if e.Still = e.active == 0; agreed {
				e.Agree()
			}
			return
		}
	}
	e.Steps.Add(rings)
	e.Still = e.active == 0
}

// forget drops the states that no node is in. Counters leave a trail of them,
// which would fill the CPU's cache and then the memory.
func (e *array[T]) forget() {
	counts := e.Census()
	kept := e.Compact(counts)
	engine.Renumber(e.nodes, counts)
	dormant := make([]int64, len(kept))
	for id, k := range kept {
		if e.Table.Info[id].Dormant {
			dormant[id] = k
		}
	}
	e.dormant, e.crowded = dormant, max(e.crowded, 4*int64(len(kept)))
	e.cache = stepCache{}
	e.cache.cover(e.Table)
}

// warm brings the nodes of a block into the CPU's cache, many loads at a time.
func warm[T uint8 | uint16 | uint32](nodes []T, pairs []sample.Pair) (sum T) {
	for _, p := range pairs {
		sum += nodes[p.First] + nodes[p.Second]
	}
	return sum
}

// playPlain is the hot loop. It stops before a ring that is not plain, or after
// one that turns the last wrong node right, and returns the rings played. Every
// ring has a partner, used or not: a branch on the caller would wait for memory.
func (e *array[T]) playPlain(pairs []sample.Pair) (played int, agreed bool) {
	nodes, keys, steps := e.nodes, e.cache.keys, e.cache.steps
	wrong, calls, tracing := e.Wrong, uint32(0), e.Tracing()
	for _, p := range pairs {
		a, b := &nodes[p.First], &nodes[p.Second]
		ka, kb := keys[*a], keys[*b]
		own, other := steps[ka.row+kb.face], steps[kb.row+ka.face+1]
		if own&other&plainStep == 0 {
			break
		}
		if tracing {
			e.Attribute(lazy.ID(*a), own.calls())
		}
		*a, *b = T(own.next()), T(other.next())
		played++
		calls += uint32(own.calls())
		change := own.wrong() + other.wrong()
		if wrong += change; wrong == 0 && change != 0 {
			agreed = true
			break
		}
	}
	e.Wrong = wrong
	e.Calls.Add(int64(calls))
	return played, agreed
}

// playRare plays a ring that is not cached yet, or that moves a node into or
// out of the dormant part.
func (e *array[T]) playRare(p sample.Pair) (agreed bool) {
	a, b := lazy.ID(e.nodes[p.First]), lazy.ID(e.nodes[p.Second])
	own, other := e.cache.lookUp(e.Population, a, b)
	if e.CountsRules() && own.calls() == 1 {
		e.CountCall(lazy.Pair{a, b}, lazy.Pair{lazy.ID(own.next()), lazy.ID(other.next())}, 1)
	} else if e.CountsRules() {
		e.CountIdle(a, lazy.ID(own.next()), 1)
	}
	e.nodes[p.First], e.nodes[p.Second] = T(own.next()), T(other.next())
	change := own.wrong() + other.wrong()
	e.Wrong += change
	e.Calls.Add(own.calls())
	e.Attribute(a, own.calls())
	if own&other&plainStep == 0 {
		e.dormant = lazy.Cover(e.dormant, len(e.Table.Info)-1)
		e.settle(int64(p.First), int64(p.Second), b)
	}
	return e.Wrong == 0 && change != 0
}

// settle moves the two nodes of a ring to their part of the array. Node j was
// in state before.
func (e *array[T]) settle(i, j int64, before lazy.ID) {
	isDormant := func(k int64) bool { return e.Table.Info[e.nodes[k]].Dormant }
	if j >= e.active {
		e.dormant[before]--
		e.nodes[j], e.nodes[e.active] = e.nodes[e.active], e.nodes[j]
		j = e.active
		e.active++
	}
	for _, k := range [2]int64{max(i, j), min(i, j)} {
		if isDormant(k) {
			e.active--
			e.dormant[e.nodes[k]]++
			e.nodes[k], e.nodes[e.active] = e.nodes[e.active], e.nodes[k]
		}
	}
}

func (e *array[T]) Census() []int64 {
	counts := lazy.Cover(slices.Clone(e.dormant), len(e.Table.Info)-1)
	for _, id := range e.nodes[:e.active] {
		counts[id]++
	}
	return counts
}
