// Package reach finds the reachable states of an automaton, classifies them, and gives a witness for each fact. Start
// with [Analyze]. docs/concepts.md has the full definitions.
//
// A(k) is the set of states that a node can be in after k rounds (sync), or that k levels of events can produce
// (async). The level of a state is the smallest such k. A view is what a role's rules read of a partner; partners with
// the same view have the same effect, so one of each is tried.
//
// A step σ → σ′ is one event that moves a node from σ to σ′: as caller, as responder or idle. Its partner is any
// reachable state (sync: a state of an A(k) that holds σ, with one of the two listening). With chance, every possible
// result is a step. A witness is a sequence of steps that demonstrates a fact.
package reach

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/chunk"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// Options tune Analyze.
type Options struct {
	// MaxStates limits the declared states, MaxSteps the steps to try, and MaxSetSizes the sum of the sizes of the sync
	// sets. 0 selects the default.
	MaxStates, MaxSteps, MaxSetSizes uint64
	// Visit, if set, sees every event that can happen, with one partner of each view.
	Visit func(s automaton.State, side automaton.Side, partner automaton.State)
}

// Kind is a set of properties of a reachable state.
type Kind uint16

const (
	// Passive: neither σ nor any state that idle steps lead to initiates.
	Passive Kind = 1 << iota
	// Aware: the belief is 0 or 1, and the same in every state that steps lead to.
	Aware
	// Terminal: σ does not initiate, and every step stays in σ.
	Terminal
	// Resting: σ is passive, and wherever idle steps lead from it, they lead back.
	Resting
	// ChangesOnRing: a step as caller or an idle step leaves σ.
	ChangesOnRing
	// ChangesOnCall: a step as responder leaves σ.
	ChangesOnCall
	stuck0
	stuck1
	trap0
	trap1
	idlesTo0
	idlesTo1
	// While the sync sets are built: σ is in the next set, and σ was in an earlier one.
	marked
	expanded
)

// Stuck is the kind of the states from which no steps lead to belief bit.
func Stuck(bit int) Kind { return stuck0 << bit }

// Trap is the kind of the passive states from which no idle steps lead to belief bit.
func Trap(bit int) Kind { return trap0 << bit }

// IdlesTo is the kind of the states in which a node can have belief bit before
// it takes part in a call.
func IdlesTo(bit int) Kind { return idlesTo0 << bit }

// Analysis holds the reachable states of an automaton. Its methods are safe
// for concurrent use.
type Analysis struct {
	// A(0) … A(Depth) are the distinct sets, and A(Depth+1) = A(Depth+1−Period).
	Depth, Period int
	// Sizes has the size of each of those sets.
	Sizes []int
	// IdleGap is the maximum number of idle steps that a reachable state needs before it initiates. It is -1 if there is
	// no maximum: a passive state is reachable, or chance can keep a node on a cycle of idle steps.
	IdleGap int

	a     automaton.Automaton
	index []uint32 // by state: its node's number plus one, or 0
	nodes chunk.List[node]
	edges chunk.List[edge]
	// found[k] is the number of nodes first met at level k or before.
	found []int
	sets  [][]uint32    // sync only: the nodes of each A(k), sorted
	mixer *mixing.Mixer // async only: the views among all reachable states
	// otherIdle has, by node, the results of its idle step beside the first.
	otherIdle map[uint32][]uint32
	// partial is set if some node has more exits than there are edges for.
	partial bool
}

// node is a reachable state, as a vertex of the step graph. Nodes are numbered in the order of discovery.
type node struct {
	state uint32
	// origin is the edge that found the node, and last the latest edge into it.
	// Edge 0 is no edge.
	origin, last uint32
	idle         uint32
	role         uint16
	kind         Kind
	belief       automaton.Belief
	initiates    bool
	// exits counts the edges out of the node. Past maxExits, some are not kept.
	exits uint8
	// leadsTo has a bit for each belief that steps are known to lead to.
	leadsTo uint8
}

// maxExits caps the edges stored for one node, so that memory stays linear in the states when rules read a wide field.
const maxExits = 16

// edge is a step into a node. The edges into one node form a linked list.
type edge struct {
	from, previous uint32
	event          uint32 // the partner's node, and below it the side
}

// sideBits hold a side, of which there are three.
const sideBits = 2

func newEdge(from uint32, side automaton.Side, partner uint32) edge {
	return edge{from: from, event: partner<<sideBits | uint32(side)}
}

func (e edge) side() automaton.Side { return automaton.Side(e.event & (1<<sideBits - 1)) }
func (e edge) partner() uint32      { return e.event >> sideBits }

// crossing is what the diagram of roles shows of an edge.
type crossing struct {
	from, to uint16 // roles
	side     automaton.Side
}

