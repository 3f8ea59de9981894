// Package engine says what a simulation engine is, and holds the one thing that
// engines share: the Population that they keep up to date.
package engine

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Engine moves a population forward.
type Engine interface {
	// Advance takes from 1 to most steps, and returns soon.
	Advance(most int64)
	// Census returns the number of nodes in each state, by ID. The next Advance
	// may number the states anew.
	Census() []int64
}

// Observer is sim.Observer.
type Observer interface {
	Present(round int, s automaton.State)
	Flipped(s automaton.State)
}

// Population is what is known of a trial, whatever its engine. An engine keeps
// the exported fields true, and tells the methods of what they record.
type Population struct {
	Table *lazy.Table
	Rand  *sample.Rand
	N     int64
	// Steps counts the rings or rounds so far.
	Steps, Calls Count
	// Wrong counts the nodes whose belief is not the majority.
	Wrong int64
	// Still is set once every node is dormant.
	Still bool
	// Work is the effort so far, in about the time of one ring of the node engine.
	Work int64

	majority int
	agreed   Moment
	observer Observer
	told     []uint8 // by ID: what the observer has heard
	trace    trace
	firings  firings
}

// Moment is a point in a run.
type Moment struct{ Steps, Calls Count }

// New starts with so many nodes of each input bit, and returns their counts by
// ID. The observer may be nil.
func New(a automaton.Automaton, inputs [2]int64, majority int, rng *sample.Rand, observer Observer) (p *Population, counts []int64) {
	p = &Population{Table: lazy.NewTable(a), Rand: rng, N: inputs[0] + inputs[1], majority: majority, observer: observer}
	for bit, k := range inputs {
		if k > 0 {
			id := p.Table.Intern(a.Initial(bit))
			counts = lazy.Cover(counts, int(id))
			counts[id] += k
			p.Wrong += k * p.IsWrong(id)
		}
	}
	return p, counts
}

// Agreed is the last moment at which Wrong became 0.
func (p *Population) Agreed() Moment { return p.agreed }

// IsWrong is 1 for a state whose belief is not the majority, and else 0.
func (p *Population) IsWrong(id lazy.ID) int64 {
	if p.Table.Info[id].Belief.Is(p.majority) {
		return 0
	}
	return 1
}

// SetWrong records the count of wrong nodes after the current step.
func (p *Population) SetWrong(wrong int64) {
	if wrong == 0 && p.Wrong != 0 {
		p.Agree()
	}
	p.Wrong = wrong
}

// Agree records that the current step has turned the last wrong node right.
func (p *Population) Agree() { p.agreed = Moment{p.Steps, p.Calls} }

// Observed reports whether there is an observer.
func (p *Population) Observed() bool { return p.observer != nil }

// Observe tells the observer, once, of a step that a node has really taken.
func (p *Population) Observe(from, to lazy.ID) {
	if p.observer != nil {
		p.tell(from, to)
	}
}

func (p *Population) tell(from, to lazy.ID) {
	const present, flipped = 1, 2 // the bits of told
	const noRound = -1
	info := p.Table.Info
	p.told = lazy.Cover(p.told, int(max(from, to)))
	if p.told[to]&present == 0 && p.Table.Automaton().Model() == automaton.Async {
		p.told[to] |= present
		p.observer.Present(noRound, info[to].State)
	}
	if p.told[from]&flipped == 0 && info[from].Belief != info[to].Belief {
		p.told[from] |= flipped
		p.observer.Flipped(info[from].State)
	}
}

// EndRound closes a sync round, given its calls and the counts after it.
func (p *Population) EndRound(calls int64, counts []int64) {
	p.Steps.Add(1)
	p.Calls.Add(calls)
	wrong := int64(0)
	p.Still = true
	for id, k := range counts {
		if k == 0 {
			continue
		}
		wrong += k * p.IsWrong(lazy.ID(id))
		p.Still = p.Still && p.Table.Info[id].Dormant
		if p.observer != nil {
			p.observer.Present(int(p.Steps.Capped()), p.Table.Info[id].State)
		}
	}
	p.SetWrong(wrong)
}

// Compact keeps only the states present, in their order, and returns their
// counts. It keeps the work on all IDs in proportion to the live states.
func (p *Population) Compact(counts []int64) (kept []int64) {
	var states []automaton.State
	for id, k := range counts {
		if k > 0 {
			states = append(states, p.Table.Info[id].State)
			kept = append(kept, k)
		}
	}
	p.Table.Reset(states)
	p.told = p.told[:0]
	p.trace.groupOf = p.trace.groupOf[:0]
	return kept
}

// CountCalls returns the calls that a sync round holds, and attributes them.
func (p *Population) CountCalls(counts []int64) (calls int64) {
	for id, k := range counts {
		if p.Table.Info[id].Initiates {
			calls += k
			p.Attribute(lazy.ID(id), k)
		}
	}
	return calls
}

// Renumber gives an array of nodes the IDs that Compact gives their states.
func Renumber[T uint8 | uint16 | uint32 | lazy.ID](nodes []T, counts []int64) {
	renumbered, next := make([]T, len(counts)), T(0)
	for id, k := range counts {
		renumbered[id] = next
		if k > 0 {
			next++
		}
	}
	for i, id := range nodes {
		nodes[i] = renumbered[id]
	}
}
