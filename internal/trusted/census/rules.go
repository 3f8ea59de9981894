package census

import (
	"fmt"
	"iter"
	"math/bits"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/limit"
)

// MaxStates is limit.CensusStates, as the length of an array.
const MaxStates = limit.MaxCensusStates

// set has a bit for each state.
type set uint32

func only(state lazy.ID) set { return 1 << state }

func (s set) members() iter.Seq[lazy.ID] {
	return func(yield func(lazy.ID) bool) {
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(lazy.ID(bits.TrailingZeros32(uint32(rest)))) {
				return
			}
		}
	}
}

// closure is the least set that holds s, and all that step gives for it.
func (s set) closure(step func(set) set) set {
	for {
		larger := s | step(s)
		if larger == s {
			return s
		}
		s = larger
	}
}

// Rules are what an activation does, among the states that the inputs can lead to.
type Rules struct {
	// start is the state of each input that some node has.
	start [2]lazy.ID
	// callers are the states that initiate, and right those that believe the majority.
	callers, right set
	// outcomesOf lists, by the states of an activated node and its target, their next states.
	outcomesOf [MaxStates][MaxStates][]lazy.Result[lazy.Pair]
}

// NewRules explores an async automaton from the inputs that are present.
func NewRules(a automaton.Automaton, present [2]bool, majority int) (*Rules, error) {
	r := &Rules{}
	table := lazy.NewTable(a)
	for bit := range 2 {
		if present[bit] {
			r.start[bit] = table.Intern(a.Initial(bit))
		}
	}
	// The table grows meanwhile. Each state is paired with itself and with all before it.
	for state := lazy.ID(0); int(state) < len(table.Info); state++ {
		if len(table.Info) > MaxStates {
			return nil, limit.CensusStates.Refuse("its spec is too large", 0, 0)
		}
		if table.Info[state].Initiates {
			r.callers |= only(state)
		}
		if table.Info[state].Belief.Is(majority) {
			r.right |= only(state)
		}
		for other := range state + 1 {
			r.outcomesOf[state][other] = activate(table, state, other)
			r.outcomesOf[other][state] = activate(table, other, state)
		}
	}
	if table.Err != nil {
		return nil, fmt.Errorf("its spec has a fault: %w", table.Err)
	}
	return r, nil
}

// activate is a call, or else an idle step that leaves the target as it is.
func activate(table *lazy.Table, active, target lazy.ID) (results []lazy.Result[lazy.Pair]) {
	if table.Info[active].Initiates {
		return append(results, table.Call(active, target)...)
	}
	for _, r := range table.Law(active, automaton.Idle, active) {
		results = append(results, lazy.Result[lazy.Pair]{To: lazy.Pair{r.To, target}, Chance: r.Chance})
	}
	return results
}

// after returns the states that a node in one of the given states can reach in one activation, its own or a partner's.
func (r *Rules) after(states, partners set) (next set) {
	for state := range states.members() {
		for partner := range partners.members() {
			for _, result := range r.outcomesOf[state][partner] {
				next |= only(result.To[0])
			}
			for _, result := range r.outcomesOf[partner][state] {
				next |= only(result.To[1])
			}
		}
	}
	return next
}

// fate says whether the outcome of a run already follows from the states that are present (Definition 7).
type fate uint8

const (
	open    fate = iota
	settled      // all nodes are right for ever
	doomed       // some node is wrong for ever
)

func (r *Rules) fateOf(present set) fate {
	scope := present.closure(func(s set) set { return r.after(s, s) })
	if scope&^r.right == 0 {
		return settled
	}
	for state := range present.members() {
		prospects := only(state).closure(func(s set) set { return r.after(s, scope) })
		if prospects&r.right == 0 {
			return doomed
		}
	}
	return open
}

// heights counts, for each state, the others from which idle steps lead to it. So an idle step
// raises a node's height unless it lies on a cycle. Heights only order the work.
func (r *Rules) heights() (heights [MaxStates]int) {
	idle := func(states set) (next set) {
		for state := range (states &^ r.callers).members() {
			for _, result := range r.outcomesOf[state][state] {
				next |= only(result.To[0])
			}
		}
		return next
	}
	for from := range lazy.ID(MaxStates) {
		others := only(from).closure(idle) &^ only(from)
		for to := range others.members() {
			heights[to]++
		}
	}
	return heights
}
