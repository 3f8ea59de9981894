package bounds_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

// On random specs, every bound must agree with the distribution of the cost in a brute-force chain on named nodes.
func TestAgainstExactLaw(t *testing.T) {
	spectest.Slow(t)
	tried := map[string]int{}
	for seed := range spectest.Size(100, 400) {
		spec := spectest.Parse(t, spectest.Seeded(seed).AnyTable(2+seed%3))
		for model, n := range map[automaton.Model]int{automaton.Async: 6, automaton.Sync: 4} {
			s, delta := analyze(t, spec, float64(n), model), []float64{0.1, 0.5, 0.9}[seed/3%3]
			ones := s.input(7).Count(1).Int64()
			law := spectest.NewTwin(t, s.a, n, int(ones))
			all, _ := bounds.Quick(s.Family, s.r, s.input(7), delta)
			for _, b := range all {
				var chance float64
				if tried[b.Name]++; b.Failure {
					chance = spectest.Must(exact.Solve(t.Context(), s.a, exact.Problem{N: int64(n), Ones: ones}))(t).PConsensus
				} else {
					chance = law.Below(int(b.Value()))
				}
				if chance > b.Delta+1e-9 {
					t.Errorf("seed %d, %s: %s = %g is undercut with probability %g > %g", seed, model, b.Name, b.Value(), chance, b.Delta)
				}
			}
		}
	}
	for _, name := range []string{"untouched", "contact", "coupon", "density", "rounds"} {
		if tried[name] < 5 {
			t.Errorf("%s was tried only %d times", name, tried[name])
		}
	}
}

// holdAgainstRuns returns how many claims with a Guarantee it tried.
func holdAgainstRuns(t *testing.T, s subject, trials int) (guarantees int) {
	const delta = 0.2
	all, _ := bounds.Quick(s.Family, s.r, s.input(7), delta)
	c := sim.Config{N: s.n.Int64(), Ones: s.input(7).Count(1).Int64(), Engine: sim.Counts, MaxTime: 30}
	judge := func(claim string, below int, delta float64) {
		if stats.BinomialTail(below, trials, delta) < 10*spectest.Alarm {
			t.Errorf("%s, n = %d: %d of %d runs undercut %s", s.Model, c.N, below, trials, claim)
		}
	}
	costs := make([]float64, trials)
	for i := range costs {
		costs[i] = math.Inf(1)
		if trial := spectest.Must(sim.RunTrial(t.Context(), s.a, c, i))(t); trial.Communications != nil {
			costs[i] = numeral.Float(trial.Communications)
		}
	}
	for _, b := range all {
		judge(b.Name, len(slices.DeleteFunc(slices.Clone(costs), func(cost float64) bool { return cost >= b.Value() })), b.Delta)
		if g, short := b.Derivation.Guarantee, 0; g != nil {
			for i := range trials {
				counts := spectest.Must(sim.Census(t.Context(), s.a, c, i, int64(g.Steps)))(t)
				if slices.ContainsFunc(g.Counts, func(want bounds.StateCount) bool {
					return float64(counts[spectest.Must(s.a.Lookup(want.State))(t)]) < want.Nodes
				}) {
					short++
				}
			}
			judge(b.Name+"'s counts", short, g.Delta)
			guarantees++
		}
	}
	return guarantees
}

// At sizes that no chain reaches, the bounds and the counts that they rely on must agree with simulated runs.
func TestAgainstCountEngines(t *testing.T) {
	spectest.Slow(t)
	for _, c := range []struct {
		model         automaton.Model
		n             float64
		specs, trials int
	}{{automaton.Async, 1e4, spectest.Size(20, 60), 20}, {automaton.Async, 1e6, spectest.Size(5, 24), 8}, {automaton.Async, 1e9, spectest.Size(1, 6), 6}, {automaton.Sync, 1e3, spectest.Size(60, 150), 30}, {automaton.Sync, 1e9, spectest.Size(60, 150), 30}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			guarantees := 0
			for seed := range c.specs {
				guarantees += holdAgainstRuns(t, analyze(t, spectest.Parse(t, spectest.Seeded(seed).AnyTable(3+seed%3)), c.n, c.model), c.trials)
			}
			if guarantees < c.specs/6 {
				t.Errorf("the density lemma was used only %d times", guarantees)
			}
		})
	}
}
