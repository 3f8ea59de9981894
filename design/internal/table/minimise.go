package table

import "fmt"

// Minimal returns a table with the same law of beliefs and calls, without unreachable states, equivalent
// states, or rules that never apply. Its states are numbered in the order in which they arise.
func (t *Table) Minimal() Table {
	small := *t
	for {
		// Dropping a rule that never applies can make two states equivalent.
		used := small.quotient(identity())
		next := used.quotient(used.representatives())
		if next == small {
			return small
		}
		small = next
	}
}

func identity() (same [MaxStates]State) {
	for s := range State(MaxStates) {
		same[s] = s
	}
	return same
}

// representatives gives each state the first one that is equivalent to it. Two states are equivalent if they
// have the same belief, both call or both listen, and every event leads them and their partners to equivalent
// states. It refines a partition until that holds, as Moore's algorithm does.
func (t *Table) representatives() (first [MaxStates]State) {
	for {
		var finer [MaxStates]State
		bySignature := map[string]State{}
		for s := range t.Size {
			signature := t.signature(s, &first)
			if _, known := bySignature[signature]; !known {
				bySignature[signature] = s
			}
			finer[s] = bySignature[signature]
		}
		if finer == first {
			return first
		}
		first = finer
	}
}

// signature is all that a state does, up to the classes of a partition.
func (t *Table) signature(s State, class *[MaxStates]State) string {
	classes := func(p Pair) Pair { return Pair{class[p[0]], class[p[1]]} }
	var results []Pair
	if t.CanIdle(s) {
		results = append(results, sorted(classes(t.Idle[s])))
	}
	for other := range t.Size {
		if t.CanMeet(s, other) {
			results = append(results, classes(t.Meet[s][other]))
		}
		if t.CanMeet(other, s) {
			results = append(results, classes(t.Meet[other][s]))
		}
	}
	return fmt.Sprint(class[s], t.Belief[s], t.Calls[s], results)
}

// sorted forgets which side of a coin is which.
func sorted(p Pair) Pair { return Pair{min(p[0], p[1]), max(p[0], p[1])} }

// quotient keeps one state for each representative that is reachable, and the rules among them that can apply.
func (t *Table) quotient(representative [MaxStates]State) Table {
	use := t.Use()
	q := New(t.Class)
	// kept lists the old state behind each new one, and number is its inverse.
	kept := []State{0, 1}
	number := map[State]State{0: 0, 1: 1}
	renumber := func(s State) State {
		s = representative[s]
		if n, known := number[s]; known {
			return n
		}
		mirror := representative[t.Mirror[s]]
		if mirror == s {
			number[s] = q.AddNeutral()
			kept = append(kept, s)
			return number[s]
		}
		first, second := s, mirror
		if t.Belief[s] == 1 {
			first, second = mirror, s
		}
		number[first] = q.AddPair(t.Belief[first])
		number[second] = number[first] + 1
		kept = append(kept, first, second)
		return number[s]
	}
	// Two classes meet if any of their members do.
	var partners [MaxStates]Set
	for s := range use.States.All() {
		for responder := range use.Partners[s].All() {
			partners[representative[s]] = partners[representative[s]].With(representative[responder])
		}
	}
	copyCall := func(caller, responder State) {
		if partners[kept[caller]].Has(kept[responder]) {
			to := t.Meet[kept[caller]][kept[responder]]
			result := Pair{renumber(to[Caller]), renumber(to[Responder])}
			q.Meet[caller][responder] = result
		}
	}
	for s := State(0); s < q.Size; s++ { // the table grows meanwhile
		q.Calls[s] = t.Calls[kept[s]]
		if t.CanIdle(kept[s]) {
			to := sorted(t.Idle[kept[s]])
			result := Pair{renumber(to[0]), renumber(to[1])}
			q.Idle[s] = sorted(result)
		}
		for other := range s + 1 {
			copyCall(s, other)
			copyCall(other, s)
		}
	}
	return q
}
