package timeouts

import (
	"context"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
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
	// longestTrial is the most events that a hint may ask a trial to work through: about a minute.
	longestTrial = 1e10
	// fluidEvents is a rough price, in events, of a unit of time in the fluid engine. It does not grow with n.
	fluidEvents = 1e4
	// surprise is the factor by which timeouts must outnumber those that Markov's inequality
	// allows on average, to be put down to another cause. Slow runs do so once in so many times.
	surprise = 20
	// longestTime keeps a time limit, rounded up, a finite float.
	longestTime = 1e308
)

// fewNodes are the sizes whose chains stand in for one that is too large. Few, as each may take a moment.
var fewNodes = []int64{5, 10, 30}

// Tally counts the trials of one input.
type Tally struct {
	bounds.Input
	Trials, Consensus, Timeouts int
	// isComparison is set for the trials on the complete graph that stand beside those on a network.
	isComparison bool
}

// Outlook is what more time would do for the timeouts of one input.
type Outlook struct {
	// Note says what is known, or is empty.
	Note string
	// MaxTime is a time limit that is worth a try, or 0.
	MaxTime float64
	// hopeless is set if no run has consensus.
	hopeless bool
	// blamesNetwork is set if the same trials on the complete graph have far fewer timeouts.
	blamesNetwork bool
}

// Outlook says whether more time would decide some timeouts. It tries to tell from the rules, then from
// the exact chain, and then from the chain of fewer nodes. sets is from relapse.QuickSets.
func (set Setting) Outlook(ctx context.Context, sets *reach.Analysis, t Tally) Outlook {
	if note := set.obstacle(ctx, sets, t.Input); note != "" {
		return Outlook{Note: note, hopeless: true}
	}
	s := set.Solved[t.Majority]
	if s == nil {
		n, ones := input.Population(t.Input)
		s = set.quickSolution(ctx, n, ones)
	}
	if s == nil {
		return set.guess(ctx, t, changeChance(sets))
	}
	return set.chainOutlook(s, t, changeChance(sets))
}

