package exact_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

func solve(t testing.TB, a automaton.Automaton, n, ones int64) *exact.Solution {
	t.Helper()
	return spectest.Must(exact.Solve(t.Context(), a, exact.Problem{N: n, Ones: ones}))(t)
}

func TestReferenceCases(t *testing.T) {
	for _, c := range append(spectest.Cases(t), spectest.ChanceCases(t)...) {
		a := spectest.Build(t, spectest.Load(t, c.Name), 10, c.Model)
		for _, want := range c.Exact {
			got := solve(t, a, want.N, want.Ones)
			if got.Configurations != want.Configurations || math.Abs(got.PConsensus-want.PConsensus) > 1e-12 || got.PError > 1e-9 ||
				(got.MeanCommunications == nil) != (want.Mean == nil) {
				t.Errorf("%s, %s: got %+v, want %+v", c.Name, c.Model, got, want)
			} else if want.Mean != nil && (math.Abs(*got.MeanCommunications / *want.Mean - 1) > 1e-10 || got.MeanCommunicationsError > 1e-5**want.Mean) {
				t.Errorf("%s, %s, n = %d: mean %v ± %g, want %v", c.Name, c.Model, want.N, *got.MeanCommunications, got.MeanCommunicationsError, *want.Mean)
			}
		}
	}
}

// Three-state from (a, b) ends in B with the chance that a fair coin shows a
// heads before b tails, so the error bound can be held against the truth.
func threeStateChance(a, b int64) float64 {
	sum := new(big.Int)
	for k := a; k < a+b; k++ {
		sum.Add(sum, new(big.Int).Binomial(a+b-1, k))
	}
	return math.Ldexp(numeral.Float(sum), int(1-a-b))
}

func TestErrorBoundsHoldTheTruth(t *testing.T) {
	threeState := spectest.Build(t, spectest.Load(t, "three-state"), 10, "")
	if s, want := solve(t, threeState, 150, 80), threeStateChance(70, 80); math.Abs(s.PConsensus-want) > s.PError || s.PError > 1e-9 {
		t.Errorf("three-state: %v ± %g, want %v", s.PConsensus, s.PError, want)
	}

	// With the initial states swapped, consensus is very unlikely, and is still
	// found to many digits.
	swapped := spectest.Build(t, spectest.Parse(t, `
states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}}
initial: {0: B, 1: A}
interactions: [A + B -> A + U, B + A -> B + U, A + U -> A + A, B + U -> B + B]`), 10, "")
	if s, want := solve(t, swapped, 120, 115), threeStateChance(115, 5); math.Abs(s.PConsensus-want) > s.PError || s.PError > 1e-6*want {
		t.Errorf("swapped: %v ± %g, want %v", s.PConsensus, s.PError, want)
	}

	// The voter model is a fair walk that moves with chance 2k(n−k)/(n(n−1)).
	const n, ones = 2000, 1200
	want := 0.0
	for k := 1.0; k < n; k++ {
		visits := 2 * min(k, ones) * (n - max(k, ones)) / n
		want += visits * k / ones * n * (n - 1) / (2 * k * (n - k))
	}
	s := solve(t, spectest.Build(t, spectest.Load(t, "voter"), n, ""), n, ones)
	if math.Abs(s.PConsensus-0.6) > s.PError || math.Abs(*s.MeanCommunications-want) > s.MeanCommunicationsError || s.MeanCommunicationsError > 1e-6*want {
		t.Errorf("voter: %v ± %g and %v ± %g, want 0.6 and %v", s.PConsensus, s.PError, *s.MeanCommunications, s.MeanCommunicationsError, want)
	}
}

// The chain and the engines check each other, on cost and on time.
func TestAgainstSimulation(t *testing.T) {
	spectest.Slow(t)
	const n, ones, trials = 5, 3, 1500
	compared := 0
	for seed := range 120 {
		spec := spectest.Parse(t, spectest.Seeded(seed).AnyTable(3+seed%2))
		for _, model := range spectest.Models {
			a := spectest.Build(t, spec, n, model)
			want := solve(t, a, n, ones)
			if want.PConsensus < 0.2 || *want.MeanTime > 15 {
				continue
			}
			var costs, times []float64
			undecided := 0
			config := sim.Config{N: n, Ones: ones, Seed: 1, MaxTime: 400, Engine: []sim.Engine{sim.Nodes, sim.Counts}[seed/2%2]}
			err := sim.Run(t.Context(), a, config, trials, 0, func(trial sim.Trial) {
				switch trial.Outcome {
				case sim.Consensus:
					costs, times = append(costs, numeral.Float(trial.Communications)), append(times, trial.Time)
				case sim.Timeout:
					undecided++
				}
			})
			if err != nil {
				t.Fatal(err)
			}
			if undecided > 0 {
				continue
			}
			compared++
			p := math.Round(want.PConsensus*1e9) / 1e9
			cost, costErr := stats.Mean(costs)
			time, timeErr := stats.Mean(times)
			if spectest.Fit([]int{len(costs), trials - len(costs)}, []float64{p, 1 - p}) < spectest.Alarm ||
				math.Abs(cost-*want.MeanCommunications) > 4.5*costErr+1e-9 || math.Abs(time-*want.MeanTime) > 4.5*timeErr+1e-9 {
				t.Errorf("seed %d, %s: measured %d of %d, cost %g, time %g; exact %g, %g, %g",
					seed, model, len(costs), trials, cost, time, p, *want.MeanCommunications, *want.MeanTime)
			}
		}
	}
	if compared < 25 {
		t.Errorf("only %d specs were compared", compared)
	}
}

