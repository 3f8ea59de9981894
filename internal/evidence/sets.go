package evidence

import "slices"

// Set marks some states of each layer.
type Set [][]bool

// NewSet marks the states that pass a test.
func (m *Model) NewSet(has func(l *Layer, state int) bool) Set {
	set := make(Set, len(m.Layers))
	for i, l := range m.Layers {
		set[i] = make([]bool, len(l.States))
		for s := range set[i] {
			set[i][s] = has(l, s)
		}
	}
	return set
}

// Moves calls visit with each state of the next layer that a state can go to, if
// the partners are of the marked classes.
func (m *Model) Moves(l *Layer, state int, partners []bool, visit func(to int32)) {
	each := func(to int32) {
		if mix := int(to) - len(l.Next.States); mix >= 0 {
			for _, r := range l.Mixes[mix] {
				visit(r.To)
			}
		} else {
			visit(to)
		}
	}
	if m.Sync {
		each(l.Own[state].To[0])
	}
	for _, rows := range [][]Row{l.Own, l.Called} {
		for class, present := range partners {
			if rows != nil && present {
				if cell := l.Splits[rows[state].Split].Cell[class]; cell >= 0 {
					each(rows[state].To[cell])
				}
			}
		}
	}
}

// Closure is all that some states of a layer can lead to: among themselves or,
// with anyPartner, in any company.
func (m *Model) Closure(from *Layer, seeds []int32, anyPartner bool) Set {
	set := m.NewSet(func(*Layer, int) bool { return false })
	members := make([][]int32, len(m.Layers))
	add := func(l *Layer, s int32) {
		if !set[l.Index][s] {
			set[l.Index][s], members[l.Index] = true, append(members[l.Index], s)
		}
	}
	for _, s := range seeds {
		add(from, s)
	}
	done := make([]int, len(m.Layers)) // the members that a layer had when it was last visited
	for l := from; done[l.Index] < len(members[l.Index]); l = l.Next {
		done[l.Index] = len(members[l.Index])
		partners := slices.Repeat([]bool{anyPartner}, len(l.Examples))
		for _, s := range members[l.Index] {
			partners[l.Class[s]] = true
		}
		for i := 0; i < len(members[l.Index]); i++ {
			m.Moves(l, int(members[l.Index][i]), partners, func(to int32) { add(l.Next, to) })
		}
	}
	return set
}

// Wrong has the states that do not believe the majority.
func (m *Model) Wrong(majority int) Set {
	return m.NewSet(func(l *Layer, s int) bool { return !l.States[s].Belief.Is(majority) })
}
