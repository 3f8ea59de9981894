package check

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/sim"
)

// alarm is the significance level: the probability with which the cross-check rejects one true claim.
const alarm = 1e-6

// hold tests each proved claim of a result on its trials. The provers and the simulator use none of each other's
// results, so a contradiction shows a fault in one of them. After an error, or once ctx has ended, it starts no
// fresh run, and makes only the tests that the trials allow.
func (c *CrossCheck) hold(ctx context.Context, r *Result, e *Experiment) error {
	trials := r.Simulation.Trials
	err := ctx.Err()
	for _, b := range r.Bounds {
		if b.Grade == bounds.Proved {
			c.holdLower(b, trials)
		}
		if b.Derivation.Guarantee != nil && err == nil {
			err = c.holdCounts(ctx, b, e)
		}
	}
	for _, b := range r.UpperBounds {
		c.holdUpper(b, trials)
	}
	for _, envelope := range e.job.envelopes() {
		if len(envelope.Steps) > 0 && err == nil {
			err = c.holdEnvelope(ctx, envelope, e)
		}
	}
	if e.job.isCovered(r.Proof) {
		for _, majority := range e.Flags.Majorities {
			c.holdTrials("exact majority", majority, 0, trials, failed)
		}
	}
	return err
}

// record adds a binomial test. A true claim is broken by each run with probability at most delta,
// so it is a contradiction if far more runs break it than that.
func (c *CrossCheck) record(claim string, majority, broken, trials int, delta float64) {
	chance := stats.BinomialTail(broken, trials, delta)
	c.Tests = append(c.Tests, Test{Claim: claim, Majority: majority, Below: broken, Trials: trials, Delta: delta, Chance: chance})
	if chance < alarm {
		c.Contradictions = append(c.Contradictions, fmt.Sprintf("%d of %s with majority %d break the %s claim, which a run may do with probability %s",
			broken, words.Count(trials, "trial"), majority, claim, numeral.Up(delta, 3)))
	}
}

// holdTrials records how many trials of one majority break a claim.
func (c *CrossCheck) holdTrials(claim string, majority int, delta float64, trials []sim.Trial, breaks func(sim.Trial) bool) {
	var broken, total int
	for _, t := range trials {
		if t.Majority != majority {
			continue
		}
		total++
		if breaks(t) {
			broken++
		}
	}
	c.record(claim, majority, broken, total, delta)
}

func failed(t sim.Trial) bool { return t.Outcome == sim.Failed }

// compareCalls compares a trial's calls with a bound, without rounding either.
func compareCalls(t sim.Trial, bound float64) int {
	return new(big.Float).SetInt(t.Communications).Cmp(big.NewFloat(bound))
}

// holdLower counts the trials that reach consensus below a proved bound.
func (c *CrossCheck) holdLower(b bounds.Bound, trials []sim.Trial) {
	c.holdTrials(b.Name, b.Majority, b.Delta, trials, func(t sim.Trial) bool {
		return t.Outcome == sim.Consensus && compareCalls(t, b.Value()) < 0
	})
}

// holdUpper counts the trials that fail, or reach consensus above a proved bound.
func (c *CrossCheck) holdUpper(b bounds.UpperBound, trials []sim.Trial) {
	c.holdTrials(b.Name+" upper", b.Majority, b.Delta, trials, func(t sim.Trial) bool {
		return failed(t) || t.Outcome == sim.Consensus && compareCalls(t, b.Communications) > 0
	})
}

// countBroken makes some fresh runs, and counts those that break a claim.
func (e *Experiment) countBroken(ctx context.Context, runs int, breaks func(ctx context.Context, run int) (bool, error)) (broken int, err error) {
	err = ordered.Map(ctx, runs, e.Jobs(), breaks, func(breaks bool) error {
		if breaks {
			broken++
		}
		return nil
	})
	return broken, err
}

