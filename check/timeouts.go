package check

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

const (
	// patience is the factor from a mean time to a time limit. By Markov's
	// inequality, at most one in so many runs with consensus takes longer.
	patience = 10
	// longestTrial is the most time, times n, that a hint may ask for: about a minute of a trial's work.
	longestTrial = 1e10
	// surprise is the factor by which timeouts must outnumber those that Markov's inequality
	// allows on average, to be put down to another cause. Slow runs do so once in so many times.
	surprise = 20
)

// outlook is what more time would do for the timeouts of one majority.
type outlook struct {
	// note says what is known, or is empty.
	note string
	// hopeless is set if no run has consensus.
	hopeless bool
	// maxTime is a time limit that is worth a try, or 0.
	maxTime float64
}

// timeoutNotes says why trials were left undecided, and what may decide them.
func (j *job) timeoutNotes(ctx context.Context, s *Simulation, solved []Solution) []string {
	sets := sync.OnceValue(func() *reach.Analysis { return j.quickSets(ctx) })
	var known []string
	var open []sim.Trial // the timeouts that may yet reach consensus
	timeouts, means, maxTime := 0, false, 0.0
	for i, summary := range s.Summaries {
		if summary.Timeouts == 0 {
			continue
		}
		timeouts += summary.Timeouts
		means = means || summary.Consensus > 0
		o := j.relapseOutlook(ctx, sets(), j.inputs[i])
		if !o.hopeless {
			o = j.chainOutlook(j.quickSolution(ctx, j.inputs[i], solved), summary)
		}
		if o.note != "" {
			known = append(known, o.note)
		}
		for _, t := range s.Trials {
			if t.Majority != summary.Majority || t.Outcome != sim.Timeout || o.hopeless {
				continue
			}
			open = append(open, t)
			// A trial whose nodes are right, and that ran out of steps, needs those first.
			if !t.OutOfSteps || t.RightSince == nil {
				maxTime = max(maxTime, o.maxTime)
			}
		}
	}
	if timeouts == 0 {
		return nil
	}
	first := fmt.Sprintf("%s had no outcome by time %s. The interval of the rate allows either outcome.", words.Count(timeouts, "trial"), numeral.Round(j.Flags.MaxTime, 15))
	if means {
		first += " " + claim.WithoutTimeouts
	}
	notes := slices.Concat([]string{first}, j.openNotes(open), known)
	if maxTime > j.Flags.MaxTime {
		notes = append(notes, fmt.Sprintf("A longer run may decide more; try --max-time %s.", numeral.Up(maxTime, 2)))
	}
	return notes
}

// openNotes tells of the timeouts whose nodes were all right, and of those that ran out of steps.
func (j *job) openNotes(timeouts []sim.Trial) (notes []string) {
	var right, outOfSteps int
	since := 0.0
	for _, t := range timeouts {
		if t.RightSince != nil {
			right++
			since = max(since, *t.RightSince)
		}
		if t.OutOfSteps {
			outOfSteps++
		}
	}
	if right > 0 {
		notes = append(notes, fmt.Sprintf("In %s of them all nodes have been right since time %s at the latest, but are not known to stay so.", numeral.Int(right), numeral.Up(since, 3)))
	}
	if outOfSteps > 0 {
		most := limit.Steps.Or(j.opts.MaxSteps)
		advice := limit.Steps.Advice(most, limit.Steps.More(most, 0))
		notes = append(notes, fmt.Sprintf("For %s of them, finding where the states present lead took too many steps; %s.", numeral.Int(outOfSteps), advice))
	}
	return notes
}

// quickSets returns the reachable states if they take only a moment, and else nil.
func (j *job) quickSets(ctx context.Context) *reach.Analysis {
	a, err := j.protocol.Automaton()
	opts := reach.Options{MaxStates: relapseWork, MaxSteps: relapseWork, MaxSetSizes: relapseWork}
	if err != nil || opts.Fits(j.protocol.Family) != nil {
		return nil
	}
	analysis, err := reach.Analyze(ctx, a, opts)
	if err != nil {
		return nil
	}
	return analysis
}

// quickSolution returns the exact values if they are solved or take only a moment, and else nil.
func (j *job) quickSolution(ctx context.Context, in bounds.Input, solved []Solution) *exact.Solution {
	if i := slices.IndexFunc(solved, func(s Solution) bool { return s.Majority == in.Majority }); i >= 0 {
		return &solved[i].Solution
	}
	n, ones := population(in)
	a, err := j.protocol.Automaton()
	// The law of one sync round takes n² steps to find.
	if err != nil || a.Model() == automaton.Sync && n > int64(limit.QuickNodes.Default) {
		return nil
	}
	s, _ := progress.Await(ctx, func() (*exact.Solution, error) { // past its limits, the note goes without
		return exact.Solve(ctx, a, exact.Problem{N: n, Ones: ones, MaxConfigurations: int(limit.QuickChain.Default)})
	})
	return s
}

// relapseOutlook is hopeless if the rules show that consensus cannot last. sets may be nil.
func (j *job) relapseOutlook(ctx context.Context, sets *reach.Analysis, in bounds.Input) outlook {
	if sets == nil {
		return outlook{}
	}
	n, _ := population(in)
	var lines []string
	for _, i := range relapseRules(ctx, sets, in.Majority, n) {
		rule := j.protocol.Spec.Rules[i]
		if line := fmt.Sprintf("line %d (%s)", rule.Line, rule.Text); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if lines == nil {
		return outlook{}
	}
	const mostNamed = 3
	if len(lines) > mostNamed {
		lines = append(lines[:mostNamed], "another")
	}
	return outlook{hopeless: true, note: fmt.Sprintf("For majority %d, consensus cannot last at this n, so no --max-time gives one: "+
		"whenever all nodes are right, one can turn wrong again, by %s.", in.Majority, words.Join(lines, "or"))}
}

// chainOutlook holds the timeouts of one majority against the exact values. s may be nil.
func (j *job) chainOutlook(s *exact.Solution, trials Summary) outlook {
	const longest = 1e308
	limitNow := j.Flags.MaxTime
	say := func(format string, args ...any) string {
		return fmt.Sprintf("For majority %d, ", trials.Majority) + fmt.Sprintf(format, args...)
	}
	switch {
	case s == nil:
		return outlook{maxTime: min(patience*limitNow, longest)}
	case s.MeansOutOfReach:
		return outlook{note: say("consensus is so slow, or so unlikely, that the exact chain gives no mean time.")}
	case s.MeanTime == nil:
		return outlook{hopeless: true, note: say("no run reaches a consensus that lasts (exact), so no --max-time gives one.")}
	}
	mean := *s.MeanTime
	fact := say("the mean time of the runs that reach consensus is %s (exact).", claim.Exact(mean, s.MeanTimeError))
	share := float64(trials.Timeouts) / float64(trials.Trials)
	wanted := min(patience*max(mean, limitNow), longest)
	switch {
	case share > surprise*mean/limitNow:
		return outlook{note: fact + " So more time is unlikely to help: its timeouts never reach consensus, or have reached one that a trial cannot recognize."}
	case mean > limitNow && wanted*numeral.Float(j.opts.N) > longestTrial:
		return outlook{note: fact + " Trials so long may never end; analyze exact gives the means without them."}
	}
	return outlook{note: fact, maxTime: wanted}
}
