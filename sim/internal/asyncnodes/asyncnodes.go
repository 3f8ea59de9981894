// Package asyncnodes simulates the async model one activation at a time, on an array with the state of each node. It is
// the reference for the count engine, and the only async engine for networks. It uses the terms of package engine.
//
// A node is active if it is not dormant. A block is a run of activations whose nodes are drawn in advance. The window
// is the part of the array that holds the active nodes and some spare places; activations outside it are counted but
// not played. A step is plain if it needs no bookkeeping beyond the counts of calls and of wrong nodes.
package asyncnodes

import (
	"math"
	"math/bits"
	"slices"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// array is the engine on the complete graph. Nodes are exchangeable, so the dormant ones are kept at the end of the
// array, and their activations are counted without being played.
type array[T uint8 | uint16 | uint32] struct {
	pop        *engine.Population
	nodes      []T
	active     int64   // the nodes at the front, which are not dormant
	dormant    []int64 // by ID: the nodes behind the active ones
	pairs      []sample.Pair
	cache      stepCache
	maxIDs     int64 // the number of IDs above which to forget the empty states
	prefetched T     // keeps the compiler from dropping prefetch
	// keepsPlaces is set on a network, where nodes are not exchangeable. active then only counts them.
	keepsPlaces bool
}

// New picks the narrowest array, which stays in the CPU's cache longest.
func New(pop *engine.Population, counts []int64) engine.Engine {
	switch size := pop.Table.Automaton().Size(); {
	case size <= math.MaxUint8:
		return fill[uint8](pop, counts)
	case size <= math.MaxUint16:
		return fill[uint16](pop, counts)
	}
	return fill[uint32](pop, counts)
}

// initialMaxIDs is where maxIDs starts. Forgetting goes through all nodes, so
// it waits for a new ID for every few of them, as far as memory allows.
func initialMaxIDs(n int64) int64 {
	const nodesPerID, maxIDsInMemory = 8, 1 << 21
	return min(max(engine.MinIDsToForget, n/nodesPerID), maxIDsInMemory)
}

func fill[T uint8 | uint16 | uint32](pop *engine.Population, counts []int64) engine.Engine {
	e := &array[T]{
		pop:     pop,
		nodes:   make([]T, 0, pop.N),
		dormant: make([]int64, len(counts)),
		maxIDs:  initialMaxIDs(pop.N),
	}
	for _, dormant := range []bool{false, true} {
		e.active = int64(len(e.nodes))
		for id, k := range counts {
			if pop.Table.Info[id].Dormant != dormant {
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
	e.pop.Still = e.active == 0
	e.cache.cover(pop.Table)
	return e
}

const (
	// blockActivations is about the activations that a block plays. More would share its fixed
	// work better, and its nodes would fall out of the CPU's cache before their activation.
	blockActivations = 1024
	// blockWork is that fixed work.
	blockWork = 10
	// maxCachedBytes is the size up to which the array stays in the CPU's cache, so that prefetching is wasted.
	maxCachedBytes = 1 << 18
	// The window has a spare place for every so many active nodes. A block ends when the nodes that wake have used them up.
	activePerSparePlace = 16
)

// Advance plays a block of activations. Those of a window at the front of the array
// are drawn ahead, so that the loop need not wait for one node before it loads
// the next. The rest fall on dormant nodes.
func (e *array[T]) Advance(maxSteps int64) {
	pop := e.pop
	if int64(len(pop.Table.Info)) > e.maxIDs {
		e.forget(e.Counts())
	}
	window := min(pop.N, e.active+e.active/activePerSparePlace+1)
	activations := min(maxSteps, blockActivations*pop.N/window)
	inWindow := pop.Rand.Share(activations, float64(window), float64(pop.N-window))
	skipped := activations - inWindow
	e.pairs = slices.Grow(e.pairs[:0], int(inWindow))[:inWindow]
	pop.Rand.Pairs(e.pairs, uint32(window), uint32(pop.N))
	pop.Work += inWindow + blockWork
	if bitsPerNode := int64(bits.Len32(uint32(^T(0)))); pop.N*bitsPerNode/8 > maxCachedBytes {
		e.prefetched = prefetch(e.nodes, e.pairs)
	}

	for done := 0; done < len(e.pairs); {
		plain, agreed := 0, false
		if !pop.CountsRules() {
			plain, agreed = e.playPlain(e.pairs[done:])
		}
		done += plain
		if !agreed && done < len(e.pairs) {
			agreed = e.playInFull(e.pairs[done])
			done++
		}
		if agreed || e.active > window {
			e.endEarly(done, skipped)
			if agreed {
				e.recordAgreement()
			}
			return
		}
	}
	pop.Steps.Add(activations)
	pop.Still = e.active == 0
}

// recordAgreement notes that the goal has become met at the last activation.
func (e *array[T]) recordAgreement() {
	if e.pop.HasSimpleGoal() {
		e.pop.CloseGap()
	} else {
		e.pop.Judge()
	}
}

// endEarly ends a block after that many of its pairs. All its activations lie at uniform
// times, so a skipped one came before the last pair with a chance of that pair's time.
func (e *array[T]) endEarly(done int, skipped int64) {
	pop := e.pop
	pop.Steps.Add(int64(done))
	if skipped > 0 {
		now := pop.Rand.Rank(done, len(e.pairs))
		pop.Steps.Add(pop.Rand.Binomial(skipped, now))
	}
	pop.Still = e.active == 0
}

// forget drops the states that no node is in. Protocols with counters leave many behind, which would fill the CPU's
// cache and then the memory.
func (e *array[T]) forget(counts []int64) {
	kept := e.pop.Compact(counts)
	engine.Renumber(e.nodes, counts)
	dormant := make([]int64, len(kept))
	for id, k := range kept {
		if e.pop.Table.Info[id].Dormant {
			dormant[id] = k
		}
	}
	e.dormant = dormant
	e.maxIDs = max(e.maxIDs, engine.IDsPerLiveState*int64(len(kept)))
	e.cache = stepCache{}
	e.cache.cover(e.pop.Table)
}

// prefetch brings the nodes of a block into the CPU's cache, many loads at a time.
func prefetch[T uint8 | uint16 | uint32](nodes []T, pairs []sample.Pair) (sum T) {
	for _, p := range pairs {
		sum += nodes[p.First] + nodes[p.Second]
	}
	return sum
}

// playPlain is the hot loop. It stops before an activation that is not plain, or after
// one that turns the last wrong node right, and returns the activations played. Every
// activation has a partner, used or not: a branch on the caller would wait for memory.
// It overwrites the pairs that it has played.
func (e *array[T]) playPlain(pairs []sample.Pair) (played int, agreed bool) {
	nodes := e.nodes
	keys, steps := e.cache.keys, e.cache.steps
	wrong, calls := e.pop.Gap, uint32(0)
	for i := range pairs {
		p := &pairs[i]
		a, b := &nodes[p.First], &nodes[p.Second]
		ka, kb := keys[*a], keys[*b]
		own, other := steps[ka.row+kb.face], steps[kb.row+ka.face+whenCalled]
		if own&other&plainStep == 0 {
			break
		}
		p.First = uint32(*a) // for a trace, which is brought up to date after the loop, since a call here would slow it down
		*a, *b = T(own.next()), T(other.next())
		played++
		calls += uint32(own.calls())
		change := own.wrong() + other.wrong()
		wrong += change
		if wrong == 0 && change != 0 {
			agreed = true
			break
		}
	}
	e.pop.Gap = wrong
	e.pop.Calls.Add(int64(calls))
	if calls > 0 && e.pop.Tracing() {
		for _, p := range pairs[:played] {
			if id := lazy.ID(p.First); e.pop.Table.Info[id].Initiates {
				e.pop.Attribute(id, 1)
			}
		}
	}
	return played, agreed
}

// playInFull plays an activation that is not cached yet, or not plain. It reports whether the goal has become met.
func (e *array[T]) playInFull(p sample.Pair) (agreed bool) {
	a, b := lazy.ID(e.nodes[p.First]), lazy.ID(e.nodes[p.Second])
	own, other := e.cache.lookUp(e.pop, a, b)
	if e.pop.CountsRules() {
		if own.calls() == 1 {
			e.pop.CountCall(lazy.Pair{a, b}, lazy.Pair{lazy.ID(own.next()), lazy.ID(other.next())}, 1)
		} else {
			e.pop.CountIdle(a, lazy.ID(own.next()), 1)
		}
	}
	e.nodes[p.First], e.nodes[p.Second] = T(own.next()), T(other.next())
	change := own.wrong() + other.wrong()
	e.pop.Gap += change
	e.pop.Calls.Add(own.calls())
	e.pop.Attribute(a, own.calls())
	if own&other&plainStep == 0 && !e.keepsPlaces {
		e.dormant = lazy.Cover(e.dormant, len(e.pop.Table.Info)-1)
		e.settle(int64(p.First), int64(p.Second), b)
	}
	if e.pop.HasSimpleGoal() {
		return e.pop.Gap == 0 && change != 0
	}
	e.pop.Shift(a, lazy.ID(own.next()))
	e.pop.Shift(b, lazy.ID(other.next()))
	return e.pop.HasNewWinner()
}

// settle moves the two nodes of an activation to their part of the array. Node j was
// in state before.
func (e *array[T]) settle(i, j int64, before lazy.ID) {
	isDormant := func(k int64) bool { return e.pop.Table.Info[e.nodes[k]].Dormant }
	if j >= e.active {
		e.dormant[before]--
		e.nodes[j], e.nodes[e.active] = e.nodes[e.active], e.nodes[j]
		j = e.active
		e.active++
	}
	// The later place goes first, so that its swap cannot move the other node.
	for _, k := range [2]int64{max(i, j), min(i, j)} {
		if isDormant(k) {
			e.active--
			e.dormant[e.nodes[k]]++
			e.nodes[k], e.nodes[e.active] = e.nodes[e.active], e.nodes[k]
		}
	}
}

func (e *array[T]) Counts() []int64 {
	counts := lazy.Cover(slices.Clone(e.dormant), len(e.pop.Table.Info)-1)
	for _, id := range e.nodes[:e.active] {
		counts[id]++
	}
	return counts
}