// holdCounts tests the counts that a bound guarantees. It stops fresh runs at the moment for which they are guaranteed.
func (c *CrossCheck) holdCounts(ctx context.Context, b bounds.Bound, e *Experiment) error {
	g := b.Derivation.Guarantee
	short, err := e.countBroken(ctx, e.trialsRun, func(ctx context.Context, run int) (bool, error) {
		_ = progress.Report(ctx, "holding the %s bound's counts against run %d of %d", b.Name, run+1, e.trialsRun)
		nodes, err := sim.Census(ctx, e.a, e.configs[b.Majority], run, int64(g.Steps))
		if err != nil {
			return false, err
		}
		for _, want := range g.Counts {
			s, err := e.a.Lookup(want.State)
			if err != nil {
				return false, err
			}
			if float64(nodes[s]) < want.Nodes {
				return true, nil
			}
		}
		return false, nil
	})
	if err != nil {
		return err
	}
	c.record(claim.CountsTest(b.Name), b.Majority, short, e.trialsRun, g.Delta)
	return nil
}

// envelopeRuns is the most fresh runs for an envelope. Each costs up to a trial, and at
// the default δ a few that leave the ranges are enough for an alarm.
const envelopeRuns = 6

// holdEnvelope tests an envelope's ranges. It stops fresh runs at steps that are spread along the envelope.
func (c *CrossCheck) holdEnvelope(ctx context.Context, envelope *bounds.Envelope, e *Experiment) error {
	runs := min(e.trialsRun, envelopeRuns)
	config := e.configs[envelope.Majority]
	outside, err := e.countBroken(ctx, runs, func(ctx context.Context, run int) (bool, error) {
		_ = progress.Report(ctx, "holding the envelope against run %d of %d", run+1, runs)
		// Each run has an equal part of the envelope, and stops in its middle.
		k := (2*run + 1) * len(envelope.Steps) / (2 * runs)
		steps := envelope.Moment(k)
		if e.a.Model() == automaton.Async {
			// The activations up to a time are Poisson, which is the limit of this binomial.
			const many = 1 << 60
			source := sample.New(config.Seed, uint64(envelope.Majority), uint64(run))
			steps = float64(source.Binomial(many, steps*float64(config.N)/many))
		}
		nodes, err := sim.Census(ctx, e.a, config, run, int64(steps))
		return !envelope.Holds(k, nodes), err
	})
	if err != nil {
		return err
	}
	c.record(claim.CountsTest(bounds.EnvelopeName), envelope.Majority, outside, runs, envelope.Risks[len(envelope.Steps)])
	return nil
}

// watcher observes the trials, which may run at once, and records any state or change of belief that the sets A(k) rule out.
type watcher struct {
	analysis *reach.Analysis
	mu       sync.Mutex
	seen     map[string]bool
}

// maxShown is enough to find a fault, which may touch millions of states.
const maxShown = 10

// objections returns the first few contradictions that the watcher has recorded, sorted.
func (w *watcher) objections() []string {
	w.mu.Lock() // an interrupted trial may still be running
	defer w.mu.Unlock()
	seen := slices.Sorted(maps.Keys(w.seen))
	return seen[:min(len(seen), maxShown)]
}

func (w *watcher) object(s automaton.State, what string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen["a node in "+w.analysis.Automaton().Name(s)+" "+what] = true
}

// Present records a contradiction if a state is not in the set of its round. An async trial has no rounds, and passes a negative one.
func (w *watcher) Present(round int, s automaton.State) {
	if round < 0 && !w.analysis.Holds(w.analysis.Depth, s) {
		w.object(s, "was seen, and that state is not in the reachable set")
	} else if round >= 0 && !w.analysis.Holds(round, s) {
		w.object(s, "was seen after a round whose A(k) does not hold it")
	}
}

// Flipped is told that a node has changed its belief, and records a contradiction if its state was aware.
func (w *watcher) Flipped(s automaton.State) {
	if f, _ := w.analysis.Facts(s); f.Is(reach.Aware) {
		w.object(s, "changed its belief, and that state is said to be aware")
	}
}
