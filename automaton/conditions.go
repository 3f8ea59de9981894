package automaton

import "math/big"

// Conditions say who starts where, and what counts as consensus. The zero value is the
// paper's setting: every node has an input, and all must believe the majority for ever.
type Conditions struct {
	// Start has the nodes without an input. They count towards n, and the inputs divide the rest.
	Start []Extra
	Goal  Goal
}

// Extra is some nodes that start in a chosen state. There is at least one.
type Extra struct {
	State State
	Nodes *big.Int
}

// Aside is the number of nodes without an input.
func (c Conditions) Aside() *big.Int {
	sum := new(big.Int)
	for _, extra := range c.Start {
		sum.Add(sum, extra.Nodes)
	}
	return sum
}

// Winner says which bit is right.
type Winner string

// The winners. The majority and the minority are those of the inputs.
const (
	MajorityWins Winner = "majority"
	MinorityWins Winner = "minority"
	ZeroWins     Winner = "0"
	OneWins      Winner = "1"
	// EitherWins takes any bit, but one and the same from the consensus time on.
	EitherWins Winner = "either"
)

// Goal is what a run must reach. It is met at a moment at which at least
// ⌈Share × the nodes counted⌉ of the nodes counted believe the right bit.
type Goal struct {
	// Winner is MajorityWins if it is empty.
	Winner Winner
	// Ties takes the place of a Winner that is the majority or the minority, if the
	// inputs are tied. It is ZeroWins, OneWins or EitherWins, and the first if it is empty.
	Ties Winner
	// Share is above ½ and at most 1. It is 1 if it is nil.
	Share *big.Rat
	// Exempt indexes Roles. A node is not counted while it has one of these roles.
	Exempt []int
	// Once makes the consensus time the first moment at which the goal is met.
	// Otherwise it is the moment from which on the goal stays met for ever.
	Once bool
}

// Conditioned is an automaton with conditions of its own.
type Conditioned interface {
	Automaton
	// Conditions returns the same each time. The caller must not change it.
	Conditions() Conditions
}

// ConditionsOf returns those of an automaton, or the paper's if it has none.
func ConditionsOf(a Automaton) Conditions {
	if conditioned, ok := a.(Conditioned); ok {
		return conditioned.Conditions()
	}
	return Conditions{}
}
