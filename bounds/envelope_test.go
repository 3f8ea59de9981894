package bounds_test

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/specs"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

func follow(t *testing.T, a automaton.Automaton, n int64, delta, effort float64) *bounds.Envelope {
	in := bounds.Input{N: big.NewInt(n), Share: big.NewRat(7, 10), Majority: 1}
	return spectest.Must(bounds.Follow(t.Context(), a, in, bounds.Options{Delta: delta, Effort: effort}))(t)
}

func TestEnvelopeAgainstExactLaw(t *testing.T) {
	t.Parallel()
	var lowers, uppers, failures int
	for seed := range spectest.Size(150, 600) {
		spec := spectest.Parse(t, spectest.Seeded(seed).AnyTable(2+seed%3))
		for model, n := range map[automaton.Model]int{automaton.Async: 6, automaton.Sync: 4} {
			a := spectest.Build(t, spec, float64(n), model)
			r := follow(t, a, int64(n), []float64{0.1, 0.5, 0.9}[seed/3%3], 0.005)
			ones := r.Count(1).Int64()
			law := spectest.NewTwin(t, a, n, int(ones))
			hold := func(claim string, count *int, chance float64) {
				if *count++; chance > r.Delta+1e-9 {
					t.Errorf("seed %d, %s: the %s is broken with probability %g > %g", seed, model, claim, chance, r.Delta)
				}
			}
			if r.Lower != nil {
				hold("lower bound", &lowers, law.Below(int(r.Lower.Calls)))
			}
			if r.Upper != nil && r.Upper.Calls < 100 {
				hold("upper bound", &uppers, 1-law.Below(int(r.Upper.Calls)+1))
			}
			if r.Failure != nil {
				hold("failure", &failures, spectest.Must(exact.Solve(t.Context(), a, exact.Problem{N: int64(n), Ones: ones}))(t).PConsensus)
			}
		}
	}
	if min(lowers, uppers, failures) < 5 {
		t.Errorf("tried only %d lower bounds, %d upper bounds and %d failures", lowers, uppers, failures)
	}
}

// holdEnvelope holds both sides and the ranges against runs, and reports whether there was an upper bound.
func holdEnvelope(t *testing.T, name string, a automaton.Automaton, r *bounds.Envelope, trials int) bool {
	n, delta := r.N.Int64(), r.Delta
	c := sim.Config{N: n, Ones: r.Count(1).Int64(), Engine: sim.Counts, MaxTime: 3*r.Time + 30}
	var below, above, outside int
	for i := range trials {
		cost := math.Inf(1)
		if r.Lower != nil || r.Upper != nil || r.Failure != nil {
			if trial := spectest.Must(sim.RunTrial(t.Context(), a, c, i))(t); trial.Communications != nil {
				cost = numeral.Float(trial.Communications)
			}
		}
		if r.Lower != nil && cost < r.Lower.Calls || r.Failure != nil && !math.IsInf(cost, 1) {
			below++
		}
		if r.Upper != nil && cost > r.Upper.Calls {
			above++
		}
		if k := i * len(r.Steps) / trials; len(r.Steps) > 0 {
			steps := int64(r.Moment(k))
			if a.Model() == automaton.Async {
				steps = sample.New(uint64(i)).Binomial(1<<60, r.Moment(k)*float64(n)/(1<<60))
			}
			if !r.Holds(k, spectest.Must(sim.Census(t.Context(), a, c, i, steps))(t)) {
				outside++
			}
		}
	}
	if min(stats.BinomialTail(max(below, above), trials, delta), stats.BinomialTail(outside, trials, r.Risks[len(r.Steps)])) < 10*spectest.Alarm {
		t.Errorf("%s, %s, n = %d, δ = %g: of %d runs, %d are below, %d above and %d outside the envelope", name, a.Model(), n, delta, trials, below, above, outside)
	}
	return r.Upper != nil
}

func TestEnvelopeAgainstEngines(t *testing.T) {
	spectest.Slow(t)
	for _, c := range []struct {
		model         automaton.Model
		n             int64
		specs, trials int
	}{{automaton.Async, 500, spectest.Size(30, 150), 40}, {automaton.Async, 1e5, spectest.Size(10, 50), 12}, {automaton.Sync, 300, spectest.Size(50, 200), 40}, {automaton.Sync, 1e12, spectest.Size(50, 200), 20}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			uppers := 0
			for seed := range c.specs {
				a := spectest.Build(t, spectest.Parse(t, spectest.Seeded(seed).Spec()), float64(c.n), c.model)
				if holdEnvelope(t, fmt.Sprint("seed ", seed), a, follow(t, a, c.n, []float64{0.5, 0.05}[seed%2], 0.03), c.trials) {
					uppers++
				}
			}
			if uppers == 0 && c.specs >= 30 {
				t.Error("no spec had an upper bound")
			}
		})
	}
}

// The bounds of these protocols are close, so a small fault shows.
func TestEnvelopeOfWorkingProtocols(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	for _, name := range []string{"three-state", "four-state", "two-choices", "quiet-blank", "sync-three-state"} {
		for _, delta := range []float64{0.5, 0.05} {
			if a := spectest.Build(t, spectest.Load(t, name), 2e4, ""); !holdEnvelope(t, name, a, follow(t, a, 2e4, delta, 0.03), spectest.Size(40, 400)) {
				t.Errorf("%s has no upper bound", name)
			}
		}
	}
}

// The quantiles are measured, over 1,000 trials.
func TestEnvelopeIsClose(t *testing.T) {
	t.Parallel()
	for name, quantiles := range map[string][2]float64{"three-state": {16.7, 23}, "four-state": {17.6, 26}, "three-majority": {24.1, 31}, "sync-three-state": {26.7, 37}} {
		r := follow(t, spectest.Build(t, spectest.Load(t, name), 1e6, ""), 1e6, 0.01, 1)
		if r.Lower == nil || r.Upper == nil || r.Lower.Calls < 0.8e6*quantiles[0] || r.Upper.Calls > 1.4e6*quantiles[1] {
			t.Errorf("%s: %+v to %+v", name, r.Lower, r.Upper)
		}
	}
}

func TestThePapersProtocolIsProvedCheaper(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	at := func(name string) *bounds.Envelope {
		return follow(t, spectest.Build(t, spectest.Load(t, name), 1e15, ""), 1e15, 0.01, 1)
	}
	if upper, lower := at("fhpr-sync").Upper, at("sync-three-state").Lower; upper == nil || upper.Calls >= lower.Calls {
		t.Errorf("fhpr-sync has %+v, and sync-three-state %+v", upper, lower)
	}
}

func TestEnvelopeInOrder(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const n = 1_000_000
	a := spectest.Must(spectest.Must(spectest.Load(t, "average-and-conquer").Build(specs.Settings{N: n, Set: map[string]string{"m": "11"}}))(t).Automaton())(t)
	r := follow(t, a, n, 0.01, 0.3)
	if r.Order == nil || !holdEnvelope(t, "m = 11", a, r, 10) {
		t.Errorf("the order is %v, and it ended as %s", r.Order, r.Ended)
	}
}
