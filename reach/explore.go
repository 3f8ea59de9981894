package reach

import (
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// explorer builds the sets and the step graph.
type explorer struct {
	*Analysis
	ctx     context.Context
	opts    Options
	stepper *lazy.Stepper
	// events counts the steps towards their limit, and tried those that the mixer did not skip as repeats.
	events, tried uint64
	// crossings has the changes of role, with their sides, for which an edge has been kept beyond maxExits.
	crossings map[crossing]bool
	// Sync only: the set being built, and the edges out of states that recur.
	next     []uint32
	repeated map[[2]uint32]bool
}

func explore(ctx context.Context, a automaton.Automaton, opts Options) (*explorer, error) {
	if err := opts.Fits(automaton.Family{Declared: new(big.Int).SetUint64(a.Size())}); err != nil {
		return nil, err
	}
	if len(a.Roles()) > math.MaxUint16 {
		return nil, fmt.Errorf("%w: the automaton has more than %d roles; group its states", automaton.ErrLimit, math.MaxUint16)
	}
	e := &explorer{
		Analysis: &Analysis{
			a:         a,
			index:     make([]uint32, a.Size()),
			mixer:     mixing.NewMixer(lazy.NewViews(a)),
			otherIdle: map[uint32][]uint32{},
		},
		ctx:       ctx,
		opts:      opts,
		stepper:   lazy.NewStepper(a),
		crossings: map[crossing]bool{},
	}
	e.edges.Append(edge{}) // edge 0 is no edge
	for _, s := range goal.FirstStates(a) {
		if _, err := e.discover(s, edge{}, false); err != nil {
			return nil, err
		}
	}
	if a.Model() == automaton.Sync {
		return e, e.rounds()
	}
	return e, e.levels()
}

// levels builds the async sets: A(k) is A(k−1) and what one event makes of it.
func (e *explorer) levels() error {
	e.mixer.SkipRepeats(e.state)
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
	e.Sizes = slices.Clone(e.found)
	e.Depth, e.Period = len(e.found)-1, 1
	return nil
}

// rounds builds the sync sets, each from the one before alone, until one recurs.
func (e *explorer) rounds() error {
	e.repeated = map[[2]uint32]bool{}
	e.next = e.allNodes()
	seed := maphash.MakeSeed()
	earlier := map[uint64][]int{} // the levels so far, by the hash of their set
	var kept uint64               // their size in all
	for {
		slices.Sort(e.next)
		set, hash := slices.Clone(e.next), uint64(0)
		for _, id := range set {
			e.node(id).kind &^= marked
			hash += maphash.Comparable(seed, id)
		}
		for _, k := range earlier[hash] {
			if slices.Equal(e.sets[k], set) {
				e.Depth, e.Period = len(e.sets)-1, len(e.sets)-k
				return nil
			}
		}
		const overhead = 32 // of a set, in states of 4 bytes
		kept += uint64(len(set)) + overhead
		if allowed := limit.Sets.Or(e.opts.MaxSetSizes); kept > allowed {
			return limit.Sets.Refuse(fmt.Sprintf("the sets A(k) have not repeated after %s, and all must be kept, at 4 bytes a state",
				words.Count(len(e.sets), "round")), allowed, limit.Sets.More(allowed, kept))
		}
		earlier[hash] = append(earlier[hash], len(e.sets))
		e.sets = append(e.sets, set)
		e.Sizes = append(e.Sizes, len(set))
		e.found = append(e.found, e.nodes.Len())
		e.next = e.next[:0]
		e.admitOnly(set)
		if err := e.drain(); err != nil {
			return err
		}
		for _, id := range set {
			e.node(id).kind |= expanded
		}
	}
}

// admit lets a node meet the others in the mixer.
func (e *explorer) admit(id uint32) {
	traits, _ := e.a.Traits(e.state(id)) // discover has checked them
	e.mixer.Add(id, e.state(id), traits)
}

func (e *explorer) admitOnly(set []uint32) {
	e.mixer.Reset()
	for _, id := range set {
		e.admit(id)
	}
}

// drain takes all steps that the admitted nodes make possible. It takes none if they would exceed a limit.
func (e *explorer) drain() error {
	if e.edges.Len() > math.MaxUint32/2 {
		return fmt.Errorf("%w: the steps are too many to number; %s", automaton.ErrLimit, limit.Steps.Instead)
	}
	need, allowed := e.events+e.mixer.Pending(), limit.Steps.Or(e.opts.MaxSteps)
	if need > allowed {
		cause := fmt.Sprintf("the sets up to A(%d) take %s to find, as %s", len(e.found), words.Count(need, "step"), e.whyManySteps())
		return limit.Steps.Refuse(cause, allowed, limit.Steps.More(allowed, need))
	}
	e.events = need
	return e.mixer.Drain(e.step)
}

// whyManySteps names the factor to blame for the number of steps, which is about views × rounds × states.
func (e *explorer) whyManySteps() string {
	const ordinaryViews = 16 // rules that read only a few bits of a partner have no more
	role, views := e.mixer.Widest()
	switch {
	case views > max(len(e.sets), ordinaryViews):
		return fmt.Sprintf("the rules of %s tell %s kinds of partner apart", e.a.Roles()[role], numeral.Int(views))
	case e.sync():
		return "each round's set is gone through anew, and they have not repeated yet"
	}
	return "they hold " + words.Count(e.nodes.Len(), "state")
}

// countStep counts a step, and now and then reports.
func (e *explorer) countStep() error {
	const reportEvery = 1 << 16 // steps, so that reports cost next to nothing
	e.tried++
	if e.tried%reportEvery != 0 {
		return nil
	}
	return progress.Report(e.ctx, "finding A(%d): %s, %s steps tried", len(e.found), words.Count(e.nodes.Len(), "state"), numeral.Int(e.tried))
}

// step records all that one event can make of a node.
func (e *explorer) step(from uint32, side automaton.Side, partner uint32) error {
	if err := e.countStep(); err != nil {
		return err
	}
	s, p := e.state(from), e.state(partner)
	results, err := e.stepper.Results(s, side, p)
	if err != nil {
		return e.fault(err, from, partner)
	}
	if e.opts.Visit != nil {
		e.opts.Visit(s, side, p)
	}
	for i, result := range results {
		to := from
		if result.To != s {
			to, err = e.discover(result.To, newEdge(from, side, partner), true)
			if err != nil {
				return err
			}
			if side == automaton.Responder {
				e.node(from).kind |= ChangesOnCall
			} else {
				e.node(from).kind |= ChangesOnRing
			}
		}
		if side == automaton.Idle {
			e.keepIdle(from, i, to)
		}
		if e.sync() && e.node(to).kind&marked == 0 {
			e.node(to).kind |= marked
			e.next = append(e.next, to)
		}
	}
	return nil
}

// keepIdle records the i-th result of a node's idle step. A sync node can take that step in many sets.
func (e *explorer) keepIdle(from uint32, i int, to uint32) {
	if i == 0 {
		e.node(from).idle = to
	} else if len(e.otherIdle[from]) < i {
		e.otherIdle[from] = append(e.otherIdle[from], to)
	}
}

// discover returns the node of s, creating it if it is new. If stepped is set, it records the edge in.
func (e *explorer) discover(s automaton.State, in edge, stepped bool) (uint32, error) {
	id, known := e.id(s)
	var fault error
	if !known {
		var traits automaton.Traits
		traits, fault = e.a.Traits(s)
		id = uint32(e.nodes.Len())
		e.index[s] = id + 1
		e.nodes.Append(node{state: uint32(s), role: uint16(traits.Role), belief: traits.Belief, initiates: traits.Initiates})
	}
	switch {
	case !stepped:
		// An initial state has no origin.
	case !known:
		e.keep(in, id)
		e.node(id).origin = e.node(id).last
	case e.worthKeeping(in, id):
		e.keep(in, id)
	}
	if fault != nil {
		return id, e.fault(fault, id, id)
	}
	return id, nil
}

// keep puts an edge at the head of the list of those into a node.
func (e *explorer) keep(in edge, to uint32) {
	from, n := e.node(in.from), e.node(to)
	from.exits = min(from.exits+1, maxExits+1)
	in.previous = n.last
	n.last = uint32(e.edges.Len())
	e.edges.Append(in)
}

// worthKeeping reports whether to store an edge. It detects most duplicates; the rest only cost memory. Once a node has
// maxExits edges, it accepts only those that the diagram of roles needs.
func (e *explorer) worthKeeping(in edge, to uint32) bool {
	from, n := e.node(in.from), e.node(to)
	if n.last != 0 && e.edges.At(int(n.last)).from == in.from {
		return false
	}
	if from.kind&expanded != 0 && from.exits <= maxExits {
		key := [2]uint32{in.from, to}
		if e.repeated[key] {
			return false
		}
		e.repeated[key] = true
	}
	if from.exits < maxExits {
		return true
	}
	from.exits = maxExits + 1
	e.partial = true
	if from.role == n.role {
		return false
	}
	key := e.crossingOf(in, to)
	if e.crossings[key] {
		return false
	}
	e.crossings[key] = true
	return true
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
