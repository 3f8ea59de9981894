package engine

import (
	"cmp"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Group is the states of one role, belief and label.
type Group struct {
	Role   int
	Belief automaton.Belief
	Label  string
}

// trace splits the calls among groups.
type trace struct {
	// splitter is a stream of its own, so that a trace changes no result.
	splitter *sample.Rand
	label    func(automaton.State) string
	calls    map[Group]*Count
	groupOf  []*Count // by ID, once it has called
}

// StartTrace must come before the first step. label may be nil.
func (p *Population) StartTrace(splitter *sample.Rand, label func(automaton.State) string) {
	p.trace = trace{splitter: splitter, label: label, calls: map[Group]*Count{}}
}

// Tracing reports whether calls are to be attributed.
func (p *Population) Tracing() bool { return p.trace.splitter != nil }

// GroupCalls has the calls so far of each group that has made any.
func (p *Population) GroupCalls() map[Group]*Count { return p.trace.calls }

// GroupOf returns the group of a state. label may be nil.
func GroupOf(info lazy.Info, label func(automaton.State) string) Group {
	g := Group{Role: int(info.Role), Belief: info.Belief}
	if label != nil {
		g.Label = label(info.State)
	}
	return g
}

// Attribute notes that nodes in a state made k calls.
func (p *Population) Attribute(id lazy.ID, k int64) {
	if p.Tracing() && k > 0 {
		p.callsOf(id).Add(k)
	}
}

// callsOf is the count of a state's group.
func (p *Population) callsOf(id lazy.ID) *Count {
	t := &p.trace
	t.groupOf = lazy.Cover(t.groupOf, int(id))
	if t.groupOf[id] == nil {
		g := GroupOf(p.Table.Info[id], t.label)
		t.calls[g] = cmp.Or(t.calls[g], new(Count))
		t.groupOf[id] = t.calls[g]
	}
	return t.groupOf[id]
}

// AttributeAtRandom deals calls out among the states, by their weights.
func (p *Population) AttributeAtRandom(calls int64, byID []float64) {
	weight := func(id int) float64 { return max(byID[id], 0) } // rounding may have left one below 0
	Deal(p.trace.splitter, calls, len(byID), weight, func(id int, k int64) { p.Attribute(lazy.ID(id), k) })
}

// AttributeToEither notes k calls, each made by either state with equal chance.
func (p *Population) AttributeToEither(ids lazy.Pair, k int64) {
	if p.Tracing() {
		first := p.trace.splitter.Binomial(k, 0.5)
		p.Attribute(ids[0], first)
		p.Attribute(ids[1], k-first)
	}
}
