package specs

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/words"
)

type pair [2]automaton.State

// outcome is the result of the lines that speak of one pair or one idle state.
type outcome struct {
	to    pair
	rules []int // into Spec.Rules
}

// table is the automaton of a spec in table form.
type table struct {
	model   automaton.Model
	names   []string
	index   map[string]automaton.State
	traits  []automaton.Traits
	initial [2]automaton.State
	calls   map[pair]outcome
	idle    map[pair]outcome // keyed by {state, 0}
	// listed has, by side and state, the partners that some line gives it.
	listed [2][][]automaton.State
}

func (t *table) Model() automaton.Model          { return t.model }
func (t *table) Size() uint64                    { return uint64(len(t.names)) }
func (t *table) Initial(bit int) automaton.State { return t.initial[bit] }
func (t *table) Roles() []string                 { return t.names }
func (t *table) Name(s automaton.State) string   { return t.names[s] }

func (t *table) Traits(s automaton.State) (automaton.Traits, error) { return t.traits[s], nil }

func (t *table) Listed(s automaton.State, side automaton.Side) []automaton.State {
	return t.listed[side][s]
}

func (t *table) listPartners() {
	t.listed = [2][][]automaton.State{make([][]automaton.State, len(t.names)), make([][]automaton.State, len(t.names))}
	for _, p := range slices.SortedFunc(maps.Keys(t.calls), func(a, b pair) int { return slices.Compare(a[:], b[:]) }) {
		for side, s := range p {
			t.listed[side][s] = append(t.listed[side][s], p[1-side])
		}
	}
}

func (t *table) outcome(s automaton.State, side automaton.Side, partner automaton.State) outcome {
	switch side {
	case automaton.Caller:
		return t.calls[pair{s, partner}]
	case automaton.Responder:
		return t.calls[pair{partner, s}]
	}
	return t.idle[pair{s}]
}

func (t *table) Next(s automaton.State, side automaton.Side, partner automaton.State) (automaton.State, error) {
	o := t.outcome(s, side, partner)
	switch {
	case o.rules == nil:
		return s, nil
	case side == automaton.Responder:
		return o.to[1], nil
	}
	return o.to[0], nil
}

// View is the line that applies, so all unlisted partners are one view.
func (t *table) View(role int, side automaton.Side, partner automaton.State) string {
	if rules := t.matching(automaton.State(role), side, partner); rules != nil {
		return strconv.Itoa(rules[0])
	}
	return ""
}

func (t *table) matching(s automaton.State, side automaton.Side, partner automaton.State) []int {
	return t.outcome(s, side, partner).rules
}

func (t *table) Lookup(name string) (automaton.State, error) {
	if s, ok := t.index[name]; ok {
		return s, nil
	}
	return 0, fmt.Errorf("unknown state %s; %s", name, words.Suggest(name, t.names))
}
