package lazy

import "github.com/popbound/popbound/automaton"

// An automaton may implement these optional interfaces. They make results faster, and do not change them.

// Sparse is an automaton whose states are its roles, and have rules for few partners.
type Sparse interface {
	// Listed returns the partners for which a node in s has a rule on that side.
	// Its View of every other partner is empty.
	Listed(s automaton.State, side automaton.Side) []automaton.State
}

// Foreseeing is an automaton that can tell where steps lead without trying each.
type Foreseeing interface {
	// Foresee describes the given states, and all states that steps among them can lead to.
	Foresee(states []automaton.State) Outlook
}

// Outlook over-approximates a set of states: a property that is false here is false of every state in the set.
type Outlook struct {
	// Beliefs is indexed by the belief plus one.
	Beliefs [3]bool
	Listens bool
}
