// Package timeouts says why trials were left undecided, and what may decide them.
package timeouts

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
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
	// longestTime keeps a time limit, rounded up, a finite float.
	longestTime = 1e308
	// mostNamed is the most rules that one sentence names.
	mostNamed = 3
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

// Setting is what some trials were run with.
type Setting struct {
	Protocol *specs.Protocol
	// Inputs has one for each majority.
	Inputs   []bounds.Input
	MaxTime  float64
	MaxSteps uint64
	// Solved has, by majority, the exact values that are known already.
	Solved [2]*exact.Solution
}

// batch is the trials of one majority.
type batch struct {
	bounds.Input
	trials    int
	consensus int
	timeouts  []sim.Trial
}

func batchOf(in bounds.Input, trials []sim.Trial) batch {
	b := batch{Input: in}
	for _, t := range trials {
		if t.Majority != in.Majority {
			continue
		}
		b.trials++
		switch t.Outcome {
		case sim.Consensus:
			b.consensus++
		case sim.Timeout:
			b.timeouts = append(b.timeouts, t)
		}
	}
	return b
}

// Notes explains the timeouts among the trials. It is nil if there is none.
func (set Setting) Notes(ctx context.Context, trials []sim.Trial) []string {
	sets := sync.OnceValue(func() *reach.Analysis { return set.quickSets(ctx) })
	var (
		known    []string
		open     []sim.Trial // the timeouts that may yet reach consensus
		timeouts int
		hasMeans bool    // some mean leaves timeouts out
		maxTime  float64 // a time limit that is worth a try
	)
	for _, in := range set.Inputs {
		b := batchOf(in, trials)
		if len(b.timeouts) == 0 {
			continue
		}
		timeouts += len(b.timeouts)
		hasMeans = hasMeans || b.consensus > 0
		o := set.relapseOutlook(ctx, sets(), in)
		if !o.hopeless {
			o = set.chainOutlook(set.quickSolution(ctx, in), b)
		}
		if o.note != "" {
			known = append(known, o.note)
		}
		if o.hopeless {
			continue
		}
		open = append(open, b.timeouts...)
		if slices.ContainsFunc(b.timeouts, needsTime) {
			maxTime = max(maxTime, o.maxTime)
		}
	}
	if timeouts == 0 {
		return nil
	}
	first := fmt.Sprintf("%s had no outcome by time %s. The interval of the rate allows either outcome.", words.Count(timeouts, "trial"), numeral.Round(set.MaxTime, 15))
	if hasMeans {
		first += " " + claim.WithoutTimeouts
	}
	notes := slices.Concat([]string{first}, set.openNotes(open), known)
	if maxTime > set.MaxTime {
		notes = append(notes, fmt.Sprintf("A longer run may decide more; try --max-time %s.", numeral.Up(maxTime, 2)))
	}
	return notes
}

// needsTime is false for a timeout whose nodes are right and that ran out of steps: it needs those first.
func needsTime(t sim.Trial) bool { return !t.OutOfSteps || t.RightSince == nil }

// openNotes tells of the timeouts whose nodes were all right, and of those that ran out of steps.
func (set Setting) openNotes(timeouts []sim.Trial) (notes []string) {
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
		most := limit.Steps.Or(set.MaxSteps)
		advice := limit.Steps.Advice(most, limit.Steps.More(most, 0))
		notes = append(notes, fmt.Sprintf("For %s of them, finding where the states present lead took too many steps; %s.", numeral.Int(outOfSteps), advice))
	}
	return notes
}

// quickSets returns the reachable states if they take only a moment, and else nil.
func (set Setting) quickSets(ctx context.Context) *reach.Analysis {
	a, err := set.Protocol.Automaton()
	opts := reach.Options{MaxStates: relapse.Work, MaxSteps: relapse.Work, MaxSetSizes: relapse.Work}
	if err != nil || opts.Fits(set.Protocol.Family) != nil {
		return nil
	}
	analysis, err := reach.Analyze(ctx, a, opts)
	if err != nil {
		return nil
	}
	return analysis
}

// quickSolution returns the exact values if they are solved or take only a moment, and else nil.
func (set Setting) quickSolution(ctx context.Context, in bounds.Input) *exact.Solution {
	if solved := set.Solved[in.Majority]; solved != nil {
		return solved
	}
	n, ones := input.Population(in)
	a, err := set.Protocol.Automaton()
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
func (set Setting) relapseOutlook(ctx context.Context, sets *reach.Analysis, in bounds.Input) outlook {
	if sets == nil {
		return outlook{}
	}
	n, _ := input.Population(in)
	var lines []string
	for _, i := range relapse.Rules(ctx, sets, in.Majority, n) {
		rule := set.Protocol.Spec.Rules[i]
		if line := fmt.Sprintf("line %d (%s)", rule.Line, rule.Text); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if lines == nil {
		return outlook{}
	}
	if len(lines) > mostNamed {
		lines = append(lines[:mostNamed], "another")
	}
	return outlook{hopeless: true, note: fmt.Sprintf("For majority %d, consensus cannot last at this n, so no --max-time gives one: "+
		"whenever all nodes are right, one can turn wrong again, by %s.", in.Majority, words.Join(lines, "or"))}
}

// chainOutlook holds the timeouts of one majority against the exact values. s may be nil.
func (set Setting) chainOutlook(s *exact.Solution, b batch) outlook {
	limitNow := set.MaxTime
	say := func(format string, args ...any) string {
		return fmt.Sprintf("For majority %d, ", b.Majority) + fmt.Sprintf(format, args...)
	}
	switch {
	case s == nil:
		return outlook{maxTime: min(patience*limitNow, longestTime)}
	case s.MeansOutOfReach:
		return outlook{note: say("consensus is so slow, or so unlikely, that the exact chain gives no mean time.")}
	case s.MeanTime == nil:
		return outlook{hopeless: true, note: say("no run reaches a consensus that lasts (exact), so no --max-time gives one.")}
	}
	mean := *s.MeanTime
	fact := say("the mean time of the runs that reach consensus is %s (exact).", claim.Exact(mean, s.MeanTimeError))
	share := float64(len(b.timeouts)) / float64(b.trials)
	wanted := min(patience*max(mean, limitNow), longestTime)
	switch {
	case share > surprise*mean/limitNow:
		return outlook{note: fact + " So more time is unlikely to help: its timeouts never reach consensus, or have reached one that a trial cannot recognize."}
	case mean > limitNow && wanted*numeral.Float(b.N) > longestTrial:
		return outlook{note: fact + " Trials so long may never end; analyze exact gives the means without them."}
	}
	return outlook{note: fact, maxTime: wanted}
}
