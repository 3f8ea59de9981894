package fluid

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
)

// reactions says which moves of nodes happen together in one activation. The edges of a
// System give each node's mean flow, but not that.
//
// Pairs of states would be too many to list. Among callers and responders that have one
// role and look alike to each other, and for one toss, each node's move depends only on
// its own state. So any such caller and any such responder make an activation of the rules.
type reactions struct {
	cohorts
	groups []group
	// memberMoves has, by state, its moves in all groups.
	memberMoves [][]memberMove
}

// group is the states that one kind of activation changes on one side.
type group struct {
	cohort cohort
	// alone has the partners that such an activation leaves as they are.
	alone []catalyst
	// together has the responders that it changes too. Only callers list them.
	together []coupling
}

type groupID int32

// memberMove is where a state goes as a member of a group.
type memberMove struct {
	group groupID
	to    lazy.ID
}

type catalyst struct {
	cohort cohort
	chance float64
}

type coupling struct {
	responders groupID
	chance     float64
}

// The group and the cohort without states.
const (
	noGroup  groupID = -1
	noCohort cohort  = -1
)

// reactionBuilder holds the indexes that listing the reactions needs.
type reactionBuilder struct {
	*builder
	groupNames map[string]groupID
	// moves counts the member moves, catalysts and couplings.
	moves uint64
	// These are buffers of splitByChange.
	staying, moving, targets []lazy.ID
}

// listReactions goes through every activation among the reachable states.
func (b *builder) listReactions(ctx context.Context) error {
	b.cohorts = newCohorts(len(b.states))
	b.memberMoves = make([][]memberMove, len(b.states))
	r := &reactionBuilder{builder: b, groupNames: map[string]groupID{}}
	var all, callers, idlers [][]lazy.ID // by role
	for id, s := range b.states {
		all = appendAt(all, s.Role, lazy.ID(id))
		if s.Initiates {
			callers = appendAt(callers, s.Role, lazy.ID(id))
		} else {
			idlers = appendAt(idlers, s.Role, lazy.ID(id))
		}
	}
	for _, states := range withoutEmpty(idlers) {
		r.addIdleSteps(states)
	}
	all = withoutEmpty(all)
	for _, calling := range withoutEmpty(callers) {
		for _, called := range all {
			if err := r.addRoles(ctx, calling, called); err != nil {
				return err
			}
		}
	}
	return nil
}

func appendAt(lists [][]lazy.ID, i int32, id lazy.ID) [][]lazy.ID {
	lists = lazy.Cover(lists, int(i))
	lists[i] = append(lists[i], id)
	return lists
}

func withoutEmpty(lists [][]lazy.ID) [][]lazy.ID {
	return slices.DeleteFunc(lists, func(list []lazy.ID) bool { return len(list) == 0 })
}

// addIdleSteps takes the states of one role that do not initiate.
func (b *reactionBuilder) addIdleSteps(states []lazy.ID) {
	for _, toss := range b.table.TossesOf(states[0], automaton.Idle, states[0]) {
		b.addAlone(b.splitByChange(states, automaton.Idle, states[0], toss.ID), everyone, toss.Chance)
	}
}

// addRoles adds the calls from the states of one role to those of one role.
func (b *reactionBuilder) addRoles(ctx context.Context, callers, responders []lazy.ID) error {
	responderClasses := b.alike(responders, callers[0], automaton.Caller)
	for _, calling := range b.alike(callers, responders[0], automaton.Responder) {
		for _, called := range responderClasses {
			b.addCalls(calling, called)
		}
		if b.moves > limit.FluidMoves.Default {
			return limit.FluidMoves.Refuse("the rules tell too many partners apart", 0, 0)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// alike splits states by how they look to the role of an observer that plays a side.
func (b *reactionBuilder) alike(states []lazy.ID, observer lazy.ID, side automaton.Side) [][]lazy.ID {
	var byView [][]lazy.ID
	for _, id := range states {
		byView = appendAt(byView, b.table.Of(b.states[observer].Role, side, b.states[id].Face), id)
	}
	return withoutEmpty(byView)
}

// addCalls takes callers and responders that look alike to each other.
func (b *reactionBuilder) addCalls(callers, responders []lazy.ID) {
	for _, toss := range b.table.TossesOf(callers[0], automaton.Caller, responders[0]) {
		calling := b.splitByChange(callers, automaton.Caller, responders[0], toss.ID)
		stayingCallers := slices.Clone(b.staying)
		called := b.splitByChange(responders, automaton.Responder, callers[0], toss.ID)
		if calling != noGroup {
			b.addAlone(calling, b.cohortOf(b.staying), toss.Chance)
		}
		if called != noGroup {
			b.addAlone(called, b.cohortOf(stayingCallers), toss.Chance)
		}
		if calling != noGroup && called != noGroup {
			b.addTogether(calling, called, toss.Chance)
		}
	}
}

// splitByChange returns the group of the states that an event changes, and leaves the others in staying.
func (b *reactionBuilder) splitByChange(states []lazy.ID, side automaton.Side, partner lazy.ID, toss uint64) groupID {
	b.staying = b.staying[:0]
	b.moving = b.moving[:0]
	b.targets = b.targets[:0]
	for _, id := range states {
		own := b.states[id].State
		next, _ := b.table.NextAfter(own, side, b.states[partner].State, toss) // explore has met every fault
		if next == own {
			b.staying = append(b.staying, id)
			continue
		}
		b.moving = append(b.moving, id)
		b.targets = append(b.targets, b.ids[next])
	}
	if len(b.moving) == 0 {
		return noGroup
	}
	// The side is in the name, so that the two ends of a call never share a group.
	name := appendIDs(appendIDs([]byte{byte(side)}, b.moving), b.targets)
	if known, ok := b.groupNames[string(name)]; ok {
		return known
	}
	g := groupID(len(b.groups))
	b.groupNames[string(name)] = g
	b.groups = append(b.groups, group{cohort: b.cohortOf(b.moving)})
	for i, id := range b.moving {
		b.memberMoves[id] = append(b.memberMoves[id], memberMove{g, b.targets[i]})
	}
	b.moves += uint64(len(b.moving))
	return g
}

func appendIDs(name []byte, ids []lazy.ID) []byte {
	name = slices.Grow(name, 4*len(ids))
	for _, id := range ids {
		name = binary.LittleEndian.AppendUint32(name, uint32(id))
	}
	return name
}

// addAlone merges with the entry before if it can: the tosses of a call follow each
// other, and most of them have the same effect.
func (b *reactionBuilder) addAlone(id groupID, partners cohort, chance float64) {
	if id == noGroup || partners == noCohort {
		return
	}
	g := &b.groups[id]
	if last := len(g.alone) - 1; last >= 0 && g.alone[last].cohort == partners {
		g.alone[last].chance += chance
		return
	}
	g.alone = append(g.alone, catalyst{partners, chance})
	b.moves++
}

// addTogether merges as addAlone does.
func (b *reactionBuilder) addTogether(callers, responders groupID, chance float64) {
	g := &b.groups[callers]
	if last := len(g.together) - 1; last >= 0 && g.together[last].responders == responders {
		g.together[last].chance += chance
		return
	}
	g.together = append(g.together, coupling{responders, chance})
	b.moves++
}
