package sim_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// variant is an engine, or the async count engine made rash.
type variant struct {
	engine sim.Engine
	rash   bool
}

func variants(model automaton.Model) []variant {
	all := []variant{{sim.Nodes, false}, {sim.Counts, false}}
	if model == automaton.Async {
		all = append(all, variant{sim.Counts, true})
	}
	return all
}

// trial gives each variant its own seed, so that their samples are independent.
func (v variant) trial(t *testing.T, a automaton.Automaton, c sim.Config, number int) sim.Trial {
	t.Helper()
	run := sim.RunTrial
	if c.Engine, c.Seed = v.engine, uint64(len(v.engine)); v.rash {
		run, c.Seed = sim.RashTrial, 99
	}
	return spectest.Must(run(t.Context(), a, c, number))(t)
}

// costs returns each trial's communications, +Inf without consensus.
func (v variant) costs(t *testing.T, a automaton.Automaton, c sim.Config, trials int) []float64 {
	t.Helper()
	costs := make([]float64, trials)
	for i := range costs {
		costs[i] = math.Inf(1)
		if trial := v.trial(t, a, c, i); trial.Outcome == sim.Consensus {
			costs[i] = numeral.Float(trial.Communications)
		}
	}
	return costs
}

func TestReferenceCases(t *testing.T) {
	trials := spectest.Size(300, 4000)
	for _, c := range append(spectest.Cases(t), spectest.ChanceCases(t)...) {
		t.Run(c.Name+"/"+string(c.Model), func(t *testing.T) {
			t.Parallel()
			a := spectest.Build(t, spectest.Load(t, c.Name), 10, c.Model)
			for _, want := range c.Exact {
				for _, v := range variants(c.Model) {
					var costs []float64
					for _, cost := range v.costs(t, a, sim.Config{N: want.N, Ones: want.Ones, MaxTime: 2000}, trials) {
						if !math.IsInf(cost, 0) {
							costs = append(costs, cost)
						}
					}
					p := math.Round(want.PConsensus*1e12) / 1e12
					if spectest.Fit([]int{len(costs), trials - len(costs)}, []float64{p, 1 - p}) < spectest.Alarm {
						t.Errorf("%v, n = %d: %d of %d reach consensus, want a share of %g", v, want.N, len(costs), trials, p)
					}
					if mean, stdErr := stats.Mean(costs); len(costs) > 100 && math.Abs(mean-*want.Mean) > 4.5*stdErr {
						t.Errorf("%v, n = %d: mean cost %g ± %g, want %g", v, want.N, mean, stdErr, *want.Mean)
					}
				}
			}
		})
	}
}

// The counts and calls after a fixed time have the node engine's law.
func TestRandomSpecsAgreeInLaw(t *testing.T) {
	spectest.Slow(t)
	for seed := range spectest.Size(9, 24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			spec := spectest.Parse(t, spectest.Seeded(seed).Spec())
			n := []int64{7, 60, 1500}[seed%3]
			for _, model := range spectest.Models {
				steps := map[automaton.Model]int64{automaton.Async: 2 * n, automaton.Sync: 4}[model]
				a := spectest.Build(t, spec, float64(n), model)
				var reference [][]float64
				for _, v := range variants(model) {
					columns := make([][]float64, a.Size()+1)
					for i := range spectest.Size(600, 1500) {
						c := sim.Config{N: n, Ones: n * 2 / 3, Engine: v.engine, Seed: uint64(len(v.engine))}
						for j, x := range spectest.Must(sim.Snapshot(a, c, i, steps, v.rash))(t) {
							columns[j] = append(columns[j], x)
						}
					}
					if reference == nil {
						reference = columns
					}
					for j := range columns {
						if p := sameLaw(reference[j], columns[j]); p < spectest.Alarm {
							t.Errorf("%s, %v: column %d differs from the node engine's (p = %g)", model, v, j, p)
						}
					}
				}
			}
		})
	}
}

func TestBundledSpecsAgreeInLaw(t *testing.T) {
	spectest.Slow(t)
	for _, name := range append(specs.Names(), "relapse", "blinker") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const n = 200
			a := spectest.Build(t, spectest.Load(t, name), n, "")
			trials := spectest.Size(60, 1000)
			if a.Size() > 100 {
				trials = spectest.Size(6, 150)
			}
			var reference []float64
			for _, v := range variants(a.Model()) {
				costs := v.costs(t, a, sim.Config{N: n, Ones: 150, MaxTime: 1500}, trials)
				for i := range costs {
					costs[i] = min(costs[i], math.MaxFloat64)
				}
				if reference == nil {
					reference = costs
				}
				if p := sameLaw(reference, costs); p < spectest.Alarm {
					t.Errorf("%v: the cost differs from the node engine's (p = %g)", v, p)
				}
			}
		})
	}
}

// A one-way epidemic from one node takes a sum of geometric times, whose mean
// and variance are known at sizes that no other engine reaches.
func TestEpidemicAtLargeN(t *testing.T) {
	t.Parallel()
	const n = 20_000_000
	trials := spectest.Size(50, 300)
	a := spectest.Build(t, spectest.Parse(t, `
states: {I: {belief: 0}, S: {belief: 1}}
initial: {0: S, 1: I}
interactions: [I + S -> I + I]`), n, "")
	var mean, variance float64
	for i := 1.0; i < n; i++ {
		p := i * (n - i) / (n * (n - 1))
		mean, variance = mean+1/p, variance+(1-p)/(p*p)
	}
	got, stdErr := stats.Mean(variant{engine: sim.Counts}.costs(t, a, sim.Config{N: n, Ones: 1, MaxTime: 100}, trials))
	if want := math.Sqrt(variance / float64(trials)); math.Abs(got-mean) > 4*want || math.Abs(stdErr/want-1) > 3.5/math.Sqrt(float64(trials)) {
		t.Errorf("mean cost %g ± %g, want %g ± %g", got, stdErr, mean, want)
	}
}

// sameLaw is the p-value of the two-sample Kolmogorov–Smirnov test, by its
// leading term, which is cautious when there are ties.
func sameLaw(xs, ys []float64) float64 {
	xs, ys = slices.Sorted(slices.Values(xs)), slices.Sorted(slices.Values(ys))
	d, n, m := stat.KolmogorovSmirnov(xs, nil, ys, nil), float64(len(xs)), float64(len(ys))
	return min(1, 2*math.Exp(-2*d*d*n*m/(n+m)))
}
