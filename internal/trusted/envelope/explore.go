package envelope

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// pollEvery is the number of states between two checks for a fault of the spec or an interruption.
const pollEvery = 1024

// builder makes a Model.
type builder struct {
	*lazy.Table
	ctx      context.Context
	model    *Model
	sync     bool
	workLeft uint64
}

// law is where one event can take a node.
type law = []lazy.Result[lazy.ID]

// own is a node's move on its own activation or, in the sync model, in an exchange; nil if the two cannot exchange.
func (b *builder) own(id, partner lazy.ID) law {
	calls := b.Info[id].Initiates
	switch {
	case b.sync && calls == b.Info[partner].Initiates:
		return nil
	case calls:
		return b.Law(id, automaton.Caller, partner)
	case b.sync:
		return b.Law(id, automaton.Responder, partner)
	}
	return b.Law(id, automaton.Idle, id)
}

// other is a node's move when the partner is activated and calls it or, in the sync model, without an exchange.
func (b *builder) other(id, partner lazy.ID) law {
	switch {
	case b.sync:
		return b.Law(id, automaton.Idle, id)
	case b.Info[partner].Initiates:
		return b.Law(id, automaton.Responder, partner)
	}
	return law{{To: id, Chance: 1}}
}

// explore lists the states of each layer, and returns the index of the layer that follows the last. In every run, each node is
// at all times in a state of the current layer.
func (b *builder) explore(start []lazy.ID) (sets [][]lazy.ID, repeat int, err error) {
	if !b.sync {
		all, err := b.successors(start)
		return [][]lazy.ID{all}, 0, err
	}
	seen := map[string]int{}
	set := start
	for {
		if earlier, ok := seen[key(set)]; ok {
			return sets, earlier, nil
		}
		seen[key(set)] = len(sets)
		sets = append(sets, set)
		set, err = b.successors(set)
		if err != nil {
			return nil, 0, err
		}
	}
}

// successors is the set after one round or, in the async model, after any number of activations.
// It ends once each member has met a partner of each face among the members.
func (b *builder) successors(set []lazy.ID) ([]lazy.ID, error) {
	s := search{builder: b, found: map[lazy.ID]bool{}, faces: map[int32]bool{}}
	for _, id := range set {
		if b.sync {
			s.join(id)
		} else {
			s.reach(id)
		}
	}
	for more := true; more; {
		more = false
		for i := 0; i < len(s.members); i++ { // async, the members grow meanwhile
			for s.met[i] < len(s.partners) {
				if b.workLeft == 0 {
					return nil, ErrWork
				}
				b.workLeft--
				s.meet(s.members[i], s.partners[s.met[i]])
				s.met[i]++
				more = true
			}
			if i%pollEvery != 0 {
				continue
			}
			if err := errors.Join(b.Err, b.ctx.Err()); err != nil {
				return nil, err
			}
		}
	}
	slices.Sort(s.results)
	return s.results, nil
}

// search is the state of one call of successors.
type search struct {
	*builder
	// members are the states that move, and met counts the partners that each has met.
	members []lazy.ID
	met     []int
	// partners has a member of each face in faces.
	partners []lazy.ID
	faces    map[int32]bool
	// results lists the states in found.
	results []lazy.ID
	found   map[lazy.ID]bool
}

// join makes a state a member.
func (s *search) join(id lazy.ID) {
	s.members = append(s.members, id)
	s.met = append(s.met, 0)
	if face := s.Info[id].Face; !s.faces[face] {
		s.faces[face] = true
		s.partners = append(s.partners, id)
	}
}

// reach makes a state a result. In the async model, a result moves on, so it is a member too.
func (s *search) reach(id lazy.ID) {
	if s.found[id] {
		return
	}
	s.found[id] = true
	s.results = append(s.results, id)
	if !s.sync {
		s.join(id)
	}
}

// meet reaches all that a node can become with one partner.
func (s *search) meet(id, partner lazy.ID) {
	for _, r := range s.own(id, partner) {
		s.reach(r.To)
	}
	for _, r := range s.other(id, partner) {
		s.reach(r.To)
	}
}

// key encodes a list as a string, so that different lists have different keys.
func key(numbers []int32) string {
	bytes := make([]byte, 0, 4*len(numbers))
	for _, x := range numbers {
		bytes = binary.LittleEndian.AppendUint32(bytes, uint32(x))
	}
	return string(bytes)
}
