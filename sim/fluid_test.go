package sim_test

import (
	"fmt"
	"math"
	"math/big"
	"reflect"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
)

// costsOf has the calls per node of each trial, and +Inf without consensus.
func costsOf(t *testing.T, a automaton.Automaton, c sim.Config, trials int) (costs []float64) {
	n := numeral.Float(numeral.Joined(c.N, c.BigN))
	err := sim.Run(t.Context(), a, c, trials, 1, func(trial sim.Trial) {
		if costs = append(costs, math.Inf(1)); trial.Communications != nil {
			costs[len(costs)-1] = numeral.Float(trial.Communications) / n
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return costs
}

// seeds has a few experts that double or retire. They die out with a chance that a mean flow would miss.
const seeds = `
initial: {0: R, 1: S}
states: {R: {belief: 0, initiates: false}, S: {belief: 1, initiates: false}, E: {belief: 1}, D: {belief: 1, initiates: false}}
interactions: [E + R -> E + E, E + E -> D + D @ 1e-9, E + D -> E + D, E + S -> D + S @ 0.4]
idle: [S -> E @ 3e-6, S -> D @ 0.5]`

func TestFluidAgreesInLaw(t *testing.T) {
	spectest.Slow(t)
	for _, c := range []struct {
		spec    string
		n, ones int64
	}{
		{"three-state", 1e6, 7e5}, {"three-state", 2e5, 100_200}, {"four-state", 1e5, 50_500}, {"quiet-blank", 2e5, 14e4}, {"three-state", 30, 20},
		{spectest.Data("cases/half-hearted.yaml"), 1e5, 50_200}, {"sync-three-state", 1e12, 7e11}, {seeds, 3e5, 2e5},
	} {
		t.Run(fmt.Sprintf("%.20s %d", c.spec, c.ones), func(t *testing.T) {
			t.Parallel()
			spec := spectest.Parse(t, seeds)
			if c.spec != seeds {
				spec = spectest.Load(t, c.spec)
			}
			a, trials := spectest.Build(t, spec, float64(c.n), ""), spectest.Size(80, 600)
			exact := costsOf(t, a, sim.Config{N: c.n, Ones: c.ones, Engine: sim.Counts, MaxTime: 3000}, trials)
			fluid := costsOf(t, a, sim.Config{N: c.n, Ones: c.ones, Engine: sim.Fluid, MaxTime: 3000}, 2*trials)
			for _, costs := range [][]float64{exact, fluid} {
				for i := range costs {
					costs[i] = min(costs[i], 1e9)
				}
			}
			if p := sameLaw(exact, fluid); p < spectest.Alarm {
				t.Errorf("p = %g", p)
			}
		})
	}
}

// A one-way epidemic from a share x ends at time ln(n(1 − x)/x), plus a Gumbel variable (async).
// A sync one in which the infected call doubles until most nodes have it, and then takes ln n rounds.
func TestFluidEpidemicAtTheLargestN(t *testing.T) {
	t.Parallel()
	n := new(big.Int).Lsh(big.NewInt(1), 128)
	c := sim.Config{BigN: n, BigOnes: new(big.Int).Lsh(big.NewInt(3), 126), Engine: sim.Fluid, MaxTime: 1000}
	const trials = 400
	for model, want := range map[automaton.Model]float64{automaton.Async: 128*math.Ln2 - math.Log(3) + 0.5772, automaton.Sync: 0} {
		a := spectest.Build(t, spectest.Parse(t, "initial: {0: A, 1: B}\nstates: {A: {belief: 0, initiates: false}, B: {belief: 1}}\ninteractions: [B + A -> B + B]"), 2, model)
		// The mean flow of the rounds gives the chance that a node is left after each.
		for wrong := 0.25; model == automaton.Sync && wrong > 1e-50; wrong *= math.Exp(wrong - 1) {
			want += -math.Expm1(-wrong * 0x1p128)
		}
		mean := 0.0
		if err := sim.Run(t.Context(), a, c, trials, 1, func(trial sim.Trial) { mean += trial.Time / trials }); err != nil || math.Abs(mean-want) > 4.5*1.3/math.Sqrt(trials) {
			t.Errorf("%s: the mean time is %g, not %g (%v)", model, mean, want, err)
		}
	}
}

func TestFluidTraceChangesNothingAndAddsUp(t *testing.T) {
	t.Parallel()
	for seed := range spectest.Size(40, 300) {
		d := spectest.Seeded(seed)
		a, n := spectest.Build(t, spectest.Parse(t, d.Spec()), 2, spectest.Models[seed%2]), new(big.Int).Lsh(big.NewInt(1), []uint{1, 7, 12, 30, 70, 128}[d(6)])
		c := sim.Config{BigN: n, BigOnes: new(big.Int).Quo(n, big.NewInt(3)), Engine: sim.Fluid, MaxTime: 20.3}
		plain := spectest.Must(sim.RunTrial(t.Context(), a, c, 0))(t)
		c.Trace = true
		traced := spectest.Must(sim.RunTrial(t.Context(), a, c, 0))(t)
		for _, s := range traced.Trace {
			total := 0.0
			for _, g := range s.Groups {
				total += numeral.Float(numeral.Joined(g.Nodes, g.BigNodes))
			}
			if math.Abs(total-numeral.Float(n)) > 1e-5*total+min(total/8, 30) || s.Time > c.MaxTime {
				t.Errorf("seed %d: %g of %v nodes at time %g", seed, total, n, s.Time)
			}
		}
		if traced.Trace = nil; !reflect.DeepEqual(plain, traced) {
			t.Errorf("seed %d: %+v, and with a trace %+v", seed, plain, traced)
		}
	}
}
