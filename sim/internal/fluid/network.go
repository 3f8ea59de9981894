package fluid

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// Network has the moves of one node among all reachable async states. Trials may share it.
type Network struct {
	a      automaton.Automaton
	states []lazy.Info
	ids    map[automaton.State]lazy.ID
	faces  int
	// The edges of state s are edges[first[s]:first[s+1]], and from called[s] on it is the responder.
	first, called []int32
	edges         []edge
	// A slot holds the share of the partners that one role, on one side, sees in one way.
	// Slot 0 is 1, for idle steps. views gives, for each such role and side, each face's slot or -1.
	slots int
	views [][]int32
	// A rate is a sum of slots times chances.
	rates [][]part
	reactions
}

type edge struct{ to, rate int32 }

type part struct {
	slot   int32
	chance float64
}

type builder struct {
	*Network
	table     *lazy.Table
	examples  []lazy.ID // by face
	viewsOf   map[[2]int32][]view
	rateNames map[string]int32
}

type view struct {
	slot    int32
	example lazy.ID
}

// NewNetwork finds the reachable states, within the limits on steps and states.
func NewNetwork(ctx context.Context, a automaton.Automaton, maxSteps, maxStates uint64) (*Network, error) {
	b := &builder{Network: &Network{a: a, ids: map[automaton.State]lazy.ID{}, slots: 1}, table: lazy.NewTable(a), viewsOf: map[[2]int32][]view{}, rateNames: map[string]int32{}}
	if err := b.explore(ctx, maxSteps, maxStates); err != nil {
		return nil, err
	}
	b.states, b.faces = b.table.Info, b.table.Faces()
	b.examples = make([]lazy.ID, b.faces)
	for id, s := range b.states {
		b.ids[s.State], b.examples[s.Face] = lazy.ID(id), lazy.ID(id)
	}
	for id, s := range b.states {
		own := automaton.Idle
		if s.Initiates {
			own = automaton.Caller
		}
		b.first = append(b.first, int32(len(b.edges)))
		b.addEdges(lazy.ID(id), own)
		b.called = append(b.called, int32(len(b.edges)))
		if b.addEdges(lazy.ID(id), automaton.Responder); uint64(len(b.edges)) > limit.FluidMoves.Default {
			return nil, limit.FluidMoves.Refuse("the rules tell too many partners apart", 0, 0)
		}
		if id%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	b.first = append(b.first, int32(len(b.edges)))
	if err := b.listReactions(ctx); err != nil {
		return nil, err
	}
	return b.Network, nil
}

func (b *builder) explore(ctx context.Context, maxSteps, maxStates uint64) error {
	t, mixer := b.table, lazy.NewMixer(b.table.Views)
	t.Intern(b.a.Initial(0))
	t.Intern(b.a.Initial(1))
	for added, steps := 0, uint64(0); added < len(t.Info) && t.Err == nil; {
		for ; added < len(t.Info); added++ {
			traits, _ := b.a.Traits(t.Info[added].State) // Intern has kept its error
			mixer.Add(uint32(added), t.Info[added].State, traits)
		}
		if most := limit.Steps.Or(maxSteps); steps+mixer.Pending() > most {
			return limit.Steps.Refuse("the fluid engine needs all reachable states, and finding them takes too many steps", most, limit.Steps.More(most, steps+mixer.Pending()))
		}
		_ = progress.Report(ctx, "the fluid engine has found %s", words.Count(added, "state"))
		err := mixer.Drain(func(id uint32, side automaton.Side, partner uint32) error {
			results, err := t.Results(t.Info[id].State, side, t.Info[partner].State)
			for _, r := range slices.Clone(results) { // Intern uses the stepper too
				if r.To != t.Info[id].State {
					t.Intern(r.To)
				}
			}
			if most := limit.Live.Or(maxStates); uint64(len(t.Info)) > most {
				return limit.Live.Refuse("the fluid engine keeps all reachable states in memory", most, limit.Live.More(most, 0))
			}
			if steps++; err == nil && steps%4096 == 0 {
				return ctx.Err()
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return t.Err
}

// partners has one of each view that a role has on a side.
func (b *builder) partners(role int32, side automaton.Side) []view {
	group, ok := b.viewsOf[[2]int32{role, int32(side)}]
	if ok {
		return group
	}
	slots, ofFace := map[int32]int32{}, slices.Repeat([]int32{-1}, b.faces)
	for face, id := range b.examples {
		if side == automaton.Caller || b.states[id].Initiates {
			v := b.table.Of(role, side, int32(face))
			if slots[v] == 0 {
				slots[v], group, b.slots = int32(b.slots), append(group, view{int32(b.slots), id}), b.slots+1
			}
			ofFace[face] = slots[v]
		}
	}
	b.viewsOf[[2]int32{role, int32(side)}], b.views = group, append(b.views, ofFace)
	return group
}

func (b *builder) addEdges(id lazy.ID, side automaton.Side) {
	s, partners := b.states[id], []view{{0, id}}
	if side != automaton.Idle {
		partners = b.partners(s.Role, side)
	}
	var targets []automaton.State
	var rates [][]part
	for _, p := range partners {
		results, _ := b.table.Results(s.State, side, b.states[p.example].State) // explore has met every fault
		for _, r := range results {
			if r.To == s.State {
				continue
			}
			i := slices.Index(targets, r.To)
			if i < 0 {
				i, targets, rates = len(targets), append(targets, r.To), append(rates, nil)
			}
			rates[i] = append(rates[i], part{p.slot, r.Chance})
		}
	}
	for i, rate := range rates {
		var name []byte
		for _, p := range rate {
			name = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(name, uint32(p.slot)), math.Float64bits(p.chance))
		}
		number, ok := b.rateNames[string(name)]
		if !ok {
			number = int32(len(b.rates))
			b.rateNames[string(name)], b.rates = number, append(b.rates, rate)
		}
		b.edges = append(b.edges, edge{b.ids[targets[i]], number})
	}
}
