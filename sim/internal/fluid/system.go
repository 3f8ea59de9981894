package fluid

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// System is the reaction system of an async protocol: the moves of one node among all reachable states, and their
// rates. Trials may share it.
type System struct {
	a      automaton.Automaton
	states []lazy.Info
	ids    map[automaton.State]lazy.ID
	faces  int
	// The edges of state s are edges[first[s]:first[s+1]], and from called[s] on it is the responder.
	first, called []int32
	edges         []edge
	// A slot holds the share of the partners that one role, on one side, sees in one way.
	// views gives, for each such role and side, each face's slot.
	slots int
	views [][]int32
	// A rate is a sum of slots times chances.
	rates [][]part
	reactions
}

const (
	// idleSlot always has the share 1, as an idle step needs no partner.
	idleSlot = 0
	// noSlot is that of a face that cannot be the partner.
	noSlot = -1
)

// edge is a move of one node, at one of the System's rates.
type edge struct{ to, rate int32 }

func (p *System) edgesOf(s lazy.ID) []edge { return p.edges[p.first[s]:p.first[s+1]] }

// part is a term of a rate.
type part struct {
	slot   int32
	chance float64
}

// builder holds the indexes that listing the edges needs.
type builder struct {
	*System
	table     *lazy.Table
	examples  []lazy.ID // by face
	viewsOf   map[viewer][]view
	rateNames map[string]int32
}

// viewer is a role on one side of a call.
type viewer struct {
	role int32
	side automaton.Side
}

// view is the partners that look alike to a viewer.
type view struct {
	slot    int32
	example lazy.ID
}

// The states and the steps between two checks of the context: seldom enough to cost nothing.
const statesPerPoll, stepsPerPoll = 1024, 4096

// NewSystem finds the reachable states, within the limits on steps and states.
func NewSystem(ctx context.Context, a automaton.Automaton, maxSteps, maxStates uint64) (*System, error) {
	b := &builder{
		System:    &System{a: a, ids: map[automaton.State]lazy.ID{}, slots: idleSlot + 1},
		table:     lazy.NewTable(a),
		viewsOf:   map[viewer][]view{},
		rateNames: map[string]int32{},
	}
	if err := b.explore(ctx, limit.Steps.Or(maxSteps), limit.Live.Or(maxStates)); err != nil {
		return nil, err
	}
	b.states, b.faces = b.table.Info, b.table.Faces()
	b.examples = make([]lazy.ID, b.faces)
	for id, s := range b.states {
		b.ids[s.State] = lazy.ID(id)
		b.examples[s.Face] = lazy.ID(id)
	}
	if err := b.listEdges(ctx); err != nil {
		return nil, err
	}
	if err := b.listReactions(ctx); err != nil {
		return nil, err
	}
	return b.System, nil
}

// explore puts all reachable states into the table.
func (b *builder) explore(ctx context.Context, maxSteps, maxStates uint64) error {
	t, mixer := b.table, mixing.NewMixer(b.table.Views)
	for _, s := range goal.FirstStates(b.a) {
		t.Intern(s)
	}
	steps := uint64(0)
	tryStep := func(id uint32, side automaton.Side, partner uint32) error {
		results, err := t.Results(t.Info[id].State, side, t.Info[partner].State)
		for _, r := range slices.Clone(results) { // Intern uses the stepper too
			if r.To != t.Info[id].State {
				t.Intern(r.To)
			}
		}
		if uint64(len(t.Info)) > maxStates {
			return limit.LiveInMemory.Refuse("the fluid engine keeps all reachable states in memory", maxStates, 0)
		}
		steps++
		if err == nil && steps%stepsPerPoll == 0 {
			return ctx.Err()
		}
		return err
	}
	for added := 0; added < len(t.Info) && t.Err == nil; {
		for ; added < len(t.Info); added++ {
			traits, _ := b.a.Traits(t.Info[added].State) // Intern has kept its error
			mixer.Add(uint32(added), t.Info[added].State, traits)
		}
		if needed := steps + mixer.Pending(); needed > maxSteps {
			const cause = "the fluid engine needs all reachable states, and finding them takes too many steps"
			return limit.Steps.Refuse(cause, maxSteps, limit.Steps.More(maxSteps, needed))
		}
		_ = progress.Report(ctx, "the fluid engine has found %s", words.Count(added, "state"))
		if err := mixer.Drain(tryStep); err != nil {
			return err
		}
	}
	return t.Err
}

// listEdges gives each state the edges of its own activations, and then those of being called.
func (b *builder) listEdges(ctx context.Context) error {
	for id, s := range b.states {
		own := automaton.Idle
		if s.Initiates {
			own = automaton.Caller
		}
		b.first = append(b.first, int32(len(b.edges)))
		b.addEdges(lazy.ID(id), own)
		b.called = append(b.called, int32(len(b.edges)))
		b.addEdges(lazy.ID(id), automaton.Responder)
		if uint64(len(b.edges)) > limit.FluidMoves.Default {
			return limit.FluidMoves.Refuse("the rules tell too many partners apart", 0, 0)
		}
		if id%statesPerPoll == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	b.first = append(b.first, int32(len(b.edges)))
	return nil
}

// partners has one of each view that a viewer has, and gives them slots when they are new.
func (b *builder) partners(v viewer) []view {
	views, known := b.viewsOf[v]
	if known {
		return views
	}
	byView := map[int32]int32{}
	byFace := slices.Repeat([]int32{noSlot}, b.faces)
	for face, id := range b.examples {
		if v.side == automaton.Responder && !b.states[id].Initiates {
			continue
		}
		seenAs := b.table.Of(v.role, v.side, int32(face))
		slot, ok := byView[seenAs]
		if !ok {
			slot = int32(b.slots)
			b.slots++
			byView[seenAs] = slot
			views = append(views, view{slot, id})
		}
		byFace[face] = slot
	}
	b.viewsOf[v] = views
	b.views = append(b.views, byFace)
	return views
}

// addEdges adds one edge for each other state that a state can go to on a side.
func (b *builder) addEdges(id lazy.ID, side automaton.Side) {
	s, partners := b.states[id], []view{{idleSlot, id}}
	if side != automaton.Idle {
		partners = b.partners(viewer{s.Role, side})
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
				i = len(targets)
				targets = append(targets, r.To)
				rates = append(rates, nil)
			}
			rates[i] = append(rates[i], part{p.slot, r.Chance})
		}
	}
	for i, rate := range rates {
		b.edges = append(b.edges, edge{b.ids[targets[i]], b.numberRate(rate)})
	}
}

// numberRate gives equal rates one number, so that a survey works each out once.
func (b *builder) numberRate(rate []part) int32 {
	var name []byte
	for _, p := range rate {
		name = binary.LittleEndian.AppendUint32(name, uint32(p.slot))
		name = binary.LittleEndian.AppendUint64(name, math.Float64bits(p.chance))
	}
	number, ok := b.rateNames[string(name)]
	if !ok {
		number = int32(len(b.rates))
		b.rateNames[string(name)] = number
		b.rates = append(b.rates, rate)
	}
	return number
}