// quickSolution returns the exact values if they take only a moment, and else nil.
func (set Setting) quickSolution(ctx context.Context, n, ones int64) *exact.Solution {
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

func (t Tally) say(format string, args ...any) string {
	if t.isComparison {
		return "On the complete graph, " + fmt.Sprintf(format, args...)
	}
	return fmt.Sprintf("For majority %d, ", t.Majority) + fmt.Sprintf(format, args...)
}

// consensus is the phrase for the goal in a note.
func (set Setting) consensus() string {
	if a, err := set.Protocol.Automaton(); err == nil && automaton.ConditionsOf(a).Goal.Once {
		return "a consensus"
	}
	return "a consensus that lasts"
}

// NoiseCaveat returns a sentence, with a space before it, if the spec has chance and a goal of its own that must hold
// for ever, since noise may then undo every consensus. Otherwise it is empty.
func (set Setting) NoiseCaveat() string {
	a, err := set.Protocol.Automaton()
	if err != nil || !set.Protocol.Chance || claim.ConditionsOf(set.Protocol.Premises()).Goal == "" || automaton.ConditionsOf(a).Goal.Once {
		return ""
	}
	return " If noise can always undo the goal, no time is enough for it to hold for ever; if once is enough, add holds: once to the goal."
}

// chainOutlook is the outlook where the exact mean time is known. chance is from changeChance.
func (set Setting) chainOutlook(s *exact.Solution, t Tally, chance float64) Outlook {
	switch {
	case s.MeansOutOfReach:
		return Outlook{Note: t.say("consensus is so slow, or so unlikely, that the exact chain gives no mean time.")}
	case s.MeanTime == nil:
		return Outlook{hopeless: true, Note: t.say("no run reaches %s (exact), so no --max-time gives one.", set.consensus())}
	}
	mean := *s.MeanTime
	fact := t.say("the mean time of the runs that reach consensus is %s (exact).", claim.Exact(mean, s.MeanTimeError))
	share := float64(t.Timeouts) / float64(t.Trials)
	wanted := min(patience*max(mean, set.MaxTime), longestTime)
	switch {
	case share > surprise*mean/set.MaxTime:
		return Outlook{Note: fact + " So more time is unlikely to help: its timeouts never reach consensus, or have reached one that a trial cannot recognize."}
	case mean > set.MaxTime && set.events(t, wanted, chance) > longestTrial:
		return Outlook{Note: fact + set.mayNeverEnd(wanted) + " Without trials, analyze exact gives the means."}
	}
	return Outlook{Note: fact, MaxTime: wanted}
}

// guess is the outlook where the chain is too large. chance is from changeChance.
func (set Setting) guess(ctx context.Context, t Tally, chance float64) Outlook {
	o := Outlook{MaxTime: min(patience*set.MaxTime, longestTime)}
	if t.Consensus > 0 {
		return o // the time limit is of the right order
	}
	// The default time limit is made for rules that always apply. Chances slow a run down in proportion.
	if slowed := min(set.Protocol.MaxTime/chance, longestTime); chance < 1.0/patience && slowed > o.MaxTime {
		note := t.say("the runs are slow, as no event changes a node with a chance above %s.", numeral.Up(chance, 2))
		return set.offer(t, note, slowed, chance)
	}
	// Fewer nodes would not fit the start, and would meet a share sooner by chance.
	if set.Protocol.Departure != "" {
		note := t.say("more time helps only if the nodes are still on their way, which simulate --trace shows. " +
			"Where they hover short of the goal, the wait can grow exponentially with n.")
		if !t.isComparison { // the note on the network has the caveat
			note += set.NoiseCaveat()
		}
		return Outlook{Note: note}
	}
	s, population := set.smallerSolution(ctx, t.Input)
	switch {
	case s == nil || s.MeansOutOfReach:
		return o
	case s.MeanTime == nil:
		return Outlook{Note: t.say("more time may well not help: on %s, no run of these rules reaches a consensus that lasts (exact).", population)}
	case *s.MeanTime <= set.MaxTime:
		return o
	}
	note := t.say("even on %s, the mean time of the runs that reach consensus is %s (exact).", population, claim.Exact(*s.MeanTime, s.MeanTimeError))
	return set.offer(t, note, min(patience**s.MeanTime, longestTime), chance)
}

// offer advises a time limit. If trials of that length may take too long, the note only mentions it.
func (set Setting) offer(t Tally, note string, wanted, chance float64) Outlook {
	// A trial of the default length is always worth a try.
	affordable := max(longestTrial, set.events(t, patience*set.Protocol.MaxTime, 1))
	if set.events(t, wanted, chance) > affordable {
		return Outlook{Note: note + set.mayNeverEnd(wanted)}
	}
	return Outlook{Note: note, MaxTime: wanted}
}

// mayNeverEnd is a sentence, after a space, that names a time limit and does not advise it.
func (set Setting) mayNeverEnd(wanted float64) string {
	text := fmt.Sprintf(" That calls for --max-time %s, and trials so long may never end", numeral.Up(wanted, 2))
	if set.Protocol.Model == automaton.Sync {
		return text + "."
	}
	return text + ", except with --engine counts if few rings change anything."
}

// events estimates the work of a trial up to some time, in events.
func (set Setting) events(t Tally, time, chance float64) float64 {
	if set.Engine == sim.Fluid {
		return time * fluidEvents
	}
	all := time * numeral.Float(t.N)
	// The async count engine skips those that change nothing, and auto picks it where that pays.
	if set.Protocol.Model == automaton.Async && set.Engine != sim.Nodes {
		return all * chance
	}
	return all
}

// smallerSolution solves the same automaton on as many of fewNodes as is quick, at about the same share. It may return nil.
func (set Setting) smallerSolution(ctx context.Context, in bounds.Input) (largest *exact.Solution, population string) {
	for _, n := range fewNodes {
		size := big.NewInt(n)
		if size.Cmp(in.N) >= 0 {
			break
		}
		ones := input.OnesAt(in, size).Int64()
		s := set.quickSolution(ctx, n, ones)
		if s == nil {
			break
		}
		largest = s
		population = fmt.Sprintf("%d nodes with %s", n, words.Count(ones, "one"))
	}
	return largest, population
}
