package sim_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Wide counters make the engines renumber their states and outgrow their caches.
// The default engine and the two named ones must agree on a sum over the nodes.
func TestWideSpecsAgreeInLaw(t *testing.T) {
	spectest.Slow(t)
	for seed := range spectest.Size(16, 80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			dice := spectest.Seeded(seed)
			spec, model := spectest.Parse(t, dice.Wide([]string{"7", "300", "100000"}[dice(3)])), spectest.Models[seed%2]
			n := []int64{2, 17, 90}[dice(3)]
			a, steps := spectest.Build(t, spec, float64(n), model), map[automaton.Model]int64{automaton.Async: 6 * n, automaton.Sync: 12}[model]
			config := sim.Config{N: n, Ones: n * 2 / 3, MaxTime: 100}
			var reference []float64
			for i, engine := range []sim.Engine{sim.Nodes, sim.Counts, spectest.Must(config.Resolve(a))(t).Engine} {
				sums := make([]float64, 150)
				for number := range sums {
					config.Engine, config.Seed = engine, uint64(i)
					for s, k := range spectest.Must(sim.Census(t.Context(), a, config, number, steps))(t) {
						sums[number] += float64(uint64(s) * uint64(k))
					}
				}
				if reference == nil {
					reference = sums
				}
				if p := sameLaw(reference, sums); p < spectest.Alarm {
					t.Errorf("%s, n = %d: the %s engine differs from the node engine (p = %g)", model, n, engine, p)
				}
			}
		})
	}
}

// Every call keeps the sum of the values, in whatever way an engine copes with
// 100,000 of them.
func TestAveragingKeepsItsSum(t *testing.T) {
	spectest.Slow(t)
	const top = 100_000
	spec := spectest.Load(t, "averaging")
	a := spectest.Must(spectest.Must(spec.Build(specs.Settings{N: 10, Set: map[string]string{"m": fmt.Sprint(top)}}))(t).Automaton())(t)
	for _, c := range []sim.Config{{N: 17}, {N: 20_000, Engine: sim.Nodes}, {N: 20_000, Engine: sim.Counts}} {
		c.Ones, c.MaxTime = c.N*2/3, 100
		sum := int64(0)
		for s, k := range spectest.Must(sim.Census(t.Context(), a, c, 0, 10*c.N))(t) {
			sum += int64(s) * k
		}
		if sum != c.Ones*top {
			t.Errorf("%+v: the sum is %d, want %d", c, sum, c.Ones*top)
		}
	}
}

// Averaging halves the expected sum of squares about the mean at a known pace, but for
// rounding. At this size the count engine leaves out rare states, and merges pairs.
func TestAveragingAgainstClosedForm(t *testing.T) {
	t.Parallel()
	const n, m, time = 10_000_000, 500, 2
	a := spectest.Must(spectest.Must(spectest.Load(t, spectest.Data("faults/averaging.yaml")).Build(specs.Settings{N: n, Set: map[string]string{"m": fmt.Sprint(m)}}))(t).Automaton())(t)
	var variance stats.Running
	for trial := range spectest.Size(2, 20) {
		var sum, squares float64
		for s, k := range spectest.Must(sim.Census(t.Context(), a, sim.Config{N: n, Ones: n / 2, Engine: sim.Counts, MaxTime: time}, trial, time*n))(t) {
			sum, squares = sum+float64(k)*float64(s), squares+float64(k)*(float64(s)-m/2)*(float64(s)-m/2)
		}
		if variance.Add(squares / n); sum != n*m/2 {
			t.Errorf("the values add up to %g", sum)
		}
	}
	// Rounding adds at most ¼.
	if want := m * m / 4 * math.Exp(-time); math.Abs(variance.Mean-want) > 0.25+7*max(variance.StdErr(), 1) {
		t.Errorf("the variance is %g ± %g, not %g", variance.Mean, variance.StdErr(), want)
	}
}
