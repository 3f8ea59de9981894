package check

import (
	"context"
	"strconv"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// workings goes through the proofs of a result. The analysis and the experiment may be nil.
func (j *job) workings(ctx context.Context, r *Result, analysis *reach.Analysis, experiment *Experiment) (*workings.Workings, error) {
	in := j.inputs[0]
	w := &workings.Workings{Majority: in.Count(in.Majority), Minority: in.Count(1 - in.Majority)}
	for _, e := range j.envelopes {
		worked, err := e.Workings(ctx)
		if err != nil {
			return nil, err
		}
		if worked != nil {
			w.Envelopes = append(w.Envelopes, worked)
		}
	}
	// A report draws only the first envelope.
	if experiment != nil && len(w.Envelopes) > 0 {
		if err := experiment.runWithin(ctx, w.Envelopes[0]); err != nil {
			return nil, err
		}
	}
	if r.Proof == nil || r.Proof.Result != Correct {
		return w, nil
	}
	net, err := everyn.NewNet(ctx, analysis.Automaton())
	if err != nil {
		return nil, err
	}
	w.EveryN, err = workings.NewEveryN(net, r.Proof.Arguments)
	return w, err
}

// runWithin adds some runs to an envelope. A trial stops once its outcome is known, which for a failure
// is at once. So each of a few fresh runs gives one moment of the time that is left.
func (e *Experiment) runWithin(ctx context.Context, w *workings.Envelope) error {
	const mostRuns, moments = 3, 8
	if len(w.Steps) == 0 {
		return nil
	}
	config := e.configs[w.Majority]
	config.Observer, config.Progress = nil, nil
	covered := 0.0
	trace := func(ctx context.Context, i int) (workings.Run, error) { return e.traceWithin(ctx, w, config, i) }
	keep := func(run workings.Run) error {
		if len(run) > 0 {
			w.Runs = append(w.Runs, run)
			covered = max(covered, run[len(run)-1].Time)
		}
		return nil
	}
	if err := ordered.Map(ctx, min(e.job.opts.Trials, mostRuns), e.Jobs(), trace, keep); err != nil {
		return err
	}
	if w.Failure == nil || e.Engine == sim.Fluid {
		return nil
	}
	for i := range moments {
		time := w.Time * (float64(i) + 0.5) / moments
		if time <= covered {
			continue
		}
		run, err := e.censusWithin(ctx, w, config, i, time)
		if err != nil {
			return err
		}
		w.Runs = append(w.Runs, run)
	}
	return nil
}

// traceWithin takes a trial again, with a group for each state.
func (e *Experiment) traceWithin(ctx context.Context, w *workings.Envelope, config sim.Config, number int) (workings.Run, error) {
	if err := progress.Report(ctx, "tracing run %d within the envelope", number+1); err != nil {
		return nil, err
	}
	states := map[string]automaton.State{}
	config.Trace = true
	config.TraceBy = func(s automaton.State) string {
		label := strconv.FormatUint(uint64(s), 10)
		states[label] = s
		return label
	}
	config.MaxTime = min(config.MaxTime, w.Time)
	trial, err := sim.RunTrial(ctx, e.a, config, number)
	if err != nil {
		return nil, err
	}
	var run workings.Run
	for _, sample := range trial.Trace {
		nodes := map[automaton.State]float64{}
		for _, g := range sample.Groups {
			nodes[states[g.Label]] = numeral.Float(numeral.Joined(g.Nodes, g.BigNodes))
		}
		if moment, within := w.Moment(sample.Time, nodes); within {
			run = append(run, moment)
		}
	}
	return run, nil
}

// censusWithin is a fresh run, of which only the last whole ring or round up to a time is kept.
func (e *Experiment) censusWithin(ctx context.Context, w *workings.Envelope, config sim.Config, number int, time float64) (workings.Run, error) {
	stepsPerUnit := 1.0
	if e.a.Model() == automaton.Async {
		stepsPerUnit = float64(config.N)
	}
	steps := int64(time * stepsPerUnit)
	counts, err := sim.Census(ctx, e.a, config, number, steps)
	if err != nil {
		return nil, err
	}
	nodes := map[automaton.State]float64{}
	for state, count := range counts {
		nodes[state] = float64(count)
	}
	moment, _ := w.Moment(float64(steps)/stepsPerUnit, nodes) // that is before the envelope's end
	return workings.Run{moment}, nil
}
