// Package crosscheck tests proved claims on simulated runs. The provers and the simulator use
// none of each other's results, so a contradiction shows a fault in one of them.
package crosscheck

import (
	"context"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
)

// alarm is the significance level: the probability with which the cross-check rejects one true claim.
const alarm = 1e-6

// Result has the tests, and no contradiction if the runs agree with every claim.
type Result struct {
	Tests          []Test
	Contradictions []string
}

// Test is one claim against the runs. It converts to check.Test, which describes the fields.
type Test struct {
	Claim    string
	Majority int
	Below    int
	Trials   int
	Delta    float64
	Chance   float64
}

// Claims are what is proved of a protocol at one n.
type Claims struct {
	Lower     []bounds.Bound
	Upper     []bounds.UpperBound
	Envelopes []*bounds.Envelope
	// NeverFails is set if a proof for every n covers the inputs.
	NeverFails bool
}

// Runs are the trials of that protocol, and what it takes to start fresh ones.
type Runs struct {
	Trials     []sim.Trial
	Majorities []int
	// Watcher has observed the trials.
	Watcher   *Watcher
	Automaton automaton.Automaton
	// Configs is by majority.
	Configs [2]sim.Config
	// Fresh is the most fresh runs for one claim, and Jobs the most at once.
	Fresh, Jobs int
}

// Hold tests each claim. After an error, or once ctx has ended, it starts no fresh run.
// It then returns the error along with the tests that the trials allow.
func Hold(ctx context.Context, claims Claims, runs Runs) (*Result, error) {
	c := &Result{}
	err := ctx.Err()
	for _, b := range claims.Lower {
		if b.Grade == bounds.Proved {
			c.holdLower(b, runs.Trials)
		}
		if b.Derivation.Guarantee != nil && err == nil {
			err = c.holdCounts(ctx, b, runs)
		}
	}
	for _, b := range claims.Upper {
		c.holdUpper(b, runs.Trials)
	}
	for _, e := range claims.Envelopes {
		if len(e.Steps) > 0 && err == nil {
			err = c.holdEnvelope(ctx, e, runs)
		}
	}
	if claims.NeverFails {
		for _, majority := range runs.Majorities {
			c.holdTrials("exact majority", majority, 0, runs.Trials, failed)
		}
	}
	c.Contradictions = append(c.Contradictions, runs.Watcher.objections()...)
	return c, err
}

// record adds a binomial test. A true claim is broken by each run with probability at most delta,
// so it is a contradiction if far more runs break it than that.
func (c *Result) record(claim string, majority, broken, trials int, delta float64) {
	chance := stats.BinomialTail(broken, trials, delta)
	c.Tests = append(c.Tests, Test{Claim: claim, Majority: majority, Below: broken, Trials: trials, Delta: delta, Chance: chance})
	if chance < alarm {
		c.Contradictions = append(c.Contradictions, fmt.Sprintf("%d of %s with majority %d break the %s claim, which a run may do with probability %s",
			broken, words.Count(trials, "trial"), majority, claim, numeral.Up(delta, 3)))
	}
}

// holdTrials records how many trials of one majority break a claim.
func (c *Result) holdTrials(claim string, majority int, delta float64, trials []sim.Trial, breaks func(sim.Trial) bool) {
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
func (c *Result) holdLower(b bounds.Bound, trials []sim.Trial) {
	c.holdTrials(b.Name, b.Majority, b.Delta, trials, func(t sim.Trial) bool {
		return t.Outcome == sim.Consensus && compareCalls(t, b.Value()) < 0
	})
}

// holdUpper counts the trials that fail, or reach consensus above a proved bound.
func (c *Result) holdUpper(b bounds.UpperBound, trials []sim.Trial) {
	c.holdTrials(b.Name+" upper", b.Majority, b.Delta, trials, func(t sim.Trial) bool {
		return failed(t) || t.Outcome == sim.Consensus && compareCalls(t, b.Communications) > 0
	})
}

// countBroken makes some fresh runs, and counts those that break a claim.
func (r Runs) countBroken(ctx context.Context, runs int, breaks func(ctx context.Context, run int) (bool, error)) (broken int, err error) {
	err = ordered.Map(ctx, runs, r.Jobs, breaks, func(breaks bool) error {
		if breaks {
			broken++
		}
		return nil
	})
	return broken, err
}

// holdCounts tests the counts that a bound guarantees. It stops fresh runs at the moment for which they are guaranteed.
func (c *Result) holdCounts(ctx context.Context, b bounds.Bound, r Runs) error {
	g := b.Derivation.Guarantee
	short, err := r.countBroken(ctx, r.Fresh, func(ctx context.Context, run int) (bool, error) {
		_ = progress.Report(ctx, "holding the %s bound's counts against run %d of %d", b.Name, run+1, r.Fresh)
		nodes, err := sim.Census(ctx, r.Automaton, r.Configs[b.Majority], run, int64(g.Steps))
		if err != nil {
			return false, err
		}
		for _, want := range g.Counts {
			s, err := r.Automaton.Lookup(want.State)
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
	c.record(claim.CountsTest(b.Name), b.Majority, short, r.Fresh, g.Delta)
	return nil
}

// envelopeRuns is the most fresh runs for an envelope. Each costs up to a trial, and at
// the default δ a few that leave the ranges are enough for an alarm.
const envelopeRuns = 6

// holdEnvelope tests an envelope's ranges. It stops fresh runs at steps that are spread along the envelope.
func (c *Result) holdEnvelope(ctx context.Context, e *bounds.Envelope, r Runs) error {
	runs := min(r.Fresh, envelopeRuns)
	config := r.Configs[e.Majority]
	outside, err := r.countBroken(ctx, runs, func(ctx context.Context, run int) (bool, error) {
		_ = progress.Report(ctx, "holding the envelope against run %d of %d", run+1, runs)
		// Each run has an equal part of the envelope, and stops in its middle.
		k := (2*run + 1) * len(e.Steps) / (2 * runs)
		steps := e.Moment(k)
		if r.Automaton.Model() == automaton.Async {
			// The activations up to a time are Poisson, which is the limit of this binomial.
			const many = 1 << 60
			source := sample.New(config.Seed, uint64(e.Majority), uint64(run))
			steps = float64(source.Binomial(many, steps*float64(config.N)/many))
		}
		nodes, err := sim.Census(ctx, r.Automaton, config, run, int64(steps))
		return !e.Holds(k, nodes), err
	})
	if err != nil {
		return err
	}
	c.record(claim.CountsTest(bounds.EnvelopeName), e.Majority, outside, runs, e.Risks[len(e.Steps)])
	return nil
}
