package design

import (
	"context"
	"math/big"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Tuning asks for the cheapest values of some params that still work.
type Tuning struct {
	// Vary lists the params to choose. Each way to give them one value each is a candidate.
	Vary []Range
	// N has the sizes, each of which is tuned by itself. If empty, it is Options.N.
	N []*big.Int
	// Success is the share of runs that must reach the right consensus, for each bit.
	// 0 means [DefaultSuccess].
	Success float64
	// Trials is the number of trials, for each bit, that confirm a candidate. 0 means enough to establish Success.
	Trials int
	// Options has the rest; start from [check.Defaults]. Its Trials is ignored, and its Effort
	// multiplies the trials. The engine Auto stands for Fluid where n is large. Progress is
	// told of the trials of one stage at a time.
	Options check.Options
}

// Range is a param and the expressions to try for it. Values that are next to each other
// are neighbours. If all are numbers, they are sorted first.
type Range struct {
	Param  string   `json:"param"`
	Values []string `json:"values"`
}

// Tuned is the result of [Tune].
type Tuned struct {
	Format  int            `json:"format"`
	Spec    check.SpecInfo `json:"spec"`
	Vary    []Range        `json:"vary"`
	Success float64        `json:"success"`
	// Candidates counts those at one n.
	Candidates int `json:"candidates"`
	// Best has a choice for each n that was begun.
	Best []Choice `json:"best"`
	// Trials counts all that were run.
	Trials      int  `json:"trials"`
	Interrupted bool `json:"interrupted,omitempty"`
}

// Choice is what tuning found at one n.
type Choice struct {
	N *big.Int `json:"n"`
	// Candidate is the cheapest found that passed confirmation, with the figures of those trials
	// alone. If none passed, it has only its Grade. If Interrupted, it is the leader so far, if any.
	Candidate
	// Confirmed is set if the candidate passed. Whether the trials were enough to show
	// Tuning.Success is told by its Standing.
	Confirmed   bool `json:"confirmed"`
	Interrupted bool `json:"interrupted,omitempty"`
	// Flags are the options at this n, without the params that vary.
	Flags check.Flags `json:"flags"`
	// Start and Goal describe the initial configuration and the goal in words, and are empty for the defaults. They
	// belong to the chosen candidate or, if there is none, to the nearest miss.
	Start string `json:"start,omitempty"`
	Goal  string `json:"goal,omitempty"`
	// Confirmations counts the candidates that were put to confirmation, the choice included.
	Confirmations int `json:"confirmations"`
	// Margins has two entries for each param of a confirmed choice, one for each direction along its range.
	Margins []Margin `json:"margins,omitempty"`
	// NearestMiss is the candidate that succeeded most often. It is set only if none passed and some could be run. Its
	// figures come from fresh seeds.
	NearestMiss *Candidate `json:"nearest_miss,omitempty"`
	// Undecided counts the candidates that were dropped without being shown to fail, and that
	// were cheaper than the choice if there is one. CheapestUndecided is one of them.
	Undecided         int        `json:"undecided"`
	CheapestUndecided *Candidate `json:"cheapest_undecided,omitempty"`
	// Unusable lists the candidates whose spec has a fault or is over a limit.
	Unusable []Candidate `json:"unusable,omitempty"`
	// Notes qualify the figures, as those of [check.Simulate] do.
	Notes []string `json:"notes"`
	// TrialsRun counts the trials of all candidates.
	TrialsRun int `json:"trials_run"`
}

// Candidate is a value for each param that varies, and what some trials showed of it.
type Candidate struct {
	Set map[string]string `json:"set"`
	// CallsPerNode is the mean over the trials of all bits that reached consensus, and nil if none
	// did. HalfWidth is that of its 95% interval, and nil for one trial.
	CallsPerNode *float64 `json:"calls_per_node"`
	HalfWidth    *float64 `json:"half_width,omitempty"`
	// Interval is CallsPerNode ± HalfWidth, cut off at 0.
	Interval *[2]float64 `json:"interval,omitempty"`
	// SuccessRate is the share of trials that reached the right consensus, for the bit where it is lower.
	SuccessRate *float64 `json:"success_rate"`
	// Grade is measured, or approximate from the fluid engine.
	Grade    bounds.Grade `json:"grade"`
	Standing Standing     `json:"standing,omitempty"`
	// Summaries has the counts and intervals for each bit that had a trial.
	Summaries []check.Summary `json:"summary,omitempty"`
	// Engine and Seed make [check.Simulate] repeat the trials. Seed is nil if they were pooled from several.
	Engine sim.Engine `json:"engine,omitempty"`
	Seed   *uint64    `json:"seed,omitempty"`
	// Fault says why a candidate is unusable.
	Fault string `json:"fault,omitempty"`
}

// Standing is what the 95% intervals of a candidate's trials say of its chance of success.
type Standing string

const (
	// Works means that for each bit, the interval lies at or above the share asked for.
	Works Standing = "works"
	// Fails means that for some bit, the interval lies below it.
	Fails Standing = "fails"
	// Undecided means neither. A timeout may be a success or a failure, so it shows nothing.
	Undecided Standing = "undecided"
	// Unusable means that the spec has a fault with these values, or is over a limit.
	Unusable Standing = "unusable"
)

// Margin says what lies to one side of a choice, as one param moves and the others stay.
type Margin struct {
	Param string `json:"param"`
	// Clear lists the values, nearest first, that were not dropped, and ClearTrials counts their
	// trials. Few trials do not show that a value works.
	Clear       []string `json:"clear"`
	ClearTrials int      `json:"clear_trials"`
	// Dropped is the candidate after those, and nil if the range ends there.
	Dropped *Candidate `json:"dropped"`
}

// Tune finds the cheapest values of a spec's params that still work, at each n. It gives every
// candidate a trial, and more to fewer of the cheapest, and drops those that miss too often. The
// leader must then pass on fresh seeds, or the next takes its place. docs/experiments.md has the rules.
//
// A fault in the question is reported before any trial runs. If ctx ends, Tune returns what it has
// so far, along with the context's error.
func Tune(ctx context.Context, spec *specs.Spec, t Tuning) (*Tuned, error) {
	plan, err := progress.Await(ctx, func() (*tunePlan, error) { return newTunePlan(ctx, spec, t) })
	if err != nil {
		return nil, err
	}
	result := &Tuned{
		Format:     check.Format,
		Spec:       plan.sizePlans[0].header.Spec,
		Vary:       plan.grid,
		Success:    plan.criterion.success,
		Candidates: plan.grid.size(),
	}
	for _, sizePlan := range plan.sizePlans {
		choice, err := newRace(plan, sizePlan).run(ctx)
		if err != nil && ctx.Err() == nil {
			return nil, err
		}
		plan.noteConditions(sizePlan, &choice)
		result.Best = append(result.Best, choice)
		result.Trials += choice.TrialsRun
		if err != nil {
			result.Interrupted = true
			return result, ctx.Err()
		}
	}
	return result, nil
}
