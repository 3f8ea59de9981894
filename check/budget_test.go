package check

import (
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/spectest"
)

// budgeted are options with a budget for the trials, and next to no work for the proofs.
func budgeted(n int64) Options {
	o := Defaults()
	o.N, o.Effort, o.TrialBudget = big.NewInt(n), 0.001, true
	return o
}

// slowN makes the voter's 40 trials too much work for the budget, and each of them quick.
const slowN = 1500

func TestABudgetRunsTheFirstTrialsForAnyJobs(t *testing.T) {
	t.Parallel()
	spec, o := spectest.Load(t, "voter"), budgeted(slowN)
	o.Jobs = 1
	r := spectest.Must(Run(t.Context(), spec, o))(t)
	count := r.Simulation.Summaries[0].Trials
	if count < minTrials || count >= o.Trials || r.Simulation.Summaries[1].Trials != count {
		t.Fatalf("the summaries are %+v", r.Simulation.Summaries)
	}
	again := r.Flags.Options()
	again.Jobs = 7
	if other := spectest.Must(Run(t.Context(), spec, again))(t); !reflect.DeepEqual(other.Simulation, r.Simulation) || !reflect.DeepEqual(other.Notes, r.Notes) {
		t.Error("the result depends on the jobs, or its flags do not repeat it")
	}
	o.Trials, o.TrialBudget = count, false
	if plain := spectest.Must(Run(t.Context(), spec, o))(t); !reflect.DeepEqual(plain.Simulation, r.Simulation) || !reflect.DeepEqual(plain.CrossCheck, r.CrossCheck) {
		t.Errorf("the trials are not the first %d", count)
	}
}

func TestABudgetLeavesQuickTrialsAlone(t *testing.T) {
	t.Parallel()
	spec, o := spectest.Load(t, "three-state"), budgeted(100_000)
	r := spectest.Must(Run(t.Context(), spec, o))(t)
	o.TrialBudget = false
	if plain := spectest.Must(Run(t.Context(), spec, o))(t); !reflect.DeepEqual(plain.Simulation, r.Simulation) || !reflect.DeepEqual(plain.Notes, r.Notes) || r.Flags.TrialBudget {
		t.Errorf("the notes are %q", r.Notes)
	}
}

// Two trials cannot contradict a bound with δ = 0.01, even if both break it.
func TestABudgetHidesNoFalseBound(t *testing.T) {
	t.Parallel()
	o := budgeted(slowN)
	o.Majorities = []int{1}
	o.N = big.NewInt(2 * slowN)
	e := spectest.Must(NewExperiment(spectest.Load(t, "voter"), o))(t)
	analysis, r := spectest.Must(e.job.analyze(t.Context(), nil))(t), &Result{}
	r.Bounds = []bounds.Bound{{Name: "planted", Grade: bounds.Proved, Majority: 1, Delta: 0.1, Communications: new(1e15)}}
	if err := e.crossCheck(t.Context(), r, analysis); err != nil || *r.Agrees || len(r.Simulation.Trials) != o.Trials || e.job.budgetNotes != nil {
		t.Errorf("after %d trials the cross-check has %+v, %v", len(r.Simulation.Trials), r.CrossCheck, err)
	}
}

func TestABudgetGivesUpOnlyTheWaitForSilence(t *testing.T) {
	t.Parallel()
	spectest.Slow(t)
	// All nodes are right at once. They keep changing, and the last caller falls silent long after the time limit.
	const text = `
max_time: 1e9
states: {A: {belief: 0}, B: {belief: 0}, S: {belief: 0, initiates: false}}
initial: {0: A, 1: B}
interactions: [A + A -> B + A, B + B -> A + B, A + B -> S + B @ 0.000000001]`
	o := budgeted(100_000)
	o.Majorities = []int{0}
	r := spectest.Must(Run(t.Context(), spectest.Parse(t, text), o))(t)
	if s := r.Simulation.Summaries[0]; s.Consensus != o.Trials || s.TerminalUnknown != o.Trials || !strings.Contains(strings.Join(r.Notes, " "), "ended at consensus") {
		t.Errorf("the summary is %+v, with the notes %q", s, r.Notes)
	}
}

// The number of trials must not depend on the trials that are reported, or it would bias their mean. Asking for
// more trials changes the pilots but not the first trials, and so changes that number.
func TestABudgetIsSetByOtherTrialsThanItReports(t *testing.T) {
	t.Parallel()
	spec, o := spectest.Load(t, "voter"), budgeted(slowN/3)
	count := func(wanted int) int {
		o.Trials = wanted
		return spectest.Must(NewExperiment(spec, o))(t).affordableTrials(t.Context())
	}
	counts := []int{count(10_000), count(10_100), count(10_200), count(10_300)}
	if slices.Min(counts) == slices.Max(counts) || slices.Max(counts) >= 10_000 {
		t.Errorf("the budget allows %v trials", counts)
	}
}
