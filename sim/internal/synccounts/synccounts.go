// Package synccounts simulates the sync model exactly, on the counts of the states, in a time per round that does not
// depend on n. It uses the terms of package engine. A listener is a node that does not call in this round.
package synccounts

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// countEngine draws a whole round from a few distributions.
//
// The calls that reach a listener are binomial, and the listeners that they
// hit are an occupancy draw. By symmetry those listeners and the callers that
// they accept are uniform subsets, matched uniformly. The match is drawn between
// faces, and each face then deals its partners' views out among its states.
type countEngine struct {
	pop *engine.Population
	// counts is by ID, and next gathers the counts after the round.
	counts, next []int64
	// groups has the callers and the listeners of this round, and sizes their numbers.
	groups [2][]*faceGroup
	sizes  [2][]int64
	byFace []*faceGroup
	// matched has, for each group of listeners, those that accept a call and have no caller yet.
	matched []int64
	// maxIDs is the number of IDs above which to forget the empty states.
	maxIDs int
}

// faceGroup is the nodes whose states have the same face.
type faceGroup struct {
	ids    []lazy.ID
	counts []int64
	total  int64
	// meetings has, by view, how many of the nodes exchange with such a partner.
	// With chance, it has them by partner and toss.
	meetings []meeting
}

type meeting struct {
	partner lazy.ID
	toss    uint64
	nodes   int64
}

// New starts from the counts by ID.
func New(pop *engine.Population, counts []int64) engine.Engine {
	return &countEngine{pop: pop, counts: counts}
}

func (e *countEngine) Counts() []int64 { return e.counts }

func (e *countEngine) Advance(int64) {
	pop := e.pop
	if len(pop.Table.Info) > e.maxIDs {
		e.counts = pop.Compact(e.counts)
		e.maxIDs = engine.MaxRoundIDs(len(e.counts))
	}
	callers := pop.CountCalls(e.counts)
	e.gather()
	e.match(callers, pop.N-callers)
	e.next = e.next[:0]
	for side, groups := range e.groups {
		for _, c := range groups {
			e.deal(c, automaton.Side(side))
		}
	}
	e.counts, e.next = e.next, e.counts
	pop.Work += engine.RoundWork
	pop.EndRound(callers, e.counts)
}

// match draws the accepted calls between each two groups.
func (e *countEngine) match(callers, listeners int64) {
	rng := e.pop.Rand
	toListeners := rng.Share(callers, float64(listeners), float64(callers-1))
	pairs := rng.Occupancy(toListeners, listeners)

	e.matched = lazy.Cover(e.matched[:0], len(e.sizes[automaton.Responder])-1)
	rng.Take(e.sizes[automaton.Responder], listeners, pairs, func(j int, k int64) { e.matched[j] = k })
	unmatched := pairs
	rng.Take(e.sizes[automaton.Caller], callers, pairs, func(i int, accepted int64) {
		calling := e.groups[automaton.Caller][i]
		rng.Take(e.matched, unmatched, accepted, func(j int, k int64) {
			e.connect(calling, e.groups[automaton.Responder][j], k)
		})
		unmatched -= accepted
	})
}

// connect notes k calls between two groups. Both ends of a call see the same toss, so that is drawn here.
func (e *countEngine) connect(calling, called *faceGroup, k int64) {
	table := e.pop.Table
	if !table.Random() {
		e.meet(calling, automaton.Caller, called, k)
		e.meet(called, automaton.Responder, calling, k)
		return
	}
	a, b := calling.ids[0], called.ids[0]
	engine.DealTosses(e.pop.Rand, k, table.TossesOf(a, automaton.Caller, b), func(toss uint64, k int64) {
		calling.meetings = append(calling.meetings, meeting{b, toss, k})
		called.meetings = append(called.meetings, meeting{a, toss, k})
	})
}

// gather sorts the states present into groups.
func (e *countEngine) gather() {
	for side := range e.groups {
		e.groups[side], e.sizes[side] = e.groups[side][:0], e.sizes[side][:0]
	}
	for len(e.byFace) < e.pop.Table.Faces() {
		e.byFace = append(e.byFace, &faceGroup{})
	}
	for id, k := range e.counts {
		if k == 0 {
			continue
		}
		info := &e.pop.Table.Info[id]
		c, side := e.byFace[info.Face], automaton.Responder
		if info.Initiates {
			side = automaton.Caller
		}
		if c.total == 0 {
			e.groups[side] = append(e.groups[side], c)
		}
		c.ids = append(c.ids, lazy.ID(id))
		c.counts = append(c.counts, k)
		c.total += k
	}
	for side, groups := range e.groups {
		for _, c := range groups {
			e.sizes[side] = append(e.sizes[side], c.total)
		}
	}
}

// meet notes k exchanges without chance. Partners that look alike share an entry.
func (e *countEngine) meet(c *faceGroup, side automaton.Side, partners *faceGroup, k int64) {
	partner := partners.ids[0]
	view := e.pop.Table.Of(e.pop.Table.Info[c.ids[0]].Role, side, e.pop.Table.Info[partner].Face)
	c.meetings = lazy.Cover(c.meetings, int(view))
	c.meetings[view] = meeting{partner, 0, c.meetings[view].nodes + k}
}

// deal moves a group's nodes to their next states, and empties it.
func (e *countEngine) deal(c *faceGroup, side automaton.Side) {
	for _, m := range c.meetings {
		e.pop.Rand.Take(c.counts, c.total, m.nodes, func(i int, k int64) { e.move(c.ids[i], side, m.partner, m.toss, k) })
		c.total -= m.nodes
	}
	for i, k := range c.counts {
		if k == 0 {
			continue
		}
		id := c.ids[i]
		engine.DealTosses(e.pop.Rand, k, e.pop.Table.TossesOf(id, automaton.Idle, id), func(toss uint64, k int64) {
			e.move(id, automaton.Idle, id, toss, k)
		})
	}
	*c = faceGroup{ids: c.ids[:0], counts: c.counts[:0], meetings: c.meetings[:0]}
}

func (e *countEngine) move(from lazy.ID, side automaton.Side, partner lazy.ID, toss uint64, k int64) {
	to := e.pop.Table.After(from, side, partner, toss)
	if e.pop.CountsRules() {
		e.pop.CountStep(from, side, partner, toss, k)
	}
	e.pop.Observe(from, to)
	e.next = lazy.Cover(e.next, int(to))
	e.next[to] += k
	e.pop.Work += engine.RoundMoveWork
}
