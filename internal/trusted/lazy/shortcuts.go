package lazy

import "github.com/popbound/popbound/automaton"

// An automaton may have these beside its own methods. They change only the
// time that a result takes.

// Sparse is an automaton whose states are its roles, and have rules for few partners.
type Sparse interface {
	// Listed returns the partners for which a node in s has a rule on that side.
	// Its View of every other partner is empty.
	Listed(s automaton.State, side automaton.Side) []automaton.State
}

// Foreseeing is an automaton that can tell where steps lead without trying each.
type Foreseeing interface {
	// Foresee covers the given states, and all that steps among them lead to.
	Foresee(states []automaton.State) Outlook
}

// Outlook says what some states may be like. What it rules out is ruled out.
type Outlook struct {
	// Beliefs is indexed by the belief plus one.
	Beliefs [3]bool
	Listens bool
}
