package sim

import (
	"context"
	"fmt"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/sample"
	"github.com/popbound/popbound/internal/words"
)

// engine moves a population forward and keeps its ledger.
type engine interface {
	// advance takes at least one step and returns soon, at step until at the latest.
	advance(until int64)
	// census returns the number of nodes in each state, by ID.
	census() []int64
}

// The independent random streams of a trial.
const (
	trialStream = iota
	traceStream
	censusStream
	pilotStream
)

const (
	maxSteps = 1 << 62
	// maxMet bounds the memory of a trial on an automaton too large to enumerate.
	maxMet = 5_000_000
)

// run is one trial.
type run struct {
	*ledger
	engine engine
	config Config
	number int
	// perTime is the number of steps in a unit of time.
	perTime int64
}

func newRun(a automaton.Automaton, c Config, number int, stream uint64) *run {
	streamOf := func(purpose uint64) *sample.Rand {
		return sample.New(c.Seed, uint64(c.N), uint64(c.Majority()), uint64(number), purpose)
	}
	l := &ledger{a: a, table: lazy.NewTable(a), rng: streamOf(stream), observer: c.Observer, n: c.N, majority: c.Majority()}
	if c.Trace {
		l.groupCalls, l.traceRng = make([]tally, 3*len(a.Roles())), streamOf(traceStream)
	}
	var counts []int64
	for bit, k := range [2]int64{c.N - c.Ones, c.Ones} {
		if k > 0 {
			id := l.table.Intern(a.Initial(bit))
			counts = lazy.Cover(counts, int(id))
			counts[id] += k
			l.wrong += k * l.isWrong(id)
		}
	}
	r := &run{ledger: l, config: c, number: number, perTime: 1}
	switch {
	case a.Model() == automaton.Sync && c.Engine == Nodes:
		r.engine = newSyncNodes(l, counts)
	case a.Model() == automaton.Sync:
		r.engine = &syncCounts{ledger: l, counts: counts}
	case c.Engine == Nodes:
		r.engine, r.perTime = newAsyncNodes(l, counts), c.N
	default:
		r.engine, r.perTime = newAsyncCounts(l, counts), c.N
	}
	return r
}

func (r *run) time(steps int64) float64 { return float64(steps) / float64(r.perTime) }

func (r *run) runTo(ctx context.Context, steps int64) error {
	for polled := r.work; r.steps < steps && !r.still; {
		r.engine.advance(steps)
		if r.table.Err != nil {
			return r.table.Err
		}
		if len(r.table.Info) > maxMet {
			return fmt.Errorf("%w: one trial has met over %s states; lower --max-time, --n or a param", automaton.ErrLimit, words.Int(maxMet))
		}
		if r.work-polled > 1<<18 {
			if polled = r.work; r.config.Progress != nil {
				r.config.Progress(r.time(r.steps))
			}
			if ctx.Err() != nil {
				break
			}
		}
	}
	return ctx.Err()
}

// finish runs from checkpoint to checkpoint until the trial is decided. The
// checkpoints are the same whether or not the trial is traced.
func (r *run) finish(ctx context.Context) (Trial, error) {
	trial := Trial{Majority: r.majority, Number: r.number}
	limit := int64(min(math.Ceil(r.config.MaxTime*float64(r.perTime)), maxSteps))
	for j := newJudge(r.ledger); ; {
		if r.table.Err != nil {
			return trial, r.table.Err
		}
		if r.config.Trace {
			trial.Trace = append(trial.Trace, r.sample())
		}
		last := r.steps >= limit || r.still
		if last || j.due() {
			if j.decide(r.engine.census(), last) || last {
				r.conclude(&trial, j)
				return trial, nil
			}
		}
		if err := r.runTo(ctx, min(limit, r.steps+max(1, r.perTime/4, r.steps/64))); err != nil {
			return trial, err
		}
	}
}

func (r *run) conclude(trial *Trial, j *judge) {
	trial.Outcome, trial.Time = j.outcome, r.time(r.steps)
	if j.outcome == Consensus {
		trial.Communications, trial.Time = r.agreed.calls.big(), r.time(r.agreed.steps)
	}
	if j.terminal {
		// Nobody has called since the last node fell dormant.
		trial.TerminalCommunications = r.calls.big()
	}
}

func (r *run) sample() Sample {
	nodes := make([]int64, len(r.groupCalls))
	for id, k := range r.engine.census() {
		nodes[r.group(lazy.ID(id))] += k
	}
	s := Sample{Time: r.time(r.steps)}
	for g, k := range nodes {
		if k > 0 || r.groupCalls[g] != (tally{}) {
			s.Groups = append(s.Groups, Group{Role: g / 3, Belief: automaton.Belief(g%3 - 1), Nodes: k, Calls: r.groupCalls[g].big()})
		}
	}
	return s
}
