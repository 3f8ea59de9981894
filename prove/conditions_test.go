package prove_test

import (
	"cmp"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/prove/internal/search"
	"github.com/popbound/popbound/sim/exact"
)

// A proof must hold at each small n, and many of these specs are right for no reason but their start or goal.
func TestProofsUnderConditionsHoldOnTheChain(t *testing.T) {
	t.Parallel()
	var proved, withExtras, withEither int
	for seed := range spectest.Size(300, 1500) {
		a := spectest.Build(t, spectest.Conditioned(t, seed, "1"), 10, automaton.Async)
		net := spectest.Must(everyn.NewNet(t.Context(), a))(t)
		aside := automaton.ConditionsOf(a).Aside().Int64()
		for _, c := range everyn.Cases {
			// The search is asked directly, as prove would try the chain first.
			if spectest.Must(search.Prove(t.Context(), net, []everyn.Case{c}, 1e6))(t).Arguments == nil {
				continue
			}
			proved++
			withExtras += int(min(aside, 1))
			withEither += len(net.Goal(c).Winners) - 1
			for _, in := range smallInputs(c, aside) {
				d, err := exact.Decide(t.Context(), a, exact.Problem{N: aside + in[0] + in[1], Ones: in[1]})
				if err == nil && !d.Certain {
					t.Errorf("seed %d: %+v is proved, and the input %v can fail", seed, c, in)
				}
			}
		}
	}
	if min(proved, withExtras, withEither) < 50 {
		t.Errorf("proved only %d cases, %d with extra nodes and %d for either bit", proved, withExtras, withEither)
	}
}

// These are wrong in ways that random specs seldom are.
func TestNoProofForWhatOnlyItsConditionsSpoil(t *testing.T) {
	for name, text := range map[string]string{
		"a lone input beside an extra node never turns": `
states: {A: {belief: 0}, B: {belief: 1}, Z: {belief: 1}}
initial: {0: A, 1: B}
start: {state: Z, nodes: 1}
goal: {winner: 1}
interactions: [2A -> 2B, B + A -> 2B]`,
		"the one node that counts keeps changing sides": `
states: {A: {belief: 0}, L: {belief: 0, initiates: false}, M: {belief: 1, initiates: false}}
initial: {0: A, 1: A}
start: {state: L, nodes: 1}
goal: {winner: either, exempt: A}
idle: [L -> M, M -> L]`,
	} {
		net := spectest.Must(everyn.NewNet(t.Context(), spectest.Build(t, spectest.Parse(t, text), 10, "")))(t)
		allZeros := everyn.Cases[:1]
		if spectest.Must(search.Prove(t.Context(), net, allZeros, 1e6))(t).Arguments != nil {
			t.Errorf("%s, and that is proved correct", name)
		}
	}
}

// smallInputs lists the nodes by bit of a case's inputs, with up to three of each.
func smallInputs(c everyn.Case, aside int64) (inputs [][2]int64) {
	for major := int64(1); major <= 3; major++ {
		for minor := range major + 1 {
			kind := map[int64]string{0: everyn.NoMinority, major: everyn.Tie}[minor]
			if cmp.Or(kind, everyn.SomeMinority) != c.Minority || aside+major+minor < 2 {
				continue
			}
			var in [2]int64
			in[c.Majority], in[1-c.Majority] = major, minor
			inputs = append(inputs, in)
		}
	}
	return inputs
}
