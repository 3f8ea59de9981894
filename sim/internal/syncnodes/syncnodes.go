// Package syncnodes plays rounds on an array of states, call by call.
package syncnodes

import (
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

type array struct {
	*engine.Population
	nodes  []lazy.ID
	counts []int64
	// For a listener: its callers in this round, and the one that it accepts.
	// For a caller: busy, or answered.
	lines   []line
	crowded int // the number of IDs at which to forget
}

type line struct{ callers, accepted int32 }

const busy, answered = -1, -2

// New lays out the nodes, given their counts by ID.
func New(l *engine.Population, counts []int64) engine.Engine {
	e := &array{Population: l, nodes: make([]lazy.ID, 0, l.N), counts: counts, lines: make([]line, l.N), crowded: 1 << 15}
	for id, k := range counts {
		for range k {
			e.nodes = append(e.nodes, lazy.ID(id))
		}
	}
	return e
}

func (e *array) Census() []int64 { return e.counts }

func (e *array) Advance(int64) {
	if len(e.Table.Info) > e.crowded {
		e.forget()
	}
	calls := e.CountCalls(e.counts)
	for i, id := range e.nodes {
		if e.lines[i] = (line{}); e.Table.Info[id].Initiates {
			e.lines[i].callers = busy
		}
	}
	for i := range e.nodes {
		if e.lines[i].callers != busy {
			continue
		}
		j := e.Rand.Below(e.N - 1)
		if j == int64(i) {
			j = e.N - 1
		}
		// The k-th caller takes over with probability 1/k, so each is as likely.
		if l := &e.lines[j]; l.callers != busy {
			if l.callers++; l.callers == 1 || e.Rand.Below(int64(l.callers)) == 0 {
				l.accepted = int32(i)
			}
		}
	}
	clear(e.counts)
	for j, l := range e.lines {
		if l.callers > 0 {
			to := e.Call(e.nodes[l.accepted], e.nodes[j])
			e.move(int(l.accepted), to[0])
			e.move(j, to[1])
			e.lines[l.accepted].callers = answered
		}
	}
	for i, l := range e.lines {
		if l.callers == 0 || l.callers == busy {
			e.move(i, e.Idle(e.nodes[i]))
		}
	}
	e.Work += 2 * e.N
	e.EndRound(calls, e.counts)
}

func (e *array) move(node int, to lazy.ID) {
	e.Observe(e.nodes[node], to)
	e.nodes[node] = to
	if int(to) >= len(e.counts) {
		e.counts = lazy.Cover(e.counts, int(to))
	}
	e.counts[to]++
}

// forget drops the states that no node is in, of which counters leave a trail.
func (e *array) forget() {
	engine.Renumber(e.nodes, e.counts)
	e.counts = e.Compact(e.counts)
	e.crowded = max(e.crowded, 4*len(e.counts))
}
