// Package synccounts plays a round in a time that does not depend on n.
package synccounts

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// counter is the engine.
//
// The calls that reach a listener are binomial, and the listeners that they
// hit are an occupancy draw. By symmetry those listeners and the callers that
// they accept are uniform subsets, matched uniformly. The match is drawn between
// faces, and each face then deals its partners' views out among its states.
type counter struct {
	*engine.Population
	counts, next []int64
	// crowds has the callers and the listeners of this round, by face.
	crowds  [2][]*crowd
	byFace  []*crowd
	sizes   [2][]int64
	matched []int64
	crowded int // the number of IDs at which to compact
}

// crowd is the nodes of one face.
type crowd struct {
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
func New(l *engine.Population, counts []int64) engine.Engine {
	return &counter{Population: l, counts: counts}
}

func (e *counter) Census() []int64 { return e.counts }

func (e *counter) Advance(int64) {
	if len(e.Table.Info) > e.crowded {
		e.counts = e.Compact(e.counts)
		e.crowded = 8*len(e.counts) + 256
	}
	callers := e.CountCalls(e.counts)
	listeners := e.N - callers
	e.gather()
	pairs := e.Rand.Occupancy(e.Rand.Share(callers, float64(listeners), float64(callers-1)), listeners)

	e.matched = lazy.Cover(e.matched[:0], len(e.sizes[automaton.Responder])-1)
	e.Rand.Take(e.sizes[automaton.Responder], listeners, pairs, func(face int, k int64) { e.matched[face] = k })
	unmatched := pairs
	e.Rand.Take(e.sizes[automaton.Caller], callers, pairs, func(face int, accepted int64) {
		calling := e.crowds[automaton.Caller][face]
		e.Rand.Take(e.matched, unmatched, accepted, func(face int, k int64) {
			called := e.crowds[automaton.Responder][face]
			if !e.Table.Random() {
				e.meet(calling, automaton.Caller, called, k)
				e.meet(called, automaton.Responder, calling, k)
				return
			}
			a, b := calling.ids[0], called.ids[0]
			engine.DealTosses(e.Rand, k, e.Table.TossesOf(a, automaton.Caller, b), func(toss uint64, k int64) {
				calling.meetings, called.meetings = append(calling.meetings, meeting{b, toss, k}), append(called.meetings, meeting{a, toss, k})
			})
		})
		unmatched -= accepted
	})

	e.next = e.next[:0]
	for side, crowds := range e.crowds {
		for _, c := range crowds {
			e.deal(c, automaton.Side(side))
		}
	}
	e.counts, e.next = e.next, e.counts
	e.Work += 200
	e.EndRound(callers, e.counts)
}

// gather sorts the states present into crowds.
func (e *counter) gather() {
	for side := range e.crowds {
		e.crowds[side], e.sizes[side] = e.crowds[side][:0], e.sizes[side][:0]
	}
	for len(e.byFace) < e.Table.Faces() {
		e.byFace = append(e.byFace, &crowd{})
	}
	for id, k := range e.counts {
		if k == 0 {
			continue
		}
		info := &e.Table.Info[id]
		c, side := e.byFace[info.Face], automaton.Responder
		if info.Initiates {
			side = automaton.Caller
		}
		if c.total == 0 {
			e.crowds[side] = append(e.crowds[side], c)
		}
		c.ids, c.counts, c.total = append(c.ids, lazy.ID(id)), append(c.counts, k), c.total+k
	}
	for side, crowds := range e.crowds {
		for _, c := range crowds {
			e.sizes[side] = append(e.sizes[side], c.total)
		}
	}
}

func (e *counter) meet(c *crowd, side automaton.Side, partners *crowd, k int64) {
	partner := partners.ids[0]
	view := e.Table.Of(e.Table.Info[c.ids[0]].Role, side, e.Table.Info[partner].Face)
	c.meetings = lazy.Cover(c.meetings, int(view))
	c.meetings[view] = meeting{partner, 0, c.meetings[view].nodes + k}
}

// deal moves a crowd's nodes to their next states, and empties it.
func (e *counter) deal(c *crowd, side automaton.Side) {
	for _, m := range c.meetings {
		e.Rand.Take(c.counts, c.total, m.nodes, func(i int, k int64) { e.move(c.ids[i], side, m.partner, m.toss, k) })
		c.total -= m.nodes
	}
	for i, k := range c.counts {
		if id := c.ids[i]; k > 0 {
			engine.DealTosses(e.Rand, k, e.Table.TossesOf(id, automaton.Idle, id), func(toss uint64, k int64) { e.move(id, automaton.Idle, id, toss, k) })
		}
	}
	*c = crowd{ids: c.ids[:0], counts: c.counts[:0], meetings: c.meetings[:0]}
}

func (e *counter) move(from lazy.ID, side automaton.Side, partner lazy.ID, toss uint64, k int64) {
	to := e.Table.After(from, side, partner, toss)
	if e.CountsRules() {
		e.CountStep(from, side, partner, toss, k)
	}
	e.Observe(from, to)
	e.next = lazy.Cover(e.next, int(to))
	e.next[to] += k
	e.Work += 20
}
