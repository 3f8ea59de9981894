package mixing

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Selective is an automaton that can tell which partners have the same effect on a state. A rule such as
// "peer.stage == stage" tells many views of a partner apart, but for any one state they fall into few cases.
type Selective interface {
	// OwnView returns all that the conditions of the rules read of a node's own state on that side of a call.
	OwnView(s automaton.State, side automaton.Side) string
	// Case returns which rules match a call, and what the result then depends on in the partner. It is the same for all
	// states of one role and OwnView. Two partners of the same Case give each such state the same results or faults.
	Case(s automaton.State, side automaton.Side, partner automaton.State) string
}

// cases holds, for the members of a group that have one OwnView, the first view of each Case.
type cases struct {
	// uses counts how often the cases were wanted.
	uses int
	// firsts are indexes into the group's views, in rising order. The first done views have been looked at.
	firsts []int32
	done   int
	seen   map[string]bool
}

const (
	// minViewsForCases is the number of views up to which it is as quick to try them all.
	minViewsForCases = 8
	// minUsesForCases spares the work of finding the cases where few members would share them.
	minUsesForCases = 3
	// maxCaseEntries bounds the memory of the cases to about 30 MB. Beyond it, all views are tried.
	maxCaseEntries = 1 << 18
)

// SkipRepeats lets Drain leave out an event whose node has had an earlier event with the same rules and results, if the
// automaton is [Selective]. The other events keep their order. state gives the state that a number stands for.
// It must be called while the set is empty, and at most once.
func (m *Mixer) SkipRepeats(state func(id uint32) automaton.State) {
	m.selective, _ = m.views.Automaton().(Selective)
	m.state = state
}

// partnersOf returns a partner of each view, from the one numbered from on, that the k-th member of a group must meet.
// The list is valid until the next call.
func (m *Mixer) partnersOf(i int32, k, from int) []uint32 {
	g, side := &m.groups[i], sideOfGroup(i)
	if m.selective == nil || len(g.views) <= minViewsForCases || m.caseEntries > maxCaseEntries {
		return g.views[from:]
	}
	s := m.state(*g.members.At(k))
	c := m.casesOf(g, k, s, side)
	if c.uses++; c.uses < minUsesForCases {
		return g.views[from:]
	}
	for ; c.done < len(g.views); c.done++ {
		if key := m.selective.Case(s, side, m.state(g.views[c.done])); !c.seen[key] {
			c.seen[key] = true
			c.firsts = append(c.firsts, int32(c.done))
			m.caseEntries++
		}
	}
	m.partnersLeft = m.partnersLeft[:0]
	for _, view := range c.firsts {
		if int(view) >= from {
			m.partnersLeft = append(m.partnersLeft, g.views[view])
		}
	}
	return m.partnersLeft
}

// casesOf returns the cases of the k-th member of a group, which is in the state s.
func (m *Mixer) casesOf(g *mixGroup, k int, s automaton.State, side automaton.Side) *cases {
	g.casesOfMember = lazy.Cover(g.casesOfMember, k)
	if g.casesOfMember[k] != nil {
		return g.casesOfMember[k]
	}
	if g.casesOfView == nil {
		g.casesOfView = map[string]*cases{}
	}
	key := m.selective.OwnView(s, side)
	if g.casesOfView[key] == nil {
		g.casesOfView[key] = &cases{seen: map[string]bool{}}
		m.caseEntries++
	}
	g.casesOfMember[k] = g.casesOfView[key]
	return g.casesOfMember[k]
}
