package table

import "iter"

// MaxListed is the largest size at which Every may be used. With 4 states there are billions of tables.
const MaxListed = 3

// Every lists each table of 2 or 3 states once. It varies only the rules that the model can use,
// such as the calls of states that call. A table may have an unreachable state.
func Every(size int, class Class) iter.Seq[Table] {
	return func(yield func(Table) bool) {
		t := New(class)
		// leaders has one state of each pair of mirrors.
		leaders := []State{0}
		if size == MaxListed {
			leaders = append(leaders, t.AddNeutral())
		}
		for callers := range 1 << len(leaders) {
			for i, s := range leaders {
				t.SetCalls(s, callers>>i&1 == 1)
			}
			if !vary(t, t.choices(leaders), yield) {
				return
			}
		}
	}
}

// choice lists the ways to fill in one part of a table.
type choice []func(*Table)

// vary yields the table with every combination of the choices. It returns false if yield does.
func vary(t Table, choices []choice, yield func(Table) bool) bool {
	if len(choices) == 0 {
		return yield(t)
	}
	for _, fill := range choices[0] {
		fill(&t)
		if !vary(t, choices[1:], yield) {
			return false
		}
	}
	return true
}

// choices leaves out what only neutral states take part in: with one neutral state, that cannot change.
func (t *Table) choices(leaders []State) (all []choice) {
	for _, caller := range leaders {
		for responder := range t.Size {
			// A neutral caller's rule for state 1 is the mirror of its rule for state 0.
			isFree := !t.IsNeutral(caller) || responder == 0
			if isFree && t.CanMeet(caller, responder) {
				all = append(all, t.meetChoice(caller, responder, Caller), t.meetChoice(caller, responder, Responder))
			}
		}
	}
	if t.CanIdle(0) {
		all = append(all, t.idleChoice(0))
	}
	return all
}

func (t *Table) meetChoice(caller, responder State, end int) (ways choice) {
	for to := range t.Size {
		ways = append(ways, func(t *Table) { t.SetMeet(caller, responder, end, to) })
	}
	return ways
}

func (t *Table) idleChoice(s State) (ways choice) {
	for heads := range t.Size {
		for tails := heads; tails < t.Size; tails++ {
			if t.Coins || heads == tails {
				ways = append(ways, func(t *Table) { t.SetIdle(s, Pair{heads, tails}) })
			}
		}
	}
	return ways
}
