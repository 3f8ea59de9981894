package engine

import (
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/sample"
)

// trace splits the calls among groups of states: those of one role and belief.
type trace struct {
	groupCalls []Count
	// splitter is a stream of its own, so that a trace changes no result.
	splitter *sample.Rand
}

// StartTrace must come before the first step.
func (p *Population) StartTrace(splitter *sample.Rand) {
	p.trace = trace{make([]Count, 3*len(p.Table.Automaton().Roles())), splitter}
}

// Tracing reports whether calls are to be attributed.
func (p *Population) Tracing() bool { return p.groupCalls != nil }

// GroupCalls has the calls so far, by group.
func (p *Population) GroupCalls() []Count { return p.groupCalls }

// Group is 3 × a state's role, plus its belief, plus 1.
func (p *Population) Group(id lazy.ID) int {
	info := &p.Table.Info[id]
	return 3*int(info.Role) + int(info.Belief) + 1
}

// Attribute notes that nodes in a state made k calls.
func (p *Population) Attribute(id lazy.ID, k int64) {
	if p.Tracing() {
		p.groupCalls[p.Group(id)].Add(k)
	}
}

// AttributeAtRandom deals calls out among the states, by their weights.
func (p *Population) AttributeAtRandom(calls int64, byID []float64) {
	weights, total, last := make([]float64, len(p.groupCalls)), 0.0, 0
	for id, w := range byID {
		weights[p.Group(lazy.ID(id))] += max(w, 0)
		total += max(w, 0)
	}
	for g, w := range weights {
		if w > 0 {
			total -= w
			k := p.splitter.Share(calls, w, max(total, 0))
			p.groupCalls[g].Add(k)
			calls, last = calls-k, g
		}
	}
	p.groupCalls[last].Add(calls) // what rounding left over
}
