// Package mixing lists the events that can happen among a growing set of states, for the searches
// for reachable states and for the simulator. Package lazy defines faces and views.
package mixing

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/chunk"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Mixer lists the events among a growing set of states, one for each state and
// view rather than for each pair. It knows states by the caller's numbers.
type Mixer struct {
	views *lazy.Views
	sync  bool
	// epoch counts the resets. A mark of an earlier epoch is no mark, so Reset clears none.
	epoch uint32
	met   []uint32 // by face: the epoch in which it last joined
	// partners[side] holds a state of each face that a node on that side can meet.
	partners [2][]partner
	groups   []mixGroup // by role and side
	busy     []int32    // the groups with members
	idle     []uint32   // the states whose idle step is still to be listed
	// A sparse automaton has thousands of groups, of which few change at a time.
	sparse lazy.Sparse
	// changed has the groups that may have new events, and wanting those that
	// have not met an unlisted partner yet.
	changed, wanting []int32

	// These serve SkipRepeats. caseEntries counts the entries of all maps of cases, and partnersLeft is working space.
	selective    Selective
	state        func(id uint32) automaton.State
	caseEntries  int
	partnersLeft []uint32
}

// partner is the first state of its face in the set.
type partner struct {
	id   uint32
	face int32
}

// mixGroup has the states of one role that can play one side. Its events are members × views.
type mixGroup struct {
	members chunk.List[uint32]
	views   []uint32 // a partner of each view
	met     []uint32 // by view: the epoch in which it last joined
	// What earlier drains have covered.
	doneMembers, doneViews, donePartners int
	// These serve SkipRepeats. The map is by OwnView.
	casesOfMember []*cases
	casesOfView   map[string]*cases
}

// A group is numbered by its role and its side of a call.
func groupOf(role int32, side automaton.Side) int32 { return 2*role + int32(side) }
func roleOfGroup(group int32) int32                 { return group / 2 }
func sideOfGroup(group int32) automaton.Side        { return automaton.Side(group % 2) }

// opposite is the other side of a call.
func opposite(side automaton.Side) automaton.Side { return 1 - side }

// NewMixer starts with the empty set.
func NewMixer(v *lazy.Views) *Mixer {
	sparse, _ := v.Automaton().(lazy.Sparse)
	return &Mixer{
		views:  v,
		sparse: sparse,
		sync:   v.Automaton().Model() == automaton.Sync,
		epoch:  1,
		groups: make([]mixGroup, 2*len(v.Automaton().Roles())),
	}
}

// Reset empties the set, and ends SkipRepeats.
func (m *Mixer) Reset() {
	for _, i := range m.busy {
		g := &m.groups[i]
		g.members.Clear()
		g.views = g.views[:0]
		g.doneMembers, g.doneViews, g.donePartners = 0, 0, 0
	}
	m.epoch++
	m.selective = nil
	for side := range m.partners {
		m.partners[side] = m.partners[side][:0]
	}
	m.busy = m.busy[:0]
	m.idle = m.idle[:0]
	m.changed = m.changed[:0]
	m.wanting = m.wanting[:0]
}

// Sides says, by side, whether a state can play it. A state calls if it initiates.
// In the async model every state answers, and one that does not call idles instead.
// In the sync model a caller rejects calls, and every state idles in a round without a partner.
func Sides(sync, initiates bool) [3]bool {
	return [3]bool{automaton.Caller: initiates, automaton.Responder: !sync || !initiates, automaton.Idle: sync || !initiates}
}

// Add puts a state into the set. It must not be called during Drain.
func (m *Mixer) Add(id uint32, s automaton.State, t automaton.Traits) {
	face := m.views.Face(s, t)
	m.met = lazy.Cover(m.met, int(face))
	newFace := m.met[face] != m.epoch
	m.met[face] = m.epoch
	plays := Sides(m.sync, t.Initiates)
	for side, able := range plays[:automaton.Idle] {
		if !able {
			continue
		}
		i := groupOf(int32(t.Role), automaton.Side(side))
		if m.groups[i].members.Len() == 0 {
			m.busy = append(m.busy, i)
		}
		m.groups[i].members.Append(id)
		if m.sparse != nil {
			m.introduce(i, id, s)
		}
		if newFace {
			other := opposite(automaton.Side(side))
			m.partners[other] = append(m.partners[other], partner{id, face})
		}
	}
	if plays[automaton.Idle] {
		m.idle = append(m.idle, id)
	}
}

