package design

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
)

// This file has the bookkeeping of a race's trials: seeds, progress, and dropping candidates.

// entrant is a candidate in a race.
type entrant struct {
	number int
	// seen tallies all its trials. screened counts those that ran on its screening seed.
	seen     tally
	screened int
	// rung counts the rungs that it has climbed.
	rung    int
	dropped bool
	// fault is set if it cannot be run. It is then dropped too.
	fault error
	// engine is kept from its first build, as choosing one can take longer than a trial.
	engine sim.Engine
}

func (e *entrant) disqualify(fault error) {
	e.fault = fault
	e.dropped = true
}

// purpose is what a seed is for. It equals the seed modulo purposes, so two purposes never share a seed.
type purpose uint64

const (
	screening purpose = iota
	confirming
	remeasuring
	purposes
)

// seedBits keeps a seed short enough to type.
const seedBits = 30

// seed returns a separate seed for each candidate and purpose, so that one unlucky stream cannot drop many candidates.
func (r *race) seed(e *entrant, use purpose) uint64 {
	mixed := rand.NewPCG(r.options.Seed, uint64(e.number)).Uint64()
	return mixed>>(64-seedBits)*uint64(purposes) + uint64(use)
}

// stage counts trials for the display of progress.
type stage struct {
	name  string
	total int
	done  atomic.Int64
}

func (r *race) reportTrial(ctx context.Context, s *stage) {
	done := int(s.done.Add(1))
	// The error is the context's, which the trials see too.
	_ = progress.Report(ctx, "n = %s: trial %s of up to %s, %s", numeral.Big(r.options.N), numeral.Int(done), numeral.Int(s.total), s.name)
	if r.options.Progress != nil {
		r.options.Progress(check.Progress{Done: done, Total: s.total})
	}
}

// trialRange is the trials [from, to) of one candidate on one seed.
type trialRange struct {
	stage    *stage
	seed     uint64
	from, to int
	jobs     int
	// take is given each trial after the entrant has it, and reports whether to go on.
	take func(sim.Trial) bool
}

// runRange runs trials and adds them to e.seen. A fault of the candidate disqualifies it, and is not an error.
func (r *race) runRange(ctx context.Context, e *entrant, s trialRange) error {
	o := r.options
	o.Seed = s.seed
	o.Engine = cmp.Or(e.engine, o.Engine)
	number := e.number
	experiment, err := progress.Await(ctx, func() (*check.Experiment, error) { return r.experiment(o, number) })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil { // another candidate builds with these options, so it is due to the values
		e.disqualify(err)
		return nil
	}
	e.engine = experiment.Engine
	if !slices.Equal(r.header.Flags.Majorities, experiment.Flags.Majorities) {
		e.disqualify(errors.New("its start leaves the inputs tied where another candidate's does not, or the reverse; give a clear majority"))
		return nil
	}
	err = runTrials(ctx, experiment, s.from, s.to, s.jobs, func(t sim.Trial) bool {
		r.reportTrial(ctx, s.stage)
		e.seen.add(t)
		return s.take(t)
	})
	if isCandidateFault(err) && ctx.Err() == nil {
		e.disqualify(err)
		return nil
	}
	return err
}

// screen brings each entrant up to this many screening trials. One stops early if isDone says so after a trial.
func (r *race) screen(ctx context.Context, name string, entrants []*entrant, trials int, isDone func(*entrant) bool) error {
	st := &stage{name: name}
	var copies []entrant // a job that Ctrl-C leaves behind must not write to the race
	for _, e := range entrants {
		if e.screened < trials && e.fault == nil {
			copies = append(copies, *e)
			st.total += trials - e.screened
		}
	}
	job := func(ctx context.Context, i int) (*entrant, error) {
		e := &copies[i]
		take := func(sim.Trial) bool {
			e.screened++
			e.dropped = e.dropped || r.criterion.drops(&e.seen)
			return !isDone(e)
		}
		jobs := max(1, r.jobs/len(copies))
		return e, r.runRange(ctx, e, trialRange{stage: st, seed: r.seed(e, screening), from: e.screened, to: trials, jobs: jobs, take: take})
	}
	return ordered.Map(ctx, len(copies), r.jobs, job, func(e *entrant) error {
		*r.entrants[e.number] = *e
		return nil
	})
}

// The rules for when a candidate's screening stops early.

func onceDropped(e *entrant) bool         { return e.dropped }
func onceCostedOrDropped(e *entrant) bool { return e.dropped || e.seen.calls.N > 0 }
func neverEarly(*entrant) bool            { return false }

// measure runs up to this many trials for each bit, on a seed that the entrant has not had, until isDone says so.
func (r *race) measure(ctx context.Context, name string, e *entrant, use purpose, trials int, isDone func(*tally) bool) (*tally, error) {
	fresh := &tally{}
	total := trials * len(r.header.Flags.Majorities)
	take := func(t sim.Trial) bool {
		fresh.add(t)
		return !isDone(fresh)
	}
	st := &stage{name: name + " " + r.grid.label(e.number), total: total}
	return fresh, r.runRange(ctx, e, trialRange{stage: st, seed: r.seed(e, use), to: total, jobs: r.jobs, take: take})
}
