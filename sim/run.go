package sim

import (
	"context"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/internal/asynccounts"
	"github.com/popbound/popbound/sim/internal/asyncnodes"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/outcome"
	"github.com/popbound/popbound/sim/internal/synccounts"
	"github.com/popbound/popbound/sim/internal/syncnodes"
)

// The independent random streams of a trial.
const (
	trialStream = iota
	traceStream
	censusStream
	pilotStream
	rulesStream
	fluidStream
)

// run is one trial.
type run struct {
	*engine.Population
	engine engine.Engine
	config Config
	number int
	// perTime is the number of steps in a unit of time.
	perTime int64
	// polled is the work at which the context was last looked at.
	polled int64

	// The population records τ as it passes, so the outcome may be found late.
	// The next look is due at this much work or this many steps, or once all
	// beliefs have become right anew.
	looker             *outcome.Looker
	finding            outcome.Finding
	dueWork            int64
	dueSteps, agreedAt engine.Count
}

func newRun(a automaton.Automaton, c Config, number int, stream uint64) *run {
	streamOf := func(purpose uint64) *sample.Rand {
		return sample.New(c.Seed, uint64(c.N), uint64(c.Majority()), uint64(number), purpose)
	}
	p, counts := engine.New(a, [2]int64{c.N - c.Ones, c.Ones}, c.Majority(), streamOf(stream), c.Observer)
	if c.Trace {
		p.StartTrace(streamOf(traceStream), c.TraceBy)
	}
	if rules, ok := a.(ruletext.Rules); ok && c.CountRules {
		p.StartRules(rules, streamOf(rulesStream))
	}
	r := &run{Population: p, config: c, number: number, perTime: 1, looker: outcome.New(a, c.Majority())}
	switch {
	case a.Model() == automaton.Sync && c.Engine == Nodes:
		r.engine = syncnodes.New(p, counts)
	case a.Model() == automaton.Sync:
		r.engine = synccounts.New(p, counts)
	case c.Engine == Nodes:
		r.engine, r.perTime = asyncnodes.New(p, counts), c.N
	default:
		r.engine, r.perTime = asynccounts.New(p, counts), c.N
	}
	return r
}

func (r *run) time(steps engine.Count) float64 {
	// A count beyond 2^53 is rounded before the division, which must not take it past the limit.
	return min(steps.Float()/float64(r.perTime), r.config.MaxTime)
}

// advance takes that many steps, unless all nodes fall dormant first.
func (r *run) advance(ctx context.Context, steps int64) error {
	end := r.Steps
	for end.Add(steps); r.Steps != end && !r.Still; {
		r.engine.Advance(r.Steps.Until(end))
		if r.Table.Err != nil {
			return r.Table.Err
		}
		if live, most := uint64(len(r.Table.Info)), limit.Live.Or(r.config.MaxLiveStates); live > most {
			return limit.Live.Refuse("a trial holds "+words.Count(live, "state")+" at once, at about 200 bytes each", most, limit.Live.More(most, live))
		}
		if r.Work-r.polled > 1<<16 {
			if r.polled = r.Work; r.config.Progress != nil {
				r.config.Progress(r.time(r.Steps))
			}
			if ctx.Err() != nil {
				break
			}
		}
	}
	return ctx.Err()
}

func (r *run) piles() (piles []outcome.Pile) {
	for id, k := range r.engine.Census() {
		if k > 0 {
			piles = append(piles, outcome.Pile{Info: r.Table.Info[id], Nodes: k})
		}
	}
	return piles
}

// look reports whether the trial is over. Before the last one, a look gets only
// a small share of the work, which can delay a result and cannot change it.
func (r *run) look(ctx context.Context, last bool) bool {
	if !last && r.Work < r.dueWork && r.Steps.Until(r.dueSteps) > 0 && (r.Wrong > 0 || r.Agreed().Steps == r.agreedAt) {
		return false
	}
	budget := int64(limit.Steps.Or(r.config.MaxSteps))
	if !last || r.finding == outcome.Right {
		budget = min(budget, 2000+r.Work/100)
	}
	finding, spent := r.looker.Look(ctx, r.piles(), budget)
	if r.finding != outcome.Right || finding == outcome.Settled {
		r.finding = finding
	}
	const stepCost = 200 // in units of work, times the share that looks may take
	r.dueWork, r.dueSteps, r.agreedAt = r.Work+stepCost*spent+min(8*r.N, r.Work/4), r.Steps, r.Agreed().Steps
	r.dueSteps.Add(r.Steps.Capped())
	return last || r.finding == outcome.Failed || r.finding == outcome.Settled
}

// lastStep is the number of steps that end by MaxTime.
func (r *run) lastStep() engine.Count {
	steps := numeral.Decimal(r.config.MaxTime)
	steps.Mul(steps, big.NewRat(r.perTime, 1))
	return engine.CountOf(new(big.Int).Quo(steps.Num(), steps.Denom()))
}

// stride is the number of steps to the next checkpoint.
func (r *run) stride(end engine.Count) int64 {
	share := int64(min(r.Steps.Float()/64, 1<<62))
	return min(r.Steps.Until(end), max(1, r.perTime/4, share))
}

// finish runs from checkpoint to checkpoint until the trial is decided. The
// checkpoints are the same whether or not the trial is traced.
func (r *run) finish(ctx context.Context) (Trial, error) {
	trial := Trial{Majority: r.config.Majority(), Number: r.number}
	end := r.lastStep()
	for {
		if r.Table.Err != nil {
			return trial, r.Table.Err
		}
		if r.config.Trace {
			trial.Trace = append(trial.Trace, r.sample())
		}
		if r.look(ctx, r.Steps == end || r.Still) {
			break
		}
		if err := r.advance(ctx, r.stride(end)); err != nil {
			return trial, err
		}
	}
	if r.finding == outcome.Unknown && ctx.Err() != nil {
		return trial, ctx.Err()
	}
	r.conclude(&trial)
	return trial, nil
}
