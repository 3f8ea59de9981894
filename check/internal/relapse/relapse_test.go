package relapse

import (
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim/exact"
)

// The exact chain is the twin: where consensus is said not to last, it has probability 0.
func TestRelapseAgreesWithTheChain(t *testing.T) {
	spectest.Slow(t)
	shown := map[automaton.Model]int{}
	for seed := range spectest.Size(1500, 30_000) {
		dice := spectest.Seeded(seed)
		text, model, n := dice.Spec(), spectest.Models[dice(2)], int64(2+dice(3))
		a := spectest.Build(t, spectest.Parse(t, text), float64(n), model)
		analysis, err := reach.Analyze(t.Context(), a, reach.Options{})
		if err != nil {
			continue
		}
		for ones := range n + 1 {
			majority := 0
			if 2*ones > n {
				majority = 1
			}
			if Rules(t.Context(), analysis, majority, n) == nil {
				continue
			}
			s, err := exact.Solve(t.Context(), a, exact.Problem{N: n, Ones: ones, MaxConfigurations: 2000})
			if err != nil {
				continue
			}
			shown[model]++
			if s.PConsensus > 0 {
				t.Fatalf("%s, n = %d with %d ones: consensus has probability %g in\n%s", model, n, ones, s.PConsensus, text)
			}
		}
	}
	if shown[automaton.Async] < 50 || shown[automaton.Sync] < 50 {
		t.Errorf("too few relapses were shown: %v", shown)
	}
}

func TestRelapseAtTheEdges(t *testing.T) {
	const (
		// Two nodes in B and C rest, and three cannot.
		crowd = "states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}}\ninitial: {0: A, 1: B}\n" +
			"interactions: [B + B -> A + B, C + C -> A + C, A + B -> C + B]"
		// In a sync round of two, Q is sure to be called.
		watched = "model: sync\nstates: {A: {belief: 0}, B: {belief: 1}, Q: {belief: 1, initiates: false}}\ninitial: {0: Q, 1: B}\n" +
			"idle: [Q -> A, B -> A]"
	)
	for _, c := range []struct {
		spec     string
		majority int
		n        int64
		shown    bool
	}{{crowd, 1, 2, false}, {crowd, 1, 3, true}, {crowd, 0, 3, false}, {watched, 1, 2, false}, {watched, 1, 3, true}} {
		a := spectest.Build(t, spectest.Parse(t, c.spec), float64(c.n), "")
		analysis := spectest.Must(reach.Analyze(t.Context(), a, reach.Options{}))(t)
		if rules := Rules(t.Context(), analysis, c.majority, c.n); (rules != nil) != c.shown {
			t.Errorf("majority %d at n = %d: the rules are %v in\n%s", c.majority, c.n, rules, c.spec)
		}
	}
}