// introduce joins the new group of a sparse state with those of its listed partners.
func (m *Mixer) introduce(i int32, id uint32, s automaton.State) {
	m.changed = append(m.changed, i)
	m.wanting = append(m.wanting, i)
	g, side := &m.groups[i], sideOfGroup(i)
	for _, listed := range m.sparse.Listed(s, side) {
		j := groupOf(int32(listed), opposite(side))
		other := &m.groups[j]
		if other.members.Len() == 0 {
			continue // it will introduce itself
		}
		g.views = append(g.views, *other.members.At(0))
		other.views = append(other.views, id)
		m.changed = append(m.changed, j)
	}
}

// meetUnlisted gives a sparse group one partner for all that it has no rule for,
// and reports whether the set has such a partner.
func (m *Mixer) meetUnlisted(i int32) bool {
	g, side := &m.groups[i], sideOfGroup(i)
	for ; g.donePartners < len(m.partners[side]); g.donePartners++ {
		p := m.partners[side][g.donePartners]
		view := m.views.Automaton().View(int(roleOfGroup(i)), side, m.views.Example(p.face))
		if view == "" {
			g.views = append(g.views, p.id)
			m.changed = append(m.changed, i)
			return true
		}
	}
	return false
}

// meetViews gives a group one partner of each view that the new faces bring.
func (m *Mixer) meetViews(i int32) {
	g, side := &m.groups[i], sideOfGroup(i)
	for _, p := range m.partners[side][g.donePartners:] {
		view := m.views.Of(roleOfGroup(i), side, p.face)
		g.met = lazy.Cover(g.met, int(view))
		if g.met[view] != m.epoch {
			g.met[view] = m.epoch
			g.views = append(g.views, p.id)
		}
	}
	g.donePartners = len(m.partners[side])
}

// Pending is the number of events that the next Drain will list, with any that SkipRepeats lets it leave out.
func (m *Mixer) Pending() uint64 {
	if m.sparse != nil {
		m.wanting = slices.DeleteFunc(m.wanting, m.meetUnlisted)
		slices.Sort(m.changed)
		m.changed = slices.Compact(m.changed)
	} else {
		m.changed = append(m.changed[:0], m.busy...)
		for _, i := range m.busy {
			m.meetViews(i)
		}
	}
	n := len(m.idle)
	for _, i := range m.changed {
		g := &m.groups[i]
		n += g.members.Len()*len(g.views) - g.doneMembers*g.doneViews
	}
	return uint64(n)
}

// Widest is the maximum number of views that one role has on one side.
func (m *Mixer) Widest() (role, views int) {
	for _, i := range m.busy {
		if k := len(m.groups[i].views); k > views {
			role, views = int(roleOfGroup(i)), k
		}
	}
	return role, views
}

// Drain visits the events that the states added since the last Drain make
// possible: new states with all views, and old states with new views.
func (m *Mixer) Drain(visit func(id uint32, side automaton.Side, partner uint32) error) error {
	m.Pending() // for its update of the views
	for _, i := range m.changed {
		g := &m.groups[i]
		first := 0
		if g.doneViews == len(g.views) {
			first = g.doneMembers // the old members have met every view
		}
		for k := first; k < g.members.Len(); k++ {
			firstView := 0
			if k < g.doneMembers {
				firstView = g.doneViews
			}
			for _, p := range m.partnersOf(i, k, firstView) {
				if err := visit(*g.members.At(k), sideOfGroup(i), p); err != nil {
					return err
				}
			}
		}
		g.doneMembers, g.doneViews = g.members.Len(), len(g.views)
	}
	for _, id := range m.idle {
		if err := visit(id, automaton.Idle, id); err != nil {
			return err
		}
	}
	m.idle, m.changed = m.idle[:0], m.changed[:0]
	return nil
}

// Partners returns a partner of each view that the role has met on that side.
func (m *Mixer) Partners(role int, side automaton.Side) []uint32 {
	return m.groups[groupOf(int32(role), side)].views
}
