package check_test

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/vacuity"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// Each node either dies or settles on 1 for good, so all n die with probability 0.9^n.
const maxDie = `
states: {A: {belief: 0, initiates: false}, S: {belief: 1, initiates: false}, D: {belief: none, initiates: false}}
initial: {0: A, 1: A}
idle: [A -> D @ 0.9, A -> S @ 0.1]
`

func TestEveryEngineCountsVacuousTrials(t *testing.T) {
	t.Parallel()
	const n, trials = 8, 1000
	want := math.Pow(0.9, n)
	for _, holds := range []string{"forever", "once"} {
		spec := spectest.Parse(t, maxDie+"goal: {winner: 1, exempt: [D], holds: "+holds+"}")
		for _, model := range []automaton.Model{automaton.Async, automaton.Sync} {
			o := quick()
			o.N, o.Model, o.Majorities, o.Trials = big.NewInt(n), model, []int{1}, trials
			s := spectest.Must(check.Exact(t.Context(), spec, o))(t)
			if math.Abs(s.PVacuous-want) > s.PVacuousError+1e-15 || s.PVacuousError > 1e-9 {
				t.Errorf("%s, %s: exact gives %v ± %g, want %v", holds, model, s.PVacuous, s.PVacuousError, want)
			}
			for _, engine := range []sim.Engine{sim.Nodes, sim.Counts, sim.Fluid} {
				o.Engine = engine
				got := spectest.Must(check.Simulate(t.Context(), spec, o))(t).Summaries[0].Vacuous
				if math.Abs(float64(got)/trials-want) > 4*math.Sqrt(want*(1-want)/trials) {
					t.Errorf("%s, %s, %s: %d of %d are vacuous, want a share of %v", holds, model, engine, got, trials, want)
				}
			}
		}
	}
}

// The exact chain is the judge: whatever the rules are said to rule out must not happen in it.
func TestAVacuousConsensusIsNeverWronglyRuledOut(t *testing.T) {
	t.Parallel()
	var vacuous, ruledOut int
	for seed := range spectest.Size(600, 5000) {
		d := spectest.Seeded(seed)
		spec := spectest.Parse(t, d.AnyTable(4)+"goal: {exempt: [s2, s3], holds: "+[]string{"once", "forever"}[seed%2]+"}\n")
		for _, model := range []automaton.Model{automaton.Async, automaton.Sync} {
			n := int64(2 + seed%3)
			a := spectest.Build(t, spec, float64(n), model)
			for ones := range n + 1 {
				decision, err := exact.Decide(t.Context(), a, exact.Problem{N: n, Ones: ones})
				if errors.Is(err, automaton.ErrLimit) {
					continue
				}
				possible := vacuity.OnStart(a, spectest.Start(a, n-ones, ones))
				if !possible {
					ruledOut++
				}
				if !spectest.Must(decision, err)(t).CanBeVacuous {
					continue
				}
				vacuous++
				if !possible || !vacuity.AtSize(a, big.NewInt(n)) {
					t.Errorf("seed %d, %s, %d ones of %d: a vacuous consensus is ruled out, but can happen", seed, model, ones, n)
				}
			}
		}
	}
	if vacuous < 100 || ruledOut < 100 {
		t.Errorf("only %d inputs can be vacuous, and %d are ruled out", vacuous, ruledOut)
	}
}

func TestWhichGoalsAreWarnedOf(t *testing.T) {
	t.Parallel()
	const head = `
states: {A: {belief: 0}, B: {belief: 1}, D: {belief: none, initiates: false}, K: {belief: none}}
initial: {0: A, 1: B}
goal: {exempt: [D, K]}
`
	for _, c := range []struct {
		name, rules string
		// warns is about every input, and qualifies about p = 0.7.
		warns, qualifies bool
	}{
		{"no rule leads to D", "interactions: [A + B -> A + A]", false, false},
		{"one of each pair survives", "interactions: [A + A -> A + D, B + B -> B + D, A + B -> A + D]", false, false},
		{"crashed nodes recover", "interactions: [A + B -> D + D, A + A -> D + D]\nidle: [D -> A]", false, false},
		{"the killer is absent", "interactions: [K + A -> K + D, K + B -> K + D]", false, false},
		{"the killers are used up", "start: [{state: K, nodes: 9}]\ninteractions: [K + A -> D + D, K + B -> D + D]", false, false},
		{"only a tie cancels out", "interactions: [A + B -> D + D]", true, false},
		{"one killer is enough", "start: [{state: K, nodes: 1}]\ninteractions: [K + A -> K + D, K + B -> K + D]", true, true},
	} {
		spec, o := spectest.Parse(t, head+c.rules), quick()
		o.N, o.Trials = big.NewInt(300), 0
		r := spectest.Must(check.Run(t.Context(), spec, o))(t)
		warns := slices.ContainsFunc(r.Warnings, func(d specs.Diagnostic) bool { return d.Check == "vacuous-goal" })
		if warns != c.warns || r.MayBeVacuous != c.qualifies {
			t.Errorf("%s: the warning is %t, and MayBeVacuous is %t", c.name, warns, r.MayBeVacuous)
		}
	}
}
