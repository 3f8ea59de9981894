package goal

import (
	"errors"
	"math/big"

	"github.com/popbound/popbound/automaton"
)

// Group is some nodes that start in one state.
type Group struct {
	State automaton.State
	Nodes *big.Int
}

// Start lists all nodes of a run: those with input 0, those with input 1, and then the
// automaton's extra ones. Only the first two groups can be empty.
type Start []Group

// NewStart takes the nodes by input.
func NewStart(a automaton.Automaton, inputs [2]*big.Int) Start {
	start := Start{{a.Initial(0), inputs[0]}, {a.Initial(1), inputs[1]}}
	for _, extra := range automaton.ConditionsOf(a).Start {
		start = append(start, Group(extra))
	}
	return start
}

// ErrMisfit is the error of a population that cannot hold its inputs.
var ErrMisfit = errors.New("N must be at least 2 and exceed the automaton's extra nodes, and Ones must be from 0 to the rest")

// Divide returns the start of n nodes. Of those that are not extra nodes, ones have the input 1 and the rest 0.
func Divide(a automaton.Automaton, n, ones *big.Int) (Start, error) {
	rest := new(big.Int).Sub(n, automaton.ConditionsOf(a).Aside())
	zeros := new(big.Int).Sub(rest, ones)
	if n.Cmp(big.NewInt(2)) < 0 || rest.Sign() <= 0 || ones.Sign() < 0 || zeros.Sign() < 0 {
		return nil, ErrMisfit
	}
	return NewStart(a, [2]*big.Int{zeros, ones}), nil
}

// Lead is the sign of the nodes with input 1 less those with input 0, as [For] takes it.
func (s Start) Lead() int { return s[1].Nodes.Cmp(s[0].Nodes) }

// Majority is the more common input, and 0 at a tie. It names an input; the goal says which bit is right.
func (s Start) Majority() int { return max(s.Lead(), 0) }

// N is the number of all nodes.
func (s Start) N() *big.Int {
	n := new(big.Int)
	for _, group := range s {
		n.Add(n, group.Nodes)
	}
	return n
}

// Present lists the groups that have a node.
func (s Start) Present() (groups []Group) {
	for _, group := range s {
		if group.Nodes.Sign() > 0 {
			groups = append(groups, group)
		}
	}
	return groups
}

// FirstStates lists the states that a node can start in, in the order of a [Start]. One may be there twice.
func FirstStates(a automaton.Automaton) (states []automaton.State) {
	for _, group := range NewStart(a, [2]*big.Int{}) {
		states = append(states, group.State)
	}
	return states
}
