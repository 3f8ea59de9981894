package sim

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
)

// syncNodes plays rounds on an array of states, call by call.
type syncNodes struct {
	*ledger
	nodes  []lazy.ID
	counts []int64
	// For a listener: its callers in this round, and the one that it accepts.
	// For a caller: busy, or answered.
	lines []line
}

type line struct{ callers, accepted int32 }

const busy, answered = -1, -2

func newSyncNodes(l *ledger, counts []int64) engine {
	e := &syncNodes{ledger: l, nodes: make([]lazy.ID, 0, l.n), counts: counts, lines: make([]line, l.n)}
	for id, k := range counts {
		for range k {
			e.nodes = append(e.nodes, lazy.ID(id))
		}
	}
	return e
}

func (e *syncNodes) census() []int64 { return e.counts }

func (e *syncNodes) advance(int64) {
	calls := e.countCalls(e.counts)
	for i, id := range e.nodes {
		if e.lines[i] = (line{}); e.table.Info[id].Initiates {
			e.lines[i].callers = busy
		}
	}
	for i := range e.nodes {
		if e.lines[i].callers != busy {
			continue
		}
		j := e.rng.Below(e.n - 1)
		if j == int64(i) {
			j = e.n - 1
		}
		// The k-th caller takes over with probability 1/k, so each is as likely.
		if l := &e.lines[j]; l.callers != busy {
			if l.callers++; l.callers == 1 || e.rng.Below(int64(l.callers)) == 0 {
				l.accepted = int32(i)
			}
		}
	}
	clear(e.counts)
	for j, l := range e.lines {
		if l.callers > 0 {
			caller, listener := e.nodes[l.accepted], e.nodes[j]
			e.move(int(l.accepted), e.table.Next(caller, automaton.Caller, listener))
			e.move(j, e.table.Next(listener, automaton.Responder, caller))
			e.lines[l.accepted].callers = answered
		}
	}
	for i, l := range e.lines {
		if l.callers == 0 || l.callers == busy {
			e.move(i, e.table.Next(e.nodes[i], automaton.Idle, e.nodes[i]))
		}
	}
	e.work += 2 * e.n
	e.endRound(calls, e.counts)
}

func (e *syncNodes) move(node int, to lazy.ID) {
	e.observe(e.nodes[node], to)
	e.nodes[node] = to
	if int(to) >= len(e.counts) {
		e.counts = lazy.Cover(e.counts, int(to))
	}
	e.counts[to]++
}

// countCalls returns the calls that a sync round holds, and attributes them.
func (l *ledger) countCalls(counts []int64) (calls int64) {
	for id, k := range counts {
		if l.table.Info[id].Initiates {
			calls += k
			l.attribute(lazy.ID(id), k)
		}
	}
	return calls
}
