// Package table holds the protocols that the search works on: tables that treat both bits alike.
//
// Each state has a mirror, which is what it would be if the bits were swapped. A state is either one of a
// pair of mirrors, or its own mirror, and then is neutral: it has no belief. Mirrors both call or both listen,
// and the mirror of a rule is a rule. A node starts in a state that believes its bit.
//
// A call has one result. An idle step has one too, or tosses a fair coin between two.
// A neutral state idles only to neutral ones, so no coin picks a bit.
package table

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/popbound/popbound/automaton"
)

// MaxStates is the largest number of states.
const MaxStates = 32

// State numbers a state. Nodes with bit 0 start in state 0, and those with bit 1 in its mirror, state 1.
type State uint8

// Pair is the two results of a call, or the two possible results of an idle step.
type Pair [2]State

// The ends of a call, as indexes of a Pair.
const (
	Caller = iota
	Responder
)

// Class is a kind of table.
type Class struct {
	Sync bool
	// Coins lets idle steps toss a coin. The sync model needs that: else all nodes
	// would call in the same rounds, and no call would ever be answered.
	Coins bool
}

// Table is a protocol. It is a plain value, so a copy is independent and == compares two.
// Change it through its methods, which keep it symmetric.
type Table struct {
	Class
	Size   State
	Mirror [MaxStates]State
	Belief [MaxStates]automaton.Belief
	Calls  [MaxStates]bool
	// Meet is Λ, by caller and responder. It is kept for pairs that cannot meet too.
	Meet [MaxStates][MaxStates]Pair
	// Idle is Λ′, for each side of the coin. The sides are equal if there is no coin.
	Idle [MaxStates]Pair
}

// New returns the table of the two initial states, which listen and never change.
func New(class Class) Table {
	t := Table{Class: class}
	t.AddPair(0)
	return t
}

// AddPair adds a state with a belief, and then its mirror. It returns the first. No rule moves them.
func (t *Table) AddPair(belief automaton.Belief) State {
	s := t.AddNeutral()
	mirror := t.AddNeutral()
	t.Mirror[s], t.Mirror[mirror] = mirror, s
	t.SetBelief(s, belief)
	return s
}

// AddNeutral adds a state that is its own mirror. No rule moves it.
func (t *Table) AddNeutral() State {
	s := t.Size
	t.Size++
	t.Mirror[s] = s
	t.Belief[s] = automaton.None
	t.Idle[s] = Pair{s, s}
	for other := range t.Size {
		t.Meet[s][other] = Pair{s, other}
		t.Meet[other][s] = Pair{other, s}
	}
	return s
}

// IsNeutral reports whether a state is its own mirror.
func (t *Table) IsNeutral(s State) bool { return t.Mirror[s] == s }

// SetBelief gives one of a pair a belief, and its mirror the opposite one.
func (t *Table) SetBelief(s State, belief automaton.Belief) {
	t.Belief[s] = belief
	if belief != automaton.None {
		belief = 1 - belief
	}
	t.Belief[t.Mirror[s]] = belief
}

// SetCalls makes a state and its mirror call, or listen.
func (t *Table) SetCalls(s State, calls bool) {
	t.Calls[s] = calls
	t.Calls[t.Mirror[s]] = calls
}

// SetMeet sets where one end of a call goes, and likewise for the mirrors.
// It does nothing if that would favour a bit: two neutral states can only give neutral ones.
func (t *Table) SetMeet(caller, responder State, end int, to State) {
	if t.IsNeutral(caller) && t.IsNeutral(responder) && !t.IsNeutral(to) {
		return
	}
	t.Meet[caller][responder][end] = to
	t.Meet[t.Mirror[caller]][t.Mirror[responder]][end] = t.Mirror[to]
}

// SetIdle sets the results of a state's idle step, and of its mirror's.
// It does nothing if a neutral state would go to one that is not.
func (t *Table) SetIdle(s State, to Pair) {
	if t.IsNeutral(s) && (!t.IsNeutral(to[0]) || !t.IsNeutral(to[1])) {
		return
	}
	t.Idle[s] = to
	t.Idle[t.Mirror[s]] = Pair{t.Mirror[to[0]], t.Mirror[to[1]]}
}

// CanMeet reports whether the model lets a call from one state to another take effect.
func (t *Table) CanMeet(caller, responder State) bool {
	return t.Calls[caller] && (!t.Sync || !t.Calls[responder])
}

// CanIdle reports whether the model lets a state take an idle step.
func (t *Table) CanIdle(s State) bool { return t.Sync || !t.Calls[s] }

// Set is a set of states.
type Set uint32

// Has reports whether s is in the set.
func (set Set) Has(s State) bool { return set>>s&1 == 1 }

// With adds a state.
func (set Set) With(s State) Set { return set | 1<<s }

// Len is the number of states.
func (set Set) Len() int { return bits.OnesCount32(uint32(set)) }

// All lists the states in order.
func (set Set) All() iter.Seq[State] {
	return func(yield func(State) bool) {
		for rest := uint32(set); rest != 0; rest &= rest - 1 {
			if !yield(State(bits.TrailingZeros32(rest))) {
				return
			}
		}
	}
}

func (p Pair) set() Set { return Set(0).With(p[0]).With(p[1]) }

// initial holds the two states in which nodes start.
const initial Set = 0b11

// Use says which parts of a table can take effect.
type Use struct {
	States Set
	// Partners has, for each caller, the responders that it can meet.
	Partners [MaxStates]Set
}

// Use finds the parts that can take effect, by following the sets A(k) of docs/concepts.md from the initial states.
func (t *Table) Use() Use { return t.useFrom(initial) }

// Closure is the states that can ever arise in a population that holds only some.
func (t *Table) Closure(present Set) Set { return t.useFrom(present).States }

func (t *Table) useFrom(level Set) (use Use) {
	seen := make([]Set, 0, MaxStates)
	for !slices.Contains(seen, level) {
		seen = append(seen, level)
		use.States |= level
		level = t.nextLevel(level, &use)
	}
	return use
}

// nextLevel is A(k+1), given A(k). It notes the meetings in use.
func (t *Table) nextLevel(level Set, use *Use) (next Set) {
	if !t.Sync {
		next = level
	}
	for s := range level.All() {
		if t.CanIdle(s) {
			next |= t.Idle[s].set()
		}
		if !t.Calls[s] {
			continue
		}
		for responder := range level.All() {
			if t.CanMeet(s, responder) {
				use.Partners[s] = use.Partners[s].With(responder)
				next |= t.Meet[s][responder].set()
			}
		}
	}
	return next
}

// HasStuckState reports whether a node can get to a state from which no steps lead to one of the beliefs.
// Such a table fails at a large enough n. By symmetry it is enough to look at belief 0.
func (t *Table) HasStuckState(use *Use) bool {
	var steps [MaxStates]Set
	var free Set
	for s := range use.States.All() {
		if t.Belief[s] == 0 {
			free = free.With(s)
		}
		if t.CanIdle(s) {
			steps[s] |= t.Idle[s].set()
		}
		for responder := range use.Partners[s].All() {
			to := t.Meet[s][responder]
			steps[s] = steps[s].With(to[Caller])
			steps[responder] = steps[responder].With(to[Responder])
		}
	}
	for before := Set(0); free != before; {
		before = free
		for s := range use.States.All() {
			if steps[s]&free != 0 {
				free = free.With(s)
			}
		}
	}
	return free != use.States
}
