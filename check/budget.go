package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
)

// This file decides how many trials to run under Options.TrialBudget. The number is fixed beforehand, from the counted
// work of a few pilot trials that are not reported. So it is the same on every machine, and it is independent of the
// reported trials, whose means and intervals are those of any sample of that size. A rule that stopped once the reported
// trials had used up the budget would favour samples with long trials.

// The budgets are in the units of sim.Config.Meter, of which a core does about 100 million in a second.
const (
	// pilotWork is the most that all pilot trials together may take.
	pilotWork = 6_000_000
	// quickWork is the expected work up to which all trials are run, as fewer would save too little time.
	quickWork = 100_000_000
	// budgetWork is the expected work of the trials if all of them would take more than quickWork.
	budgetWork = 15_000_000
	// maxFirstTrialWork is the work after which the first trial of a majority is given up, and all others with it.
	maxFirstTrialWork = 160_000_000
)

const (
	// maxPilots for each majority are enough to estimate the work.
	maxPilots = 4
	// minTrials are run for each majority whatever they cost, since a mean needs two values to have an interval.
	minTrials = 2
)

// affordableTrials returns the number of trials that the budget allows for each majority.
func (e *Experiment) affordableTrials(ctx context.Context) int {
	wanted := e.Flags.Trials
	var spent, each int64 // each is the mean work of one trial of every majority
	for pilot := range int64(maxPilots) {
		for _, majority := range e.Flags.Majorities {
			c := e.configs[majority]
			c.Observer, c.Progress = nil, nil
			// The pilots have the numbers after the last trial. A fault is for the real trials to report.
			t, _ := e.metered(ctx, c, wanted+int(pilot), pilotWork-spent)
			spent += t.work
			if spent > pilotWork {
				break
			}
		}
		mean := spent / (pilot + 1)
		if spent > pilotWork && pilot == 0 {
			return min(minTrials, wanted)
		}
		if spent > pilotWork {
			each = max(each, mean) // the last pilot was cut short, so it can only raise the estimate
			break
		}
		each = mean
	}
	if each*int64(wanted) <= quickWork {
		return wanted
	}
	return min(max(int(budgetWork/each), minTrials), wanted)
}

// meteredTrial is a trial with the work that it took.
type meteredTrial struct {
	sim.Trial
	work       int64
	isCutShort bool
}

// metered runs a trial, and cuts it short if it takes more than maxWork.
func (e *Experiment) metered(ctx context.Context, c sim.Config, number int, maxWork int64) (t meteredTrial, err error) {
	c.Meter = func(work int64, isOver bool) bool {
		t.work = work
		t.isCutShort = t.isCutShort || !isOver && work > maxWork
		return !t.isCutShort
	}
	t.Trial, err = e.trial(ctx, c, number)
	return t, err
}

// abandoned is the error of a first trial that has taken more than maxFirstTrialWork. It has the trial as it stood then.
type abandoned struct{ sim.Trial }

func (abandoned) Error() string { return "a trial was given up" }

// trialWithinBudget is Trial, but may give up the first trial of a majority. Any later one runs to its end.
func (e *Experiment) trialWithinBudget(ctx context.Context, majority, number int) (sim.Trial, error) {
	// A user who has chosen the time limit expects trials of that length, and a fluid trial hardly gets cheaper with n.
	if number > 0 || e.Flags.MaxTime != e.job.protocol.MaxTime || e.Engine == sim.Fluid {
		return e.Trial(ctx, majority, number)
	}
	t, err := e.metered(ctx, e.configs[majority], number, maxFirstTrialWork)
	if t.isCutShort {
		return t.Trial, cmp.Or(err, error(abandoned{t.Trial}))
	}
	return t.Trial, err
}

// runWithinBudget is run under Options.TrialBudget. It returns no Simulation and no error if not even the first trials
// can be finished. If it leaves out any work, it says so in the job's Flags and budgetNotes.
func (e *Experiment) runWithinBudget(ctx context.Context) (*Simulation, error) {
	j, wanted := e.job, e.Flags.Trials
	s, err := e.runFirst(ctx, e.affordableTrials(ctx), e.trialWithinBudget)
	var first abandoned
	if errors.As(err, &first) && first.Outcome == sim.Consensus {
		// It was only the wait for the nodes to fall silent that took so long.
		e.stopAtConsensus(true)
		if s, err = e.runFirst(ctx, e.affordableTrials(ctx), e.trialWithinBudget); err == nil {
			j.noteBudget("To save time, each trial ended at consensus, without waiting for the nodes to fall silent; --trials %d waits for that.", wanted)
		}
	}
	switch {
	case errors.As(err, &first):
		j.noteBudget("No trials are reported, as the first one with majority %d was still undecided at time %s, when the budget for trials ran out. "+
			"A smaller --n makes a trial cheaper, and --trials %d runs them all, however long that takes.", first.Majority, numeral.Round(first.Time, 2), wanted)
		return nil, ctx.Err()
	case err == nil && e.trialsRun < wanted:
		j.noteBudget("To save time, the trials were limited to %s for each majority. --trials %d runs them all, for narrower intervals and a stricter cross-check.",
			numeral.Int(e.trialsRun), wanted)
	}
	return s, err
}

func (e *Experiment) stopAtConsensus(stops bool) {
	e.configs[0].StopAtConsensus, e.configs[1].StopAtConsensus = stops, stops
}

func (j *job) noteBudget(format string, args ...any) {
	j.Flags.TrialBudget = true
	j.budgetNotes = append(j.budgetNotes, fmt.Sprintf(format, args...))
}

// liftBudget undoes what runWithinBudget has recorded, before all trials are run.
func (e *Experiment) liftBudget() {
	e.stopAtConsensus(e.job.opts.StopAtConsensus)
	e.job.Flags.TrialBudget, e.job.budgetNotes = false, nil
}
