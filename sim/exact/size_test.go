package exact

import (
	"errors"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
)

// The chain itself is the twin: no chain that fits may be refused.
func TestLeastSizeIsAtMostTheSize(t *testing.T) {
	telling := map[automaton.Model]int{}
	for seed := range spectest.Size(300, 5000) {
		dice := spectest.Seeded(seed)
		model, n := spectest.Models[dice(2)], int64(4+dice(12))
		a := spectest.Build(t, spectest.Parse(t, dice.Spec()), float64(n), model)
		p := Problem{N: n, Ones: int64(dice(int(n) + 1)), MaxConfigurations: 1000}
		c, err := build(t.Context(), a, p)
		if err != nil {
			continue
		}
		size := len(c.keys)
		if c.sync {
			size = len(c.to)
		}
		minimum := minSize(t.Context(), a, p, []int{5, sampleSize}[dice(2)])
		if minimum > float64(size) {
			t.Errorf("seed %d: the size is %d, and the bound %g", seed, size, minimum)
		}
		if size > 5 && 3*minimum > float64(size) {
			telling[model]++
		}
	}
	if telling[automaton.Async] < 5 || telling[automaton.Sync] < 5 {
		t.Errorf("too few bounds are near the size: %v", telling)
	}
}

func TestAChainFarOverTheLimitIsNotBuilt(t *testing.T) {
	for name, n := range map[string]int64{"three-state": 4000, "four-state": 100_000, "average-and-conquer": 200, "sync-three-state": 1000} {
		a := spectest.Build(t, spectest.Load(t, name), float64(n), "")
		err := refuseEarly(t.Context(), a, Problem{N: n, Ones: n * 7 / 10})
		if !errors.Is(err, automaton.ErrLimit) || !strings.Contains(err.Error(), "at least") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// The voter model's chain is a line of n + 1 configurations, for which the bound is tight.
func TestAChainAtTheLimitIsSolved(t *testing.T) {
	a := spectest.Build(t, spectest.Load(t, "voter"), 1024, "")
	p := Problem{N: 1024, Ones: 512, MaxConfigurations: 1025}
	spectest.Must(Solve(t.Context(), a, p))(t)
	p.MaxConfigurations--
	if refuseEarly(t.Context(), a, p) == nil {
		t.Error("one configuration too many is not foreseen")
	}
}
