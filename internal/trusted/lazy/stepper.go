package lazy

import (
	"slices"

	"github.com/popbound/popbound/automaton"
)

// Stepper gives one interface to the events of automata with and without chance.
type Stepper struct {
	a       automaton.Automaton
	random  automaton.Random
	results []Result[automaton.State]
}

// Result is where an event can take a node.
type Result[T any] struct {
	To     T
	Chance float64
}

// NewStepper works on any automaton.
func NewStepper(a automaton.Automaton) *Stepper {
	random, _ := a.(automaton.Random)
	return &Stepper{a: a, random: random, results: make([]Result[automaton.State], 1)}
}

// Random reports whether the automaton has chance.
func (st *Stepper) Random() bool { return st.random != nil }

// Certain is the list of tosses of an event without chance.
var Certain = []automaton.Toss{{Chance: 1}}

// Tosses is like automaton.Random.Tosses, for any automaton.
func (st *Stepper) Tosses(s automaton.State, side automaton.Side, partner automaton.State) []automaton.Toss {
	if st.random == nil {
		return Certain
	}
	return st.random.Tosses(s, side, partner)
}

// NextAfter is like automaton.Random.NextAfter, for any automaton.
func (st *Stepper) NextAfter(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (automaton.State, error) {
	if st.random == nil {
		return st.a.Next(s, side, partner)
	}
	return st.random.NextAfter(s, side, partner, toss)
}

// Results lists each next state of a node once. The list is good until the next call.
func (st *Stepper) Results(s automaton.State, side automaton.Side, partner automaton.State) (_ []Result[automaton.State], err error) {
	if st.random == nil {
		st.results[0].Chance = 1
		st.results[0].To, err = st.a.Next(s, side, partner)
		return st.results, err
	}
	st.results = st.results[:0]
	for _, toss := range st.random.Tosses(s, side, partner) {
		next, err := st.random.NextAfter(s, side, partner, toss.ID)
		if err != nil {
			return nil, err
		}
		st.results = merge(st.results, next, toss.Chance)
	}
	return st.results, nil
}

// merge adds a result to a list that has each result once. Rounding takes no sum above 1.
func merge[T comparable](results []Result[T], to T, chance float64) []Result[T] {
	i := slices.IndexFunc(results, func(r Result[T]) bool { return r.To == to })
	if i < 0 {
		return append(results, Result[T]{to, chance})
	}
	results[i].Chance = min(results[i].Chance+chance, 1)
	return results
}

// Stays reports whether an event surely leaves a node as it is.
func (st *Stepper) Stays(s automaton.State, side automaton.Side, partner automaton.State) bool {
	results, err := st.Results(s, side, partner)
	return err == nil && len(results) == 1 && results[0].To == s
}
