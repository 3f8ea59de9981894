// Package timeouts says why trials were left undecided, and what may decide them.
package timeouts

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// Setting is what some trials were run with.
type Setting struct {
	Protocol *specs.Protocol
	// Inputs has one for each majority.
	Inputs   []bounds.Input
	MaxTime  float64
	MaxSteps uint64
	// Engine is the one that was asked for.
	Engine sim.Engine
	// Solved has, by majority, the exact values that are known already.
	Solved [2]*exact.Solution
}

// batch is the trials of one majority.
type batch struct {
	Tally
	timeouts []sim.Trial
}

func batchOf(in bounds.Input, trials []sim.Trial) batch {
	b := batch{Tally: Tally{Input: in}}
	for _, t := range trials {
		if t.Majority != in.Majority {
			continue
		}
		b.Trials++
		switch t.Outcome {
		case sim.Consensus:
			b.Consensus++
		case sim.Timeout:
			b.Timeouts++
			b.timeouts = append(b.timeouts, t)
		}
	}
	return b
}

// Notes explains the timeouts among the trials. It is nil if there is none.
func (set Setting) Notes(ctx context.Context, trials []sim.Trial) []string {
	sets := sync.OnceValue(func() *reach.Analysis { return relapse.QuickSets(ctx, set.Protocol) })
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
		hasMeans = hasMeans || b.Consensus > 0
		o := set.Outlook(ctx, sets(), b.Tally)
		if o.Note != "" {
			known = append(known, o.Note)
		}
		if o.hopeless {
			continue
		}
		open = append(open, b.timeouts...)
		if slices.ContainsFunc(b.timeouts, needsTime) {
			maxTime = max(maxTime, o.MaxTime)
		}
	}
	if timeouts == 0 {
		return nil
	}
	first := fmt.Sprintf("%s had no outcome by time %s.", words.Count(timeouts, "trial"), numeral.Round(set.MaxTime, 15))
	if len(open) == timeouts {
		first += " The interval of the rate allows either outcome."
	} else {
		first += " The interval of the rate rests on the trials alone; where no run has consensus, the true rate is 0."
	}
	if hasMeans {
		first += " " + claim.WithoutTimeouts
	}
	notes := slices.Concat([]string{first}, set.openNotes(open), known)
	if maxTime > set.MaxTime {
		notes = append(notes, fmt.Sprintf("A longer run may decide more; try --max-time %s.", numeral.Up(maxTime, 2)))
	}
	return notes
}

// needsTime reports whether more time could decide a timeout. One whose nodes are right and that ran out of steps needs more steps instead.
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
	if right > 0 && claim.ConditionsOf(set.Protocol.Premises()).Goal != "" {
		notes = append(notes, fmt.Sprintf("In %s of them the goal has been met since time %s at the latest, but is not known to stay so. "+
			"If once is enough, add holds: once to the goal.", numeral.Int(right), numeral.Up(since, 3)))
	} else if right > 0 {
		notes = append(notes, fmt.Sprintf("In %s of them all nodes have been right since time %s at the latest, but are not known to stay so.", numeral.Int(right), numeral.Up(since, 3)))
	}
	if outOfSteps > 0 {
		most := limit.Steps.Or(set.MaxSteps)
		advice := limit.Steps.Advice(most, limit.Steps.More(most, 0))
		notes = append(notes, fmt.Sprintf("For %s of them, finding where the states present lead took too many steps; %s.", numeral.Int(outOfSteps), advice))
	}
	return notes
}
