package lazy

import "github.com/popbound/popbound/automaton"

// Pair is a caller and a responder.
type Pair [2]ID

// lawKey is all that one node's results depend on.
type lawKey struct {
	id, view int32
	side     automaton.Side
}

// maxCached bounds the maps, which rules that read a wide field would overfill.
const maxCached = 1 << 20

// After is the automaton's NextAfter.
func (t *Table) After(id ID, side automaton.Side, partner ID, toss uint64) ID {
	if !t.Random() {
		return t.Next(id, side, partner)
	}
	next, err := t.NextAfter(t.Info[id].State, side, t.Info[partner].State, toss)
	if err != nil {
		t.fail(err)
		return id
	}
	return t.Intern(next)
}

// TossesOf is the automaton's Tosses.
func (t *Table) TossesOf(id ID, side automaton.Side, partner ID) []automaton.Toss {
	return t.Tosses(t.Info[id].State, side, t.Info[partner].State)
}

// Law lists the next states of one node of an event. Without chance, the list is
// good until the next call.
func (t *Table) Law(id ID, side automaton.Side, partner ID) []Result[ID] {
	if !t.Random() {
		t.one[0] = Result[ID]{t.Next(id, side, partner), 1}
		return t.one[:]
	}
	key := lawKey{id: id, side: side}
	if side != automaton.Idle {
		key.view = t.Of(t.Info[id].Role, side, t.Info[partner].Face)
	}
	return cached(t.laws, key, func() (law []Result[ID]) {
		tosses := t.TossesOf(id, side, partner)
		t.MaxTosses = max(t.MaxTosses, len(tosses))
		for _, toss := range tosses {
			law = merge(law, t.After(id, side, partner, toss.ID), toss.Chance)
		}
		return law
	})
}

// Call lists the next states of both nodes of a call, as Law does those of one.
func (t *Table) Call(a, b ID) []Result[Pair] {
	if !t.Random() {
		t.both[0] = Result[Pair]{Pair{t.Next(a, automaton.Caller, b), t.Next(b, automaton.Responder, a)}, 1}
		return t.both[:]
	}
	return cached(t.pairs, Pair{a, b}, func() (law []Result[Pair]) {
		for _, toss := range t.TossesOf(a, automaton.Caller, b) {
			// Both nodes see the same toss.
			caller := t.After(a, automaton.Caller, b, toss.ID)
			responder := t.After(b, automaton.Responder, a, toss.ID)
			law = merge(law, Pair{caller, responder}, toss.Chance)
		}
		return law
	})
}

// cached returns the law that is known for a key, or computes and keeps it.
func cached[K comparable, T any](known map[K][]Result[T], key K, compute func() []Result[T]) []Result[T] {
	if law, ok := known[key]; ok {
		return law
	}
	law := compute()
	if len(law) == 1 {
		law[0].Chance = 1 // whatever rounding made of the sum
	}
	if len(known) >= maxCached {
		clear(known)
	}
	known[key] = law
	return law
}