func TestDecide(t *testing.T) {
	decide := func(name string, n, ones int64) *exact.Decision {
		return spectest.Must(exact.Decide(t.Context(), spectest.Build(t, spectest.Load(t, name), 10, ""), exact.Problem{N: n, Ones: ones}))(t)
	}
	for n := int64(2); n <= 20; n++ {
		for ones := range n + 1 {
			if certain := decide("four-state", n, ones).Certain; certain == (2*ones == n) {
				t.Errorf("four-state with %d ones of %d: certain = %t", ones, n, certain)
			}
		}
	}
	// The lone A must blank both B.
	if run := decide("three-state", 3, 2).Run; len(run) != 3 || run[2].Events[0].From[0] != "A" || run[2].Configuration[1] != (exact.Pile{State: "U", Nodes: 2}) {
		t.Errorf("three-state: run %+v", run)
	}
}

func TestLimit(t *testing.T) {
	for _, name := range []string{"three-state", "turn-taking"} {
		_, err := exact.Solve(t.Context(), spectest.Build(t, spectest.Load(t, name), 10, ""), exact.Problem{N: 500, Ones: 300, MaxConfigurations: 1000})
		if !errors.Is(err, automaton.ErrLimit) {
			t.Errorf("%s: got %v, want a limit error", name, err)
		}
	}
}

func BenchmarkThreeState1000(b *testing.B) {
	a := spectest.Build(b, spectest.Load(b, "three-state"), 1000, "")
	for b.Loop() {
		s := solve(b, a, 1000, 520)
		if want := threeStateChance(480, 520); math.Abs(s.PConsensus-want) > s.PError {
			b.Fatalf("got %v ± %g, want %v", s.PConsensus, s.PError, want)
		}
		b.ReportMetric(s.PError*1e9, "error/1e-9")
	}
}

// slow-majority is certain, and takes for ever.
func TestSlowChains(t *testing.T) {
	a := spectest.Build(t, spectest.Load(t, "slow-majority"), 10, "")
	for n, want := range map[int64]float64{19: 1.037e16, 24: 1.38097e15} {
		s := solve(t, a, n, n/2+1)
		if s.PConsensus != 1 || s.PError != 0 || math.Abs(*s.MeanCommunications/want-1) > 5e-4 || s.MeanCommunicationsError > 1e-9*want {
			t.Errorf("n = %d: P = %v ± %g, mean %v ± %g, want %g", n, s.PConsensus, s.PError, *s.MeanCommunications, s.MeanCommunicationsError, want)
		}
	}
	if s := solve(t, a, 201, 101); s.PConsensus != 1 || !s.MeansOutOfReach {
		t.Errorf("a mean beyond 10^308 gives %+v", s)
	}
}

func TestConsensusThatCostsNothing(t *testing.T) {
	s := solve(t, spectest.Build(t, spectest.Load(t, "zero-delta"), 10, ""), 4, 4)
	if math.Abs(s.PConsensus-1./3) > s.PError+1e-16 || *s.MeanCommunications != 0 || s.MeanCommunicationsError != 0 {
		t.Errorf("got %+v, want 1/3 at no cost", s)
	}
}

// docs/protocols.md sets these beside polls that take no time. Those make a
// birth-and-death chain, in which a node asks others with replacement.
func TestPollsTakeTime(t *testing.T) {
	if !spectest.Long() {
		t.Skip("it solves a chain of 12 states, so it is among the long tests")
	}
	const n, ones = 10, 7
	for name, c := range map[string]struct {
		switches      func(against float64) float64
		ours, instant string
	}{
		"two-choices":    {func(x float64) float64 { return x * x }, "0.933", "0.910"},
		"three-majority": {func(x float64) float64 { return x * x * (3 - 2*x) }, "0.880", "0.826"},
	} {
		below, all, odds := 0.0, 0.0, 1.0
		for k := 1.0; k <= n; k++ {
			if all += odds; k == ones {
				below = all
			}
			odds *= k * c.switches((n-k)/(n-1)) / ((n - k) * c.switches(k/(n-1)))
		}
		ours := solve(t, spectest.Build(t, spectest.Load(t, name), n, ""), n, ones).PConsensus
		if got := fmt.Sprintf("%.3f %.3f", ours, below/all); got != c.ours+" "+c.instant {
			t.Errorf("%s: got %s", name, got)
		}
	}
}
