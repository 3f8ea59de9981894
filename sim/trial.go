package sim

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// The independent random streams of a trial.
const (
	trialStream = iota
	traceStream
	countStream
	pilotStream
	rulesStream
	fluidStream
	placementStream
)

// run is a trial under way, on an exact engine or on the fluid one. It stops at
// checkpoints, which are the same whether or not the trial is traced.
type run interface {
	// toCheckpoint runs to the next checkpoint.
	toCheckpoint(ctx context.Context) error
	// isAtEnd reports whether the time is up, all nodes are dormant, or hasMetOnce.
	isAtEnd() bool
	// hasMetOnce reports whether the run has met a goal for which once is enough.
	hasMetOnce() bool
	// work is the effort so far, in the units of engine.Population.Work.
	work() int64
	// extraWork is the effort that work leaves out; see engine.Population.ExtraWork.
	extraWork() int64

	// configuration lists the states present, with their counts.
	configuration() []outcome.StateCount
	// lookIsDue reports whether to look for the outcome at this checkpoint.
	lookIsDue() bool
	// postponeLook makes the next look wait for about that much more work.
	postponeLook(work int64)

	// sample is the population now, for a trace.
	sample() Sample
	// ending is what a trial records if it stops now.
	ending() ending
}

// playTrial goes from checkpoint to checkpoint until the trial is decided or at its end.
func playTrial(ctx context.Context, a automaton.Automaton, c Config, number int, r run) (Trial, error) {
	trial := newTrial(c, number)
	w := newWatch(a, c)
	for {
		if c.Trace {
			trial.Trace = append(trial.Trace, r.sample())
		}
		if r.isAtEnd() {
			w.lastLook(ctx, r)
			break
		}
		if w.isDecided(ctx, r) {
			break
		}
		if c.Meter != nil && !c.Meter(w.totalWork(r), false) {
			w.hasGivenUp = true
			break
		}
		if err := r.toCheckpoint(ctx); err != nil {
			return trial, err
		}
	}
	// A look that was interrupted must not pass for one that ran out of steps.
	if w.finding == outcome.Unknown && ctx.Err() != nil {
		return trial, ctx.Err()
	}
	trial.conclude(a, w.finding, w.judge.Why, r.ending())
	if node := w.judge.Why.Node; node != nil && trial.Outcome == Failed {
		trial.StrandedNode = new(c.Graph.nameOf(*node))
	}
	trial.TerminalUnknown = (w.isCutShort() || r.hasMetOnce()) && trial.TerminalCommunications == nil
	var err error
	if trial.Outcome == Consensus {
		trial.Vacuous, err = endsVacuous(ctx, a, new(goal.For(a, c.start.Lead())), r)
	}
	if c.Meter != nil {
		c.Meter(w.totalWork(r), true)
	}
	return trial, err
}

// watch looks for a trial's outcome while it runs. A look is one test of whether the current configuration decides the
// trial. The run itself records the moment at which the goal is met, so the outcome may be found late: limiting looks
// to a small share of the work can delay a result, but cannot change it.
type watch struct {
	judge           *outcome.Judge
	maxSteps        int64
	stopAtConsensus bool
	finding         outcome.Finding
	// lookSteps counts the steps that all looks have tried.
	lookSteps  int64
	steadiness steadiness
	// hasGivenUp is set once the trial is not to be followed any further.
	hasGivenUp bool
}

// More steps for looks would end a decided trial sooner, and slow down an open one.
const (
	// A look may try minLookSteps, and one more for each workPerLookStep of the work so far.
	minLookSteps, workPerLookStep = 2000, 100
	// waitPerLookStep is the work that must pass before the next look, for each step that one has tried.
	waitPerLookStep = 200
)

// totalWork is the work of a trial, as Config.Meter is told it.
func (w *watch) totalWork(r run) int64 {
	return r.work() + r.extraWork() + engine.RuleWork*w.lookSteps
}

// lookBudget is the steps that a look may try during a run.
func lookBudget(work int64) int64 { return minLookSteps + work/workPerLookStep }

func newWatch(a automaton.Automaton, c Config) *watch {
	return &watch{
		judge:           outcome.NewJudge(a, new(goal.For(a, c.start.Lead()))),
		maxSteps:        int64(limit.Steps.Or(c.MaxSteps)),
		stopAtConsensus: c.StopAtConsensus,
	}
}

// isDecided takes a look if one is due, and reports whether there is nothing more to wait for.
func (w *watch) isDecided(ctx context.Context, r run) bool {
	if !r.lookIsDue() {
		return false
	}
	w.look(ctx, r, lookBudget(r.work()), false)
	return w.finding.IsFinal() || w.isCutShort()
}

// isCutShort reports whether the trial is to stop although the nodes may yet fall dormant.
func (w *watch) isCutShort() bool {
	return w.finding == outcome.Right && (w.stopAtConsensus || w.hasGivenUp)
}

// lastLook may try all the steps allowed, unless consensus is known already.
func (w *watch) lastLook(ctx context.Context, r run) {
	if r.hasMetOnce() {
		w.finding = outcome.Settled
		return
	}
	budget := w.maxSteps
	if w.finding == outcome.Right {
		budget = lookBudget(r.work())
	}
	w.look(ctx, r, budget, true)
}

func (w *watch) look(ctx context.Context, r run, budget int64, isLast bool) {
	configuration := r.configuration()
	finding, spent := w.judge.Decide(ctx, configuration, min(budget, w.maxSteps))
	// Right holds for ever, even if a later look has too few steps to see it.
	if w.finding != outcome.Right || finding == outcome.Settled {
		w.finding = finding
	}
	w.lookSteps += spent
	switch r := r.(type) {
	case *graphRun:
		w.lookOnGraph(ctx, r, configuration, isLast)
	case *exactRun:
		if w.finding == outcome.Right && !isLast && w.judge.IsClosed(configuration) {
			w.hasGivenUp = w.steadiness.isSteady(configuration, r.time(r.pop.Steps), r.config.MaxTime)
		}
	}
	r.postponeLook(waitPerLookStep * spent)
}
