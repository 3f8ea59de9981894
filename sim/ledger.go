package sim

import (
	"math/big"
	"math/bits"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/sample"
)

// tally counts calls in 128 bits: 10^15 nodes overflow 64 within 20,000 rounds.
type tally struct{ hi, lo uint64 }

func (t *tally) add(k int64) {
	var carry uint64
	t.lo, carry = bits.Add64(t.lo, uint64(k), 0)
	t.hi += carry
}

func (t tally) big() *big.Int {
	b := new(big.Int).SetUint64(t.hi)
	return b.Lsh(b, 64).Add(b, new(big.Int).SetUint64(t.lo))
}

// ledger is the part of a trial that every engine keeps up to date.
type ledger struct {
	a        automaton.Automaton
	table    *lazy.Table
	rng      *sample.Rand
	observer Observer
	n        int64
	majority int

	steps int64 // rings or rounds so far
	calls tally
	wrong int64 // nodes whose belief is not the majority
	// agreed is the last moment at which wrong became 0.
	agreed struct {
		steps int64
		calls tally
	}
	// still is set once every node is dormant.
	still bool
	// work is the effort so far, in about the time of one ring of the node engine.
	work int64

	// groupCalls has the calls by role and belief, if the trial is traced.
	groupCalls []tally
	// traceRng splits calls among groups, so that a trace changes no result.
	traceRng *sample.Rand
	told     []uint8 // by ID: what the observer has heard
}

func (l *ledger) isWrong(id lazy.ID) int64 {
	if l.table.Info[id].Belief.Is(l.majority) {
		return 0
	}
	return 1
}

// setWrong records the count of wrong nodes after the current step.
func (l *ledger) setWrong(wrong int64) {
	if wrong == 0 && l.wrong != 0 {
		l.agree()
	}
	l.wrong = wrong
}

// agree records that the current step has turned the last wrong node right.
func (l *ledger) agree() { l.agreed.steps, l.agreed.calls = l.steps, l.calls }

func (l *ledger) group(id lazy.ID) int {
	info := &l.table.Info[id]
	return 3*int(info.Role) + int(info.Belief) + 1
}

// attribute notes for the trace that nodes in a state made k calls.
func (l *ledger) attribute(id lazy.ID, k int64) {
	if l.groupCalls != nil {
		l.groupCalls[l.group(id)].add(k)
	}
}

// observe tells the observer, once, of a step that a node has really taken.
func (l *ledger) observe(from, to lazy.ID) {
	if l.observer == nil {
		return
	}
	const present, flipped = 1, 2
	info := l.table.Info
	l.told = lazy.Cover(l.told, int(max(from, to)))
	if l.told[to]&present == 0 && l.a.Model() == automaton.Async {
		l.told[to] |= present
		l.observer.Present(-1, info[to].State)
	}
	if l.told[from]&flipped == 0 && info[from].Belief != info[to].Belief {
		l.told[from] |= flipped
		l.observer.Flipped(info[from].State)
	}
}

// endRound closes a sync round, given its calls and the counts after it.
func (l *ledger) endRound(calls int64, counts []int64) {
	l.steps++
	l.calls.add(calls)
	wrong := int64(0)
	l.still = true
	for id, k := range counts {
		if k == 0 {
			continue
		}
		wrong += k * l.isWrong(lazy.ID(id))
		l.still = l.still && l.table.Info[id].Dormant
		if l.observer != nil {
			l.observer.Present(int(l.steps), l.table.Info[id].State)
		}
	}
	l.setWrong(wrong)
}

// compact keeps only the states present, in their order, and returns their
// counts. It keeps the work on all IDs in proportion to the live states.
func (l *ledger) compact(counts []int64) (kept []int64) {
	var states []automaton.State
	for id, k := range counts {
		if k > 0 {
			states, kept = append(states, l.table.Info[id].State), append(kept, k)
		}
	}
	l.table.Reset(states)
	l.told = l.told[:0]
	return kept
}
