package exact_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim/exact"
)

func TestReferenceCasesWithConditions(t *testing.T) {
	for _, c := range conditionCases(t) {
		for _, want := range c.Exact {
			a := spectest.Build(t, spectest.Load(t, c.Name), float64(want.N), c.Model)
			got := solve(t, a, want.N, want.Ones)
			if got.Configurations != want.Configurations || math.Abs(got.PConsensus-want.PConsensus) > 1e-9 || math.Abs(*got.MeanCommunications / *want.Mean - 1) > 1e-9 {
				t.Errorf("%s: got %+v with the mean %g, want %+v with %g", c.Name, got, *got.MeanCommunications, want, *want.Mean)
			}
		}
	}
}

func TestConditionsAgainstTheTwin(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const calls = 400
	var compared, slow int
	for seed := range spectest.Size(120, 600) {
		spec := spectest.Conditioned(t, seed, "1")
		for model, n := range map[automaton.Model]int{automaton.Async: 4 + seed%2, automaton.Sync: 4} {
			a := spectest.Build(t, spec, float64(n), model)
			p := exact.Problem{N: int64(n), Ones: int64(1 + seed/2%2)}
			got, err := exact.Solve(t.Context(), a, p)
			if errors.Is(err, automaton.ErrLimit) {
				continue // nobody is counted for a while
			}
			if err != nil {
				t.Fatal(err)
			}
			if certain := spectest.Must(exact.Decide(t.Context(), a, p))(t).Certain; certain != (got.PConsensus > 1-1e-9) {
				t.Errorf("seed %d, %s: certain is %t at P = %g", seed, model, certain, got.PConsensus)
			}
			if got.MeanTime != nil && (*got.MeanTime > 4 || *got.MeanCommunications > 12) {
				slow++ // for the twin's horizon
				continue
			}
			var chance, sum float64
			for k, p := range spectest.NewTwin(t, a, n, int(p.Ones)).Law(calls) {
				chance += p
				sum += float64(k) * p
			}
			compared++
			if math.Abs(chance-got.PConsensus) > 1e-4 {
				t.Errorf("seed %d, %s: P = %g, and the twin has %g", seed, model, got.PConsensus, chance)
			} else if got.MeanCommunications != nil && math.Abs(sum/chance-*got.MeanCommunications) > 1e-2 {
				t.Errorf("seed %d, %s: the mean is %g, and the twin has %g", seed, model, *got.MeanCommunications, sum/chance)
			}
		}
	}
	if compared < 4*slow {
		t.Errorf("compared only %d chains, and %d were too slow", compared, slow)
	}
}

// Two nodes that agree change sides together. So the goal is met at every moment, and by no bit for good.
func TestEitherNeedsOneAndTheSameBit(t *testing.T) {
	const flips = `
states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}}
initial: {0: A, 1: B}
goal: {winner: either}
interactions: [2A -> 2B, %s]`
	forever := spectest.Build(t, spectest.Parse(t, fmt.Sprintf(flips, "2B -> 2A")), 2, "")
	if got := solve(t, forever, 2, 0); got.PConsensus != 0 || got.Configurations != 2 {
		t.Errorf("got %+v, want no consensus among 2 configurations", got)
	}
	once := spectest.Build(t, spectest.Parse(t, fmt.Sprintf(flips, "2B -> 2C")), 2, "")
	if got := solve(t, once, 2, 0); math.Abs(*got.MeanCommunications-1) > 1e-9 || math.Abs(*got.MeanTime-0.5) > 1e-9 {
		t.Errorf("got %g calls in time %g, want the one call that changes sides", *got.MeanCommunications, *got.MeanTime)
	}
}

// conditionCases lists the reference cases with a start or a goal. All are async.
func conditionCases(t *testing.T) (cases []spectest.Case) {
	t.Helper()
	var all map[string][]spectest.Exact
	if err := json.Unmarshal(spectest.Must(os.ReadFile(spectest.Data("conditions/expected.json")))(t), &all); err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.Sorted(maps.Keys(all)) {
		cases = append(cases, spectest.Case{Name: spectest.Data("conditions/" + name + ".yaml"), Model: automaton.Async, Exact: all[name]})
	}
	return cases
}
