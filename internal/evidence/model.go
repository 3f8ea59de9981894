// Package evidence is the arithmetic that a certificate rests on. It takes an
// envelope as given, and says how likely a run is to break it or a claim that
// follows from it. It searches for nothing, and rounds against the claim.
// docs/bounds.md has the lemmas that the comments name.
package evidence

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/limit"
)

// Model is the moves of one node, by the class of its partner.
type Model struct {
	Automaton automaton.Automaton
	Sync      bool
	// Layers has the states that can be present together: one layer for async, and
	// one for each round, up to the first repeat, for sync.
	Layers []*Layer
	// Start is the state in Layers[0] of each input that some node has.
	Start [2]int32
	// Gamma is the exponent γ, and Rate the most events λ of an async node in a unit of time.
	Gamma, Rate float64
	room        int // the longest vector of values, mixes included
}

// Layer numbers some states from 0.
type Layer struct {
	States []lazy.Info
	// Class is by state. Partners of one class have the same effect on every state.
	Class []int32
	// Examples has a state of each class.
	Examples []int32
	// Own has each state's move on its own ring, or in a round. Called has its move
	// as an async responder, and is nil if no responder ever changes.
	Own, Called []Row
	Splits      []Split
	// Mixes are the results with chance. Mix i is numbered len(Next.States) + i.
	Mixes [][]lazy.Result[int32]
	Next  *Layer
	// Index is its place in Layers, and Size the work of applying all rows once.
	Index, Size int

	place map[automaton.State]int32
}

// Row has the next state, or mix, for each cell of a split.
type Row struct {
	Split int32
	To    []int32
}

// Split groups the classes of partners into cells of equal effect.
type Split struct {
	// Cell is by class, and -1 for a class on the node's own side of a round.
	Cell  []int32
	Cells int
	// Calls is set for a sync caller. Sync, cell 0 includes the idle step.
	Calls bool
}

// The reasons why there is no model.
var (
	ErrWork    = errors.New("too many steps")
	ErrClasses = errors.New("too many classes")
)

type builder struct {
	*lazy.Table
	ctx  context.Context
	sync bool
	work uint64 // what is left
}

// NewModel explores the automaton from the inputs that are present, with at most so many steps.
func NewModel(ctx context.Context, a automaton.Automaton, present [2]bool, work uint64) (*Model, error) {
	b := &builder{lazy.NewTable(a), ctx, a.Model() == automaton.Sync, work}
	m := &Model{Automaton: a, Sync: b.sync}
	var start []lazy.ID
	for bit := range 2 {
		if present[bit] {
			start = append(start, b.Intern(a.Initial(bit)))
		}
	}
	sets, repeat, err := b.explore(slices.Compact(start))
	if err != nil {
		return nil, err
	}
	for i := range sets {
		m.Layers = append(m.Layers, &Layer{Index: i, place: map[automaton.State]int32{}})
	}
	for i, l := range m.Layers {
		next := i + 1
		if next == len(sets) {
			next = repeat
		}
		l.Next = m.Layers[next]
		if b.fill(l, sets[i], sets[next]); len(l.Examples) > int(limit.Classes.Default) {
			return nil, ErrClasses
		}
		if m.room = max(m.room, len(sets[i]), len(sets[next])+len(l.Mixes)); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for bit := range 2 {
		m.Start[bit] = m.Layers[0].place[a.Initial(bit)]
	}
	m.setExponent()
	return m, b.Err
}

// explore lists each layer's states, and the layer that follows the last.
func (b *builder) explore(start []lazy.ID) (sets [][]lazy.ID, repeat int, err error) {
	if !b.sync {
		all, err := b.successors(start)
		return [][]lazy.ID{all}, 0, err
	}
	for seen, set := map[string]int{}, start; err == nil; set, err = b.successors(set) {
		if i, ok := seen[key(set)]; ok {
			return sets, i, nil
		}
		seen[key(set)], sets = len(sets), append(sets, set)
	}
	return nil, 0, err
}

// successors is the set after one round or, async, after any number of rings.
func (b *builder) successors(set []lazy.ID) (next []lazy.ID, err error) {
	in, faces := map[lazy.ID]bool{}, map[int32]bool{}
	var partners []lazy.ID
	meet := func(id lazy.ID) {
		if face := b.Info[id].Face; !faces[face] {
			faces[face], partners = true, append(partners, id)
		}
	}
	add := func(law []lazy.Result[lazy.ID]) {
		for _, r := range law {
			if !in[r.To] {
				if in[r.To], next = true, append(next, r.To); !b.sync {
					meet(r.To)
					set = append(set, r.To)
				}
			}
		}
	}
	for _, id := range set {
		if meet(id); !b.sync {
			in[id], next = true, append(next, id)
		}
	}
	var tried []int // by place in set: the partners that it has met
	for more := true; more; {
		more = false
		for i := 0; i < len(set); i++ {
			for tried = lazy.Cover(tried, i); tried[i] < len(partners); tried[i]++ {
				if more = true; b.work == 0 {
					return nil, ErrWork
				}
				b.work--
				add(b.own(set[i], partners[tried[i]]))
				add(b.other(set[i], partners[tried[i]]))
			}
			if i%1024 == 0 && (b.Err != nil || b.ctx.Err() != nil) {
				return nil, errors.Join(b.Err, b.ctx.Err())
			}
		}
	}
	slices.Sort(next)
	return next, nil
}

// own is a node's move on its own ring or, sync, in an exchange; nil if the two cannot exchange.
func (b *builder) own(id, partner lazy.ID) []lazy.Result[lazy.ID] {
	switch calls := b.Info[id].Initiates; {
	case b.sync && calls == b.Info[partner].Initiates:
		return nil
	case calls:
		return b.Law(id, automaton.Caller, partner)
	case b.sync:
		return b.Law(id, automaton.Responder, partner)
	}
	return b.Law(id, automaton.Idle, id)
}

// other is a node's move when the partner rings for it or, sync, without an exchange.
func (b *builder) other(id, partner lazy.ID) []lazy.Result[lazy.ID] {
	switch {
	case b.sync:
		return b.Law(id, automaton.Idle, id)
	case b.Info[partner].Initiates:
		return b.Law(id, automaton.Responder, partner)
	}
	return []lazy.Result[lazy.ID]{{To: id, Chance: 1}}
}

func key(numbers []int32) string {
	bytes := make([]byte, 0, 4*len(numbers))
	for _, x := range numbers {
		bytes = binary.LittleEndian.AppendUint32(bytes, uint32(x))
	}
	return string(bytes)
}
