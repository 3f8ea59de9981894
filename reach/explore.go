package reach

import (
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/words"
)

// explorer builds the sets and the step graph.
type explorer struct {
	*Analysis
	ctx               context.Context
	opts              Options
	events, maxEvents uint64
	// Sync only: the set being built, and the edges out of states that recur.
	next     []uint32
	repeated map[[2]uint32]bool
}

func explore(ctx context.Context, a automaton.Automaton, opts Options) (*Analysis, error) {
	if err := opts.Fits(automaton.Family{Declared: new(big.Int).SetUint64(a.Size())}); err != nil {
		return nil, err
	}
	if len(a.Roles()) > math.MaxUint16 {
		return nil, fmt.Errorf("%w: the automaton has more than %d roles; group its states", automaton.ErrLimit, math.MaxUint16)
	}
	e := &explorer{
		Analysis: &Analysis{a: a, index: make([]uint32, a.Size()), mixer: lazy.NewMixer(lazy.NewViews(a))},
		ctx:      ctx, opts: opts,
		// A small automaton gets less room, so that one with s² steps is refused soon.
		maxEvents: min(max(1<<20, opts.limit()/2, min(5*opts.limit(), 32*a.Size())), math.MaxUint32-1),
	}
	e.edges.Append(edge{})
	for bit := range 2 {
		if _, err := e.meet(a.Initial(bit), edge{}, false); err != nil {
			return nil, err
		}
	}
	if a.Model() == automaton.Sync {
		return e.Analysis, e.rounds()
	}
	return e.Analysis, e.levels()
}

// levels builds the async sets: A(k) is A(k−1) and what one event makes of it.
func (e *explorer) levels() error {
	for done := 0; done < e.nodes.Len(); {
		end := e.nodes.Len()
		e.found = append(e.found, end)
		for ; done < end; done++ {
			e.admit(uint32(done))
		}
		if err := e.drain(); err != nil {
			return err
		}
	}
	e.Sizes, e.Depth, e.Period = slices.Clone(e.found), len(e.found)-1, 1
	return nil
}

// rounds builds the sync sets, each from the one before alone, until one recurs.
func (e *explorer) rounds() error {
	e.repeated = map[[2]uint32]bool{}
	for id := range uint32(e.nodes.Len()) {
		e.next = append(e.next, id)
	}
	seed, earlier := maphash.MakeSeed(), map[uint64][]int{}
	for {
		slices.Sort(e.next)
		set, hash := slices.Clone(e.next), uint64(0)
		for _, id := range set {
			e.node(id).kind &^= marked
			hash += maphash.Comparable(seed, id)
		}
		for _, k := range earlier[hash] {
			if slices.Equal(e.sets[k], set) {
				e.Depth, e.Period, e.mixer = len(e.sets)-1, len(e.sets)-k, nil
				return nil
			}
		}
		if most := max(e.opts.limit()/100, 1<<16); uint64(len(e.sets)) > most {
			return fmt.Errorf("%w: the sets A(k) do not repeat within %s rounds; shorten the protocol's cycles, or raise --max-states", automaton.ErrLimit, words.Int(most))
		}
		earlier[hash] = append(earlier[hash], len(e.sets))
		e.sets, e.Sizes, e.found = append(e.sets, set), append(e.Sizes, len(set)), append(e.found, e.nodes.Len())
		e.mixer.Reset()
		e.next = e.next[:0]
		for _, id := range set {
			e.admit(id)
		}
		if err := e.drain(); err != nil {
			return err
		}
		for _, id := range set {
			e.node(id).kind |= expanded
		}
	}
}

func (e *explorer) admit(id uint32) {
	traits, _ := e.a.Traits(e.state(id)) // meet has checked them
	e.mixer.Add(id, e.state(id), traits)
}

func (e *explorer) drain() error {
	if e.events+e.mixer.Pending() > e.maxEvents {
		return fmt.Errorf("%w: the rules tell so many partners apart that there are over %s steps to try; lower a param, or raise --max-states",
			automaton.ErrLimit, words.Int(e.maxEvents))
	}
	return e.mixer.Drain(e.step)
}

func (e *explorer) step(from uint32, side automaton.Side, partner uint32) error {
	if e.events++; e.events%(1<<16) == 0 && e.ctx.Err() != nil {
		return e.ctx.Err()
	}
	s, p := e.state(from), e.state(partner)
	next, err := e.a.Next(s, side, p)
	if err != nil {
		return e.fault(err, from, partner)
	}
	if e.opts.Visit != nil {
		e.opts.Visit(s, side, p)
	}
	to := from
	if next != s {
		if to, err = e.meet(next, edge{from: from, event: partner<<2 | uint32(side)}, true); err != nil {
			return err
		}
		if side == automaton.Responder {
			e.node(from).kind |= ChangesOnCall
		} else {
			e.node(from).kind |= ChangesOnRing
		}
	}
	if side == automaton.Idle {
		e.node(from).idle = to
	}
	if e.sets != nil && e.node(to).kind&marked == 0 {
		e.node(to).kind |= marked
		e.next = append(e.next, to)
	}
	return nil
}

// meet returns the node of s, and records the step into it if there is one.
func (e *explorer) meet(s automaton.State, in edge, stepped bool) (uint32, error) {
	id, known := e.id(s)
	var fault error
	if !known {
		var traits automaton.Traits
		traits, fault = e.a.Traits(s)
		id = uint32(e.nodes.Len())
		e.index[s] = id + 1
		e.nodes.Append(node{state: uint32(s), role: uint16(traits.Role), belief: traits.Belief, initiates: traits.Initiates})
	}
	if n := e.node(id); stepped && !e.recorded(in.from, id) {
		in.previous, n.last = n.last, uint32(e.edges.Len())
		e.edges.Append(in)
		if !known {
			n.origin = n.last
		}
	}
	if fault != nil {
		return id, e.fault(fault, id, id)
	}
	return id, nil
}

// recorded spots most repeats of an edge; the rest only cost memory.
func (e *explorer) recorded(from, to uint32) bool {
	if last := e.node(to).last; last != 0 && e.edges.At(int(last)).from == from {
		return true
	}
	if e.node(from).kind&expanded == 0 {
		return false
	}
	key := [2]uint32{from, to}
	seen := e.repeated[key]
	e.repeated[key] = true
	return seen
}

func (e *explorer) fault(err error, at, partner uint32) error {
	f := &Fault{Err: err, State: e.state(at), Origin: e.firstOrigin(at), Partner: e.state(partner)}
	if partner != at {
		f.PartnerOrigin = e.firstOrigin(partner)
	}
	return f
}

// Fault is an error of the protocol in a reachable state, with the steps by
// which that state and its partner arise.
type Fault struct {
	Err                   error
	State, Partner        automaton.State
	Origin, PartnerOrigin []Step
}

func (f *Fault) Error() string { return f.Err.Error() }
func (f *Fault) Unwrap() error { return f.Err }
