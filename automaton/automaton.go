// Package automaton defines the model of Fanti, Holden, Peres and Ranade,
// "Communication cost of consensus for nodes with limited memory": n copies of
// one finite automaton that call each other at random.
//
// The package holds no YAML and does no I/O. Package specs builds automata from
// spec files.
package automaton

import (
	"errors"
	"strconv"
)

// Model says how nodes are scheduled.
type Model string

const (
	// Async gives every node a Poisson clock of rate 1. When its clock fires, the node is activated. If it initiates, it calls a
	// uniformly random other node, at cost 1 even when nothing changes, and Λ applies to the two. Otherwise it takes the idle step
	// Λ′.
	Async Model = "async"

	// Sync runs in rounds. Every node that initiates calls a uniform other node,
	// at cost 1. A call to an initiating node is rejected. A listener that is
	// called accepts one uniform caller, and Λ applies to the two. Every other
	// node, a rejected caller too, takes Λ′.
	Sync Model = "sync"
)

// State numbers a state, from 0 to Size()-1.
type State uint64

// Belief is a state's estimate of the majority bit: 0, 1 or None.
type Belief int8

// None is the belief of an undecided state. It is wrong for either majority.
const None Belief = -1

// Is reports whether the belief is right when bit is the majority.
func (b Belief) Is(bit int) bool { return int(b) == bit }

// String returns "0", "1" or "none".
func (b Belief) String() string {
	if b == None {
		return "none"
	}
	return strconv.Itoa(int(b))
}

// Side is the part that a node plays in an event.
type Side uint8

// The three ways in which a node can change its state.
const (
	Caller    Side = iota // its call is answered: Λ₁
	Responder             // it answers a call: Λ₂
	Idle                  // it exchanges nothing: Λ′
)

// String returns "caller", "responder" or "idle".
func (s Side) String() string { return [...]string{"caller", "responder", "idle"}[s] }

// Traits are the properties of a state that do not depend on a partner.
type Traits struct {
	// Face identifies the state as a partner. It is equal for two states only if they have the same role, belief and Initiates,
	// and no rule can tell them apart as partners.
	Face uint64
	// Role indexes Roles.
	Role      int
	Belief    Belief
	Initiates bool
}

// Automaton is one protocol at one population size. Its methods are pure and
// safe for concurrent use.
//
// An error from Traits or Next is a fault of the protocol, such as a counter
// that leaves its range. It matters only if the state is reachable.
type Automaton interface {
	Model() Model
	// Size is the number of declared states, reachable or not.
	Size() uint64
	// Initial is the state of a node whose input is bit.
	Initial(bit int) State
	Traits(s State) (Traits, error)
	// Next is the state of a node in s after an event in which it plays side.
	// An Idle step ignores partner.
	Next(s State, side Side, partner State) (State, error)
	// View summarizes what the rules of a role read of a partner. It is equal for two partners only if Next(s, side, ·) agrees on
	// them for every state s of the role. Analyses work on states × views, which is what makes millions of states feasible.
	View(role int, side Side, partner State) string
	// Roles names the groups of states that share their rules. In a table,
	// every state is a role of its own.
	Roles() []string
	Name(s State) string
	// Lookup is the inverse of Name.
	Lookup(name string) (State, error)
}

// ErrLimit is wrapped by every error that refuses a job for its size.
var ErrLimit = errors.New("over a limit")