func (r *Analysis) crossingOf(in edge, to uint32) crossing {
	return crossing{from: r.node(in.from).role, to: r.node(to).role, side: in.side()}
}

func (r *Analysis) sync() bool { return r.sets != nil }

// Fits returns an error if an automaton of that family is too large to analyse.
func (o Options) Fits(f automaton.Family) error {
	allowed, need := limit.States.Or(o.MaxStates), uint64(math.MaxUint64)
	if f.Declared.IsUint64() {
		need = f.Declared.Uint64()
	}
	if need <= allowed {
		return nil
	}
	return limit.StatesInMemory.Refuse(fmt.Sprintf("the protocol declares %s states, at up to 100 bytes each", numeral.Big(f.Declared)), allowed, need)
}

// Analyze finds and classifies the reachable states. A fault of the protocol in
// a reachable state comes back as a [*Fault].
func Analyze(ctx context.Context, a automaton.Automaton, opts Options) (*Analysis, error) {
	e, err := explore(ctx, a, opts)
	if err == nil {
		e.followIdlePaths()
		err = e.classify()
	}
	switch {
	case err == nil:
		return e.Analysis, nil
	case errors.Is(err, ctx.Err()):
		return nil, &progress.Stopped{Known: fmt.Sprintf("%s are reachable up to A(%d)", words.Count(e.nodes.Len(), "state"), len(e.found)), Err: err}
	}
	return nil, err
}

// Automaton is the automaton that was analysed.
func (r *Analysis) Automaton() automaton.Automaton { return r.a }

// Reachable is the size of the union of all A(k).
func (r *Analysis) Reachable() int { return r.nodes.Len() }

// Facts are what is known of a reachable state.
type Facts struct {
	State automaton.State
	Role  int
	// Level is the least k for which A(k) holds the state.
	Level     int
	Belief    automaton.Belief
	Initiates bool
	kind      Kind
}

// Is reports whether the state has any of the properties in k.
func (f Facts) Is(k Kind) bool { return f.kind&k != 0 }

func (r *Analysis) node(id uint32) *node { return r.nodes.At(int(id)) }

func (r *Analysis) state(id uint32) automaton.State { return automaton.State(r.node(id).state) }

func (r *Analysis) id(s automaton.State) (uint32, bool) {
	if uint64(s) >= uint64(len(r.index)) || r.index[s] == 0 {
		return 0, false
	}
	return r.index[s] - 1, true
}

func (r *Analysis) level(id uint32) int { return sort.SearchInts(r.found, int(id)+1) }

func (r *Analysis) facts(id uint32, level int) Facts {
	n := r.node(id)
	return Facts{State: automaton.State(n.state), Role: int(n.role), Level: level, Belief: n.belief, Initiates: n.initiates, kind: n.kind}
}

// Facts describes s, and reports whether it is reachable.
func (r *Analysis) Facts(s automaton.State) (Facts, bool) {
	id, ok := r.id(s)
	if !ok {
		return Facts{}, false
	}
	return r.facts(id, r.level(id)), true
}

// States yields every reachable state, the lowest levels first.
func (r *Analysis) States() iter.Seq[Facts] {
	return func(yield func(Facts) bool) {
		id := 0
		for level, end := range r.found {
			for ; id < end; id++ {
				if !yield(r.facts(uint32(id), level)) {
					return
				}
			}
		}
	}
}

// First returns a state of the lowest level that has a property in k.
func (r *Analysis) First(k Kind) (Facts, bool) {
	for id := range uint32(r.nodes.Len()) {
		if r.node(id).kind&k != 0 {
			return r.facts(id, r.level(id)), true
		}
	}
	return Facts{}, false
}

// fold maps any k to the level up to Depth with the same set.
func (r *Analysis) fold(k int) int {
	if k <= r.Depth {
		return k
	}
	start := r.Depth + 1 - r.Period
	return start + (k-start)%r.Period
}

// Holds reports whether s is in A(k), for any k ≥ 0.
func (r *Analysis) Holds(k int, s automaton.State) bool {
	id, ok := r.id(s)
	return ok && r.holds(r.fold(k), id)
}

func (r *Analysis) holds(k int, id uint32) bool {
	if !r.sync() {
		return int(id) < r.found[k]
	}
	_, ok := slices.BinarySearch(r.sets[k], id)
	return ok
}

// Set yields the states of A(k), for any k ≥ 0.
func (r *Analysis) Set(k int) iter.Seq[Facts] {
	k = r.fold(k)
	return func(yield func(Facts) bool) {
		for i := range r.Sizes[k] {
			id := uint32(i)
			if r.sync() {
				id = r.sets[k][i]
			}
			if !yield(r.facts(id, r.level(id))) {
				return
			}
		}
	}
}
