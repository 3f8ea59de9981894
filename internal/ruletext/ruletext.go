// Package ruletext has the interfaces through which an automaton that was built from a spec relates its behaviour to
// the spec's rules. Rules are numbered as in specs.Spec.Rules. An event is one node's part in a call, or an idle step,
// and a toss is one outcome of the event's coins.
package ruletext

import (
	"iter"

	"github.com/popbound/popbound/automaton"
)

// Rules is an automaton that was built from a spec.
type Rules interface {
	// RuleCount is the number of rules.
	RuleCount() int
	// Matching lists the rules that match an event with that toss. The first
	// applies. A table's line goes with the caller.
	Matching(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) []int
	// Label returns a function that writes some fields of a state, as "f=1,g=".
	Label(fields []string) (func(automaton.State) string, error)
	// Inquire reads a state's name, a role, or some fields with or without a role.
	Inquire(pattern string) (Inquiry, error)
}

// Inquiry observes a reachability analysis, to explain why no reachable state fits a pattern.
type Inquiry interface {
	Fits(s automaton.State) bool
	// Visit must see every event, with one partner of each view, and every toss.
	Visit(s automaton.State, side automaton.Side, partner automaton.State, toss uint64)
	// Makers lists the rules that could lead to a state that fits.
	Makers(reachable iter.Seq[automaton.State]) []Maker
}

// Maker is a rule that could produce a fitting state. Lacks is a clause that says why it does not.
type Maker struct {
	Rule  int
	Lacks string
}

// Mover is an automaton that can list the changes of role in its rules' text.
type Mover interface {
	// Moves lists, for each rule, the changes of role that its text asks for,
	// whether or not an event ever matches it.
	Moves() []Move
}

// Move is a rule's change of one node's role. A line of a table may have two.
type Move struct {
	Rule     int
	From, To int
}

// Screener is an automaton that can test some of its rules faster than [Rules].Matching tests all.
type Screener interface {
	// MatchesOther reports whether an event matches a rule that is not marked in known, which is by rule.
	MatchesOther(known []bool, s automaton.State, side automaton.Side, partner automaton.State, toss uint64) bool
}
