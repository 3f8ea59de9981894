package outcome

import (
	"errors"
	"iter"
	"math/bits"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// maxFutureStates is the largest C for which futures are found, which takes |C|² steps.
// In a larger one, counters give nearly every node a future of its own.
const maxFutureStates = 256

// maxSets bounds the memory of a look.
const maxSets = 1 << 18

var errTooWide = errors.New("too many states for futures")

// stateSet has a bit for each member of C.
type stateSet [maxFutureStates / 64]uint64

func (s *stateSet) add(member int) { s[member/64] |= 1 << (member % 64) }

func (s *stateSet) addAll(other *stateSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

func (s stateSet) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// setID numbers a stateSet, so that a node takes four bytes and a meeting of two sets is worked out once.
type setID = int32

// noSet is the empty set, which no node has.
const noSet setID = 0

// stateSets has C with all its steps, and the subsets that have turned up.
type stateSets struct {
	look    *graphLook
	members []futureState
	places  map[automaton.State]int // in members
	// whole is C.
	whole setID
	list  []stateSet
	ids   map[stateSet]setID
	// met has results of among, and recent is a faster cache before it.
	met    map[[2]setID]setID
	recent [memoSize]meeting
}

type meeting struct{ own, partners, result setID }

// futureState is a member of C.
type futureState struct {
	state                automaton.State
	stand                goal.Stand
	initiates, isDormant bool
	// idle has the results of its idle step, and with those of its calls, on either side, by partner.
	idle stateSet
	with []stateSet
}

// newStateSets builds C from the states present.
func newStateSets(l *graphLook) (*stateSets, error) {
	s := &stateSets{look: l, places: map[automaton.State]int{}, ids: map[stateSet]setID{}, met: map[[2]setID]setID{}}
	s.number(stateSet{})
	for _, p := range l.Configuration {
		if _, err := s.place(p.State); err != nil {
			return nil, err
		}
	}
	var whole stateSet
	for newest := 0; newest < len(s.members); newest++ {
		whole.add(newest)
		if err := s.learnSteps(newest); err != nil {
			return nil, err
		}
	}
	s.whole = s.number(whole)
	return s, nil
}

// place makes a state a member, if it is new.
func (s *stateSets) place(state automaton.State) (int, error) {
	if place, ok := s.places[state]; ok {
		return place, nil
	}
	if len(s.members) == maxFutureStates {
		return 0, errTooWide
	}
	traits, err := s.look.a.Traits(state)
	if err != nil {
		return 0, err
	}
	s.places[state] = len(s.members)
	stand := s.look.goal.StandOf(int32(traits.Role), traits.Belief)
	s.members = append(s.members, futureState{state: state, stand: stand, initiates: traits.Initiates})
	return len(s.members) - 1, nil
}

// learnSteps tries a member's idle step, and its calls with itself and all earlier members.
// In the sync model it lets every node idle, which can only widen a future.
func (s *stateSets) learnSteps(newest int) error {
	initiates := s.members[newest].initiates
	if mixing.Sides(s.look.sync, initiates)[automaton.Idle] {
		var idle, itself stateSet
		if err := s.addResults(&idle, newest, automaton.Idle, newest); err != nil {
			return err
		}
		itself.add(newest)
		s.members[newest].idle = idle
		s.members[newest].isDormant = !initiates && idle == itself
	}
	for other := range newest + 1 {
		if err := s.learnCalls(newest, other); err != nil {
			return err
		}
		if err := s.learnCalls(other, newest); err != nil {
			return err
		}
	}
	return s.look.check()
}

// learnCalls finds what a member becomes when it calls a partner, or is called by it.
func (s *stateSets) learnCalls(own, partner int) error {
	ownSides := mixing.Sides(s.look.sync, s.members[own].initiates)
	partnerSides := mixing.Sides(s.look.sync, s.members[partner].initiates)
	var results stateSet
	for _, side := range []automaton.Side{automaton.Caller, automaton.Responder} {
		if !ownSides[side] || !partnerSides[1-side] {
			continue
		}
		if err := s.addResults(&results, own, side, partner); err != nil {
			return err
		}
	}
	m := &s.members[own]
	m.with = lazy.Cover(m.with, partner)
	m.with[partner] = results
	return nil
}

func (s *stateSets) addResults(into *stateSet, own int, side automaton.Side, partner int) error {
	s.look.work += stepWork
	results, err := s.look.stepper.Results(s.members[own].state, side, s.members[partner].state)
	if err != nil {
		return err
	}
	for _, r := range results {
		place, err := s.place(r.To)
		if err != nil {
			return err
		}
		into.add(place)
	}
	return nil
}

// number gives a set its ID. Once there are too many, C stands for any new one, which only widens a future.
func (s *stateSets) number(set stateSet) setID {
	id, ok := s.ids[set]
	if ok {
		return id
	}
	if len(s.list) >= maxSets {
		return s.whole
	}
	id = setID(len(s.list))
	s.ids[set] = id
	s.list = append(s.list, set)
	return id
}

// only is the set of one state that is present.
func (s *stateSets) only(state automaton.State) setID {
	var set stateSet
	set.add(s.places[state])
	return s.number(set)
}

// among is all that a node in own can become, by any number of idle steps and calls with the partners.
func (s *stateSets) among(own, partners setID) setID {
	known := &s.recent[memoPlace(own, partners)]
	if known.own == own && known.partners == partners {
		return known.result
	}
	key := [2]setID{own, partners}
	result, ok := s.met[key]
	if !ok {
		result = s.number(s.close(s.list[own], s.list[partners]))
		if len(s.met) >= maxSets {
			clear(s.met)
		}
		s.met[key] = result
	}
	*known = meeting{own, partners, result}
	return result
}

func (s *stateSets) close(set, partners stateSet) stateSet {
	var tried stateSet
	for tried != set {
		fresh := set
		for i := range fresh {
			fresh[i] &^= tried[i]
		}
		tried = set
		for member := range fresh.members() {
			m := &s.members[member]
			set.addAll(&m.idle)
			for partner := range partners.members() {
				s.look.work++
				set.addAll(&m.with[partner])
			}
		}
	}
	return set
}

// survey gives the stands in a set, and whether it has a dormant state.
func (s *stateSets) survey(set setID) (stands standSet, hasDormant bool) {
	for member := range s.list[set].members() {
		stands[s.members[member].stand] = true
		hasDormant = hasDormant || s.members[member].isDormant
	}
	return stands, hasDormant
}
