package specs

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// pair is a caller and a responder, or an idle state and 0.
type pair [2]automaton.State

// outcome is what the lines say about one pair or one idle state. Each possible result is a way, and a toss is the
// index of a way. If the ways' chances sum to less than 1, one further toss changes nothing.
type outcome struct {
	ways   []way
	tosses []automaton.Toss
	// exactRest is 1 minus the chances that are fractions, kept exact so that rounding hides neither an excess nor a
	// remainder. inexact is the sum of the other chances.
	exactRest *big.Rat
	inexact   reals.Real
}

func sortedPairs(outcomes map[pair]outcome) []pair {
	return slices.SortedFunc(maps.Keys(outcomes), func(a, b pair) int { return slices.Compare(a[:], b[:]) })
}

// way is one line's result.
type way struct {
	to     pair
	rules  []int // into Spec.Rules; several if lines without a chance repeat
	chance reals.Real
	// sure is set if the line gives no chance.
	sure bool
}

// table is the automaton of a spec in table form.
type table struct {
	startAndGoal
	model   automaton.Model
	names   []string
	index   map[string]automaton.State
	traits  []automaton.Traits
	initial [2]automaton.State
	calls   map[pair]outcome
	idle    map[pair]outcome // keyed by {state, 0}
	lines   []*line          // by rule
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

// listPartners fills listed from the calls.
func (t *table) listPartners() {
	for side := range t.listed {
		t.listed[side] = make([][]automaton.State, len(t.names))
	}
	for _, p := range sortedPairs(t.calls) {
		caller, responder := p[0], p[1]
		t.listed[automaton.Caller][caller] = append(t.listed[automaton.Caller][caller], responder)
		t.listed[automaton.Responder][responder] = append(t.listed[automaton.Responder][responder], caller)
	}
}

// outcome is that of the event in which s plays that side. It has no way if no line names the event.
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
	return t.next(s, side, partner, 0), nil
}

// next is the step of a node in s. A toss is the number of a way, and the one past them changes nothing.
func (t *table) next(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) automaton.State {
	ways := t.outcome(s, side, partner).ways
	switch {
	case toss >= uint64(len(ways)):
		return s
	case side == automaton.Responder:
		return ways[toss].to[1]
	default:
		return ways[toss].to[0]
	}
}

// random reports whether some event can go more than one way.
func (t *table) random() bool {
	for _, outcomes := range []map[pair]outcome{t.calls, t.idle} {
		for _, o := range outcomes {
			if len(o.tosses) > 1 {
				return true
			}
		}
	}
	return false
}

// randomTable is a table in which some line has a chance.
type randomTable struct{ *table }

func (t randomTable) Tosses(s automaton.State, side automaton.Side, partner automaton.State) []automaton.Toss {
	if tosses := t.outcome(s, side, partner).tosses; tosses != nil {
		return tosses
	}
	return lazy.Certain
}

func (t randomTable) NextAfter(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (automaton.State, error) {
	return t.next(s, side, partner, toss), nil
}

// View is the first line that applies, so all unlisted partners are one view.
func (t *table) View(role int, side automaton.Side, partner automaton.State) string {
	if ways := t.outcome(automaton.State(role), side, partner).ways; ways != nil {
		return strconv.Itoa(ways[0].rules[0])
	}
	return ""
}

// Matching lists the lines of the way that a toss takes. A line counts for its caller only.
func (t *table) Matching(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) []int {
	if side == automaton.Responder {
		return nil
	}
	ways := t.outcome(s, side, partner).ways
	if toss >= uint64(len(ways)) {
		return nil
	}
	return ways[toss].rules
}

func (t *table) Lookup(name string) (automaton.State, error) {
	if s, ok := t.index[name]; ok {
		return s, nil
	}
	return 0, fmt.Errorf("unknown state %s; %s", name, words.Suggest(name, t.names))
}
