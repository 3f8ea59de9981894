// Package engine defines what an exact simulation engine is, and holds the Population that every such engine updates.
// All engines use these terms:
//
//   - A step is a round (sync) or an activation, which is one firing of a node's clock (async).
//   - An ID is the number that the trial's table gives a state when it first occurs. A live state has a node.
//   - A node is dormant if it neither calls nor changes by an idle step.
//   - A face is a class of states that no rule can tell apart as partners, and a view is what one role's rules read
//     of a partner.
//   - A toss is one outcome of an event's coins, and an event's law is the distribution of its results.
//   - A stand is all that the goal can tell of a state: it is for 0, for 1, undecided or exempt.
//   - The gap must reach 0 before the goal can become met; see standing.go.
//   - Work is a deterministic measure of running time.
package engine

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Engine moves a population forward.
type Engine interface {
	// Advance takes from 1 to maxSteps steps. It returns soon, and always after a step at which the goal becomes met.
	Advance(maxSteps int64)
	// Counts returns the number of nodes in each state, by ID. The next Advance
	// may number the states anew.
	Counts() []int64
}

// OnGraph is an Engine whose nodes have their places on a network.
type OnGraph interface {
	Engine
	// State is the ID of a node's state, as Counts numbers them.
	State(node uint32) lazy.ID
}

// Observer is sim.Observer.
type Observer interface {
	Present(round int, s automaton.State)
	Flipped(s automaton.State)
}

// Population is the part of a trial's state that does not depend on its engine. An engine keeps the exported fields up
// to date, and calls the methods to report what they record.
type Population struct {
	Table *lazy.Table
	Rand  *sample.Rand
	N     int64
	// Steps counts the activations or rounds so far.
	Steps, Calls Count
	// Gap must fall to 0 or below before the goal can become met. standing.go has its rules.
	Gap int64
	// Still is set once every node is dormant.
	Still bool
	// Work is the effort so far. One unit is about the time of one activation in the node engine.
	Work int64
	// ExtraWork is the further effort of the steps that an engine does not find in its cache. It counts towards a
	// budget, but unlike Work it has no influence on the run.
	ExtraWork int64

	standing standing
	observer Observer
	reported []uint8 // by ID: what the observer has been told
	trace    trace
	firings  firings
	laws     laws
}

// Moment is a point in a run.
type Moment struct{ Steps, Calls Count }

// New starts a trial, and returns its counts by ID. The observer may be nil.
func New(a automaton.Automaton, start goal.Start, rng *sample.Rand, observer Observer) (p *Population, counts []int64) {
	p = &Population{
		Table:    lazy.NewTable(a),
		Rand:     rng,
		N:        start.N().Int64(),
		standing: newStanding(goal.For(a, start.Lead())),
		observer: observer,
	}
	for _, group := range start.Present() {
		id := p.Table.Intern(group.State)
		counts = lazy.Cover(counts, int(id))
		counts[id] += group.Nodes.Int64()
	}
	p.Recount(counts)
	return p, counts
}

// Observed reports whether there is an observer.
func (p *Population) Observed() bool { return p.observer != nil }

// Observe tells the observer, once, of a step that a node has really taken.
func (p *Population) Observe(from, to lazy.ID) {
	if p.observer != nil {
		p.report(from, to)
	}
}

func (p *Population) report(from, to lazy.ID) {
	const present, flipped = 1, 2 // the bits of told
	const noRound = -1
	info := p.Table.Info
	p.reported = lazy.Cover(p.reported, int(max(from, to)))
	if p.reported[to]&present == 0 && p.Table.Automaton().Model() == automaton.Async {
		p.reported[to] |= present
		p.observer.Present(noRound, info[to].State)
	}
	if p.reported[from]&flipped == 0 && info[from].Belief != info[to].Belief {
		p.reported[from] |= flipped
		p.observer.Flipped(info[from].State)
	}
}

// EndRound closes a sync round, given its calls and the counts after it.
func (p *Population) EndRound(calls int64, counts []int64) {
	p.Steps.Add(1)
	p.Calls.Add(calls)
	p.Still = true
	for id, k := range counts {
		if k == 0 {
			continue
		}
		p.Still = p.Still && p.Table.Info[id].Dormant
		if p.observer != nil {
			p.observer.Present(int(p.Steps.Capped()), p.Table.Info[id].State)
		}
	}
	p.Recount(counts)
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
	p.ExtraWork += StateWork * int64(len(p.Table.Info))
	p.Table.Reset(states)
	p.laws = laws{}
	p.reported = p.reported[:0]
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
