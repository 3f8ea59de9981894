package sim_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

// At a few nodes, each engine's outcomes and costs have the law that the twin gives.
func TestConditionsHaveTheTwinsLaw(t *testing.T) {
	spectest.Slow(t)
	const calls = 40
	for seed := range spectest.Size(60, 300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			for model, n := range map[automaton.Model]int{automaton.Async: 5, automaton.Sync: 4} {
				a := spectest.Build(t, spectest.Conditioned(t, seed, "1"), float64(n), model)
				ones := 1 + seed/2%2
				law := spectest.NewTwin(t, a, n, ones).Law(calls)
				for _, v := range variants(model) {
					holdCosts(t, a, v, sim.Config{N: int64(n), Ones: int64(ones), MaxTime: 60}, law)
				}
			}
		})
	}
}

// holdCosts leaves out a spec with timeouts, whose trials may have a consensus that no judge can know of.
// Among thousands of fits one may be poor by chance, so a poor one is taken again on a larger, fresh sample.
func holdCosts(t *testing.T, a automaton.Automaton, v variant, c sim.Config, law []float64) {
	t.Helper()
	chances := append(slices.Clone(law), 1-floats.Sum(law)) // the last is for all other trials
	for i, p := range chances {
		if p < 1e-9 {
			chances[i] = 0
		}
	}
	fit := func(first, trials int) (p float64, counts []int) {
		counts = make([]int, len(chances))
		for i := range trials {
			trial := v.trial(t, a, c, first+i)
			switch {
			case trial.Outcome == sim.Timeout:
				return 1, nil
			case trial.Outcome == sim.Consensus && trial.Communications.Int64() < int64(len(law)):
				counts[trial.Communications.Int64()]++
			default:
				counts[len(law)]++
			}
		}
		return spectest.Fit(counts, chances), counts
	}
	trials := spectest.Size(150, 400)
	p, counts := fit(0, trials)
	if 0 < p && p < spectest.Alarm { // 0 is for a cost that cannot happen, which is no matter of chance
		if again, others := fit(trials, 10*trials); others != nil {
			p, counts = again, others
		}
	}
	if p < spectest.Alarm {
		t.Errorf("%s, %v: the costs %v do not fit the twin's law (p = %g)", a.Model(), v, counts, p)
	}
}

// mortal is three-state with noise among the undecided, in which a node now and then falls silent for good.
const mortal = `
states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}, X: {belief: 0, initiates: false}}
initial: {0: A, 1: B}
interactions: [A + B -> A + U, B + A -> B + U, A + U -> A + A, B + U -> B + B, U + U -> X + U]
`

// At this n the engines play many activations at a time, and must place τ among them.
func TestGoalsAreSeenAtTheirRing(t *testing.T) {
	spectest.Slow(t)
	const n, ones = 24, 15
	for _, goal := range []string{
		"goal: {share: 0.8, holds: once}",
		"goal: {share: 0.75, exempt: X}",
		"goal: {winner: either, exempt: X, share: 0.7, holds: once}",
		"goal: {winner: either, exempt: X}\nstart: {state: U, nodes: 3}",
	} {
		t.Run(goal, func(t *testing.T) {
			t.Parallel()
			a := spectest.Build(t, spectest.Parse(t, mortal+goal), n, "")
			want := spectest.Must(exact.Solve(t.Context(), a, exact.Problem{N: n, Ones: ones}))(t)
			for _, v := range append(variants(automaton.Async), variant{engine: sim.Fluid}) {
				costs := v.costs(t, a, sim.Config{N: n, Ones: ones, MaxTime: 1000}, spectest.Size(1500, 6000))
				costs = slices.DeleteFunc(costs, func(cost float64) bool { return math.IsInf(cost, 0) })
				if mean, stdErr := stats.Mean(costs); !(math.Abs(mean-*want.MeanCommunications) < 4.5*stdErr) {
					t.Errorf("%v: mean cost %g ± %g over %d trials, want %g", v, mean, stdErr, len(costs), *want.MeanCommunications)
				}
			}
		})
	}
}

const epidemic = `
states: {S: {belief: 0}, I: {belief: 1}}
initial: {0: S, 1: I}
interactions: I + S -> I + I
`

// In an epidemic, k informed nodes get one more after n(n − 1)/k(n − k) calls in the mean.
// A share of it is reached within a batch, a block or a fluid step, and not at its end.
func TestShareOfAnEpidemic(t *testing.T) {
	t.Parallel()
	const n, informed, needed = 100_000, 10_000, 60_000
	a := spectest.Build(t, spectest.Parse(t, epidemic+"goal: {winner: 1, share: 0.6}"), n, "")
	want := 0.0
	for k := float64(informed); k < needed; k++ {
		want += n * (n - 1) / (k * (n - k))
	}
	for _, engine := range []sim.Engine{sim.Nodes, sim.Counts, sim.Fluid} {
		costs := variant{engine: engine}.costs(t, a, sim.Config{N: n, Ones: informed, MaxTime: 100}, spectest.Size(40, 200))
		if mean, stdErr := stats.Mean(costs); !(math.Abs(mean-want) < 4.5*stdErr) {
			t.Errorf("%s: mean cost %g ± %g, want %g", engine, mean, stdErr, want)
		}
	}
}

func TestOnceStopsAtTheVeryRing(t *testing.T) {
	const n, needed = 100_000, 60_000
	a := spectest.Build(t, spectest.Parse(t, epidemic+"goal: {winner: 1, share: 0.6, holds: once}"), n, "")
	for _, v := range variants(automaton.Async) {
		for i := range 5 {
			trace := v.trial(t, a, sim.Config{N: n, Ones: n / 10, MaxTime: 100, Trace: true}, i).Trace
			if informed := trace[len(trace)-1].Groups[1].Nodes; informed != needed {
				t.Errorf("%v: trial %d ends with %d nodes informed", v, i, informed)
			}
		}
	}
}

func TestAStartMustFit(t *testing.T) {
	a := spectest.Build(t, spectest.Parse(t, mortal+"start: {state: U, nodes: 3}"), 10, "")
	for _, c := range []sim.Config{{N: 3}, {N: 10, Ones: 8}} {
		c.MaxTime = 1
		if _, err := sim.RunTrial(t.Context(), a, c, 0); err == nil {
			t.Errorf("%d ones among %d nodes were taken beside 3 extra ones", c.Ones, c.N)
		}
	}
}

// The nodes agree on 0 from the start, all become exempt, and come back with 1. While all are exempt both
// bits meet the goal, but only 1 lasts. So consensus dates from then, and not from the start.
func TestOnlyTheBitThatLastsDatesConsensus(t *testing.T) {
	const relay = `
states: {Zero: {belief: 0, initiates: false}, X: {belief: none}, One: {belief: 1}}
initial: {0: Zero, 1: One}
goal: {winner: either, exempt: X}
idle: [Zero -> X]
interactions: [X + X -> One + One @ 1/100]`
	a := spectest.Build(t, spectest.Parse(t, relay), 2, "")
	configs := []sim.Config{{Engine: sim.Nodes}, {Engine: sim.Counts}, {Graph: graphOf(t, [][2]int{{0, 1}})}}
	for _, c := range configs {
		c.N, c.MaxTime = 2, 1e5
		for _, trial := range run(t, a, c, 20, 1) {
			if trial.Outcome != sim.Consensus || trial.Time < 1 { // each node must activation once
				t.Fatalf("%+v: %s at time %g", c, trial.Outcome, trial.Time)
			}
		}
	}
}
