package check

import (
	"context"
	"slices"

	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// CrossCheck compares the proved claims with the simulated runs. A timeout cannot contradict
// a claim, and no run can contradict a verdict or an asymptotic claim.
type CrossCheck struct {
	Tests []Test `json:"tests"`
	// Contradictions is empty if the runs agree with every claim.
	Contradictions []string `json:"contradictions"`
}

// Test is one proved claim against the trials.
type Test struct {
	// Claim is a bound's name, followed by "counts" for its guaranteed counts or "upper" for its upper bound.
	Claim    string `json:"claim"`
	Majority int    `json:"majority"`
	// Below counts the trials that break the claim. A true claim lets each do so with probability Delta.
	Below  int     `json:"below"`
	Trials int     `json:"trials"`
	Delta  float64 `json:"delta"`
	// Chance is P(Binomial(Trials, Delta) ≥ Below).
	Chance float64 `json:"chance"`
}

// crossCheck runs the trials, and tests the result's claims on them.
func (e *Experiment) crossCheck(ctx context.Context, r *Result, analysis *reach.Analysis) error {
	if !e.job.opts.TrialBudget {
		return e.crossCheckBy(ctx, e.run, r, analysis)
	}
	err := e.crossCheckBy(ctx, e.runWithinBudget, r, analysis)
	isBroken := func(t Test) bool { return t.Below > 0 }
	if err != nil || !e.job.Flags.TrialBudget || r.CrossCheck == nil || !*r.Agrees || !slices.ContainsFunc(r.CrossCheck.Tests, isBroken) {
		return err
	}
	// A few trials cannot show that a claim is false even if they all break it. So if one does, all are needed.
	e.liftBudget()
	return e.crossCheckBy(ctx, e.run, r, analysis)
}

// crossCheckBy is crossCheck with one way to run the trials.
func (e *Experiment) crossCheckBy(ctx context.Context, run func(context.Context) (*Simulation, error), r *Result, analysis *reach.Analysis) (err error) {
	if e.Engine == sim.Fluid { // its trials are approximate, so they contradict nothing
		r.Simulation, err = run(ctx)
		return err
	}
	watcher := &watcher{analysis: analysis, seen: map[string]bool{}}
	for bit := range e.configs {
		e.configs[bit].Observer = watcher
	}
	r.Simulation, err = run(ctx)
	if r.Simulation == nil {
		return err
	}
	r.CrossCheck = &CrossCheck{Tests: []Test{}, Contradictions: []string{}} // JSON has an empty list, not null
	err = r.CrossCheck.hold(ctx, r, e)
	r.CrossCheck.Contradictions = append(r.CrossCheck.Contradictions, watcher.objections()...)
	r.Agrees = new(len(r.CrossCheck.Contradictions) == 0)
	return err
}

// isCovered reports whether a proof, which may be nil, says that the job's inputs never fail.
func (j *job) isCovered(p *Proof) bool {
	if p == nil {
		return false
	}
	if j.tie {
		return p.Ties == Correct
	}
	return p.Result == Correct
}
