package envelope

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Set marks some states of each layer.
type Set [][]bool

// NewSet marks the states that pass a test.
func (m *Model) NewSet(has func(l *Layer, state int) bool) Set {
	set := make(Set, len(m.Layers))
	for i, l := range m.Layers {
		set[i] = make([]bool, len(l.States))
		for state := range set[i] {
			set[i][state] = has(l, state)
		}
	}
	return set
}

func (m *Model) stand(state lazy.Info) goal.Stand { return m.Goal.StandOf(state.Role, state.Belief) }

// having has the states whose stand passes a test.
func (m *Model) having(fits func(goal.Stand) bool) Set {
	return m.NewSet(func(l *Layer, state int) bool { return fits(m.stand(l.States[state])) })
}

// Wrong has the states that are counted, and do not believe a bit.
func (m *Model) Wrong(bit int) Set {
	return m.having(func(s goal.Stand) bool { return s.IsWrong(bit) })
}

func (m *Model) whyNotWrong(state lazy.Info) string {
	if m.stand(state) == goal.Exempt {
		return "which is exempt"
	}
	return "whose belief is right"
}

func (m *Model) complement(set Set) Set {
	return m.NewSet(func(l *Layer, state int) bool { return !set[l.Index][state] })
}

// findMember returns the first state, over all layers, that is in both sets.
func (m *Model) findMember(a, b Set) (_ lazy.Info, found bool) {
	for i, l := range m.Layers {
		for state, info := range l.States {
			if a[i][state] && b[i][state] {
				return info, true
			}
		}
	}
	return lazy.Info{}, false
}

// within reports whether, in one layer, the set is a subset of another.
func (s Set) within(other Set, l *Layer) bool {
	for state, marked := range s[l.Index] {
		if marked && !other[l.Index][state] {
			return false
		}
	}
	return true
}

// Moves calls visit with each state of the next layer that a state can move to, with partners of the marked classes.
func (m *Model) Moves(l *Layer, state int, partners []bool, visit func(to int32)) {
	if m.Sync {
		l.visitResult(l.Own[state].To[0], visit) // any node may go without an exchange
	}
	l.visitRow(l.Own[state], partners, visit)
	if l.Called != nil {
		l.visitRow(l.Called[state], partners, visit)
	}
}

func (l *Layer) visitRow(row Row, partners []bool, visit func(to int32)) {
	cells := l.Splits[row.Split].Cell
	for class, present := range partners {
		if present && cells[class] != noCell {
			l.visitResult(row.To[cells[class]], visit)
		}
	}
}

// visitResult visits a next state, or each state of a mix.
func (l *Layer) visitResult(to int32, visit func(to int32)) {
	mix := int(to) - len(l.Next.States)
	if mix < 0 {
		visit(to)
		return
	}
	for _, r := range l.Mixes[mix] {
		visit(r.To)
	}
}

// The values of anyPartner in [Model.Closure].
const (
	partnersInSet = false
	anyPartners   = true
)

// Closure returns all states that the seeds can lead to. Their partners are states of the closure itself or, if anyPartner is
// set, any states.
func (m *Model) Closure(from *Layer, seeds []int32, anyPartner bool) Set {
	set := m.NewSet(func(*Layer, int) bool { return false })
	members := make([][]int32, len(m.Layers))
	add := func(l *Layer, state int32) {
		if !set[l.Index][state] {
			set[l.Index][state] = true
			members[l.Index] = append(members[l.Index], state)
		}
	}
	for _, state := range seeds {
		add(from, state)
	}
	// A visit adds to the next layer alone. So if that has gained nothing since its own last visit, none has.
	visited := make([]int, len(m.Layers)) // the members that a layer had then
	for l := from; visited[l.Index] < len(members[l.Index]); l = l.Next {
		visited[l.Index] = len(members[l.Index])
		partners := slices.Repeat([]bool{anyPartner}, len(l.Examples))
		for _, state := range members[l.Index] {
			partners[l.Class[state]] = true
		}
		for i := 0; i < len(members[l.Index]); i++ { // a layer that is its own next grows meanwhile
			m.Moves(l, int(members[l.Index][i]), partners, func(to int32) { add(l.Next, to) })
		}
	}
	return set
}

// Sealed is the largest part of a set that no step leaves, whatever the partner.
func (m *Model) Sealed(set Set) Set {
	copied := m.NewSet(func(l *Layer, state int) bool { return set[l.Index][state] })
	return m.Shrink(copied, func(l *Layer) []bool { return slices.Repeat([]bool{true}, len(l.Examples)) })
}

// Shrink repeatedly removes each state that a partner of the marked classes can move out of the set. It changes set, and
// returns it.
func (m *Model) Shrink(set Set, partners func(l *Layer) []bool) Set {
	for changed := true; changed; {
		changed = false
		for _, l := range slices.Backward(m.Layers) {
			classes := partners(l)
			for state := len(l.States) - 1; state >= 0; state-- {
				if set[l.Index][state] && m.leaves(set, l, state, classes) {
					set[l.Index][state] = false
					changed = true
				}
			}
		}
	}
	return set
}

// leaves reports whether a partner of the marked classes can lead a state to one outside the set.
func (m *Model) leaves(set Set, l *Layer, state int, partners []bool) (left bool) {
	m.Moves(l, state, partners, func(to int32) {
		left = left || !set[l.Next.Index][to]
	})
	return left
}
