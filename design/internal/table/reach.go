package table

import "slices"

// initial holds the two states in which nodes start.
const initial Set = 0b11

// Use says which parts of a table can take effect.
type Use struct {
	States Set
	// Partners has, for each caller, the responders that it can meet.
	Partners [MaxStates]Set
}

// Use finds the parts that can take effect, by following the sets A(k) of docs/model.md from the initial states.
func (t *Table) Use() Use { return t.useFrom(initial) }

// Closure is the states that can ever arise in a population that holds only some.
func (t *Table) Closure(present Set) Set { return t.useFrom(present).States }

func (t *Table) useFrom(level Set) (use Use) {
	seen := make([]Set, 0, MaxStates)
	for !slices.Contains(seen, level) {
		seen = append(seen, level)
		use.States |= level
		level = t.nextLevel(level, &use)
	}
	return use
}

// nextLevel is A(k+1), given A(k). It notes the meetings in use.
func (t *Table) nextLevel(level Set, use *Use) (next Set) {
	if !t.Sync {
		next = level
	}
	for s := range level.All() {
		if t.CanIdle(s) {
			next |= t.Idle[s].set()
		}
		if !t.Calls[s] {
			continue
		}
		for responder := range level.All() {
			if t.CanMeet(s, responder) {
				use.Partners[s] = use.Partners[s].With(responder)
				next |= t.Meet[s][responder].set()
			}
		}
	}
	return next
}

// HasStuckState reports whether a node can get to a state from which no steps lead to one of the beliefs.
// Such a table fails at a large enough n. By symmetry it is enough to look at belief 0.
func (t *Table) HasStuckState(use *Use) bool {
	var steps [MaxStates]Set
	var free Set
	for s := range use.States.All() {
		if t.Belief[s] == 0 {
			free = free.With(s)
		}
		if t.CanIdle(s) {
			steps[s] |= t.Idle[s].set()
		}
		for responder := range use.Partners[s].All() {
			to := t.Meet[s][responder]
			steps[s] = steps[s].With(to[Caller])
			steps[responder] = steps[responder].With(to[Responder])
		}
	}
	for before := Set(0); free != before; {
		before = free
		for s := range use.States.All() {
			if steps[s]&free != 0 {
				free = free.With(s)
			}
		}
	}
	return free != use.States
}
