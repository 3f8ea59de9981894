package design

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/sim"
)

var errEnoughTrials = errors.New("enough trials")

// runTrials runs the trials numbered [from, to) of an experiment, alternating between its majority bits, until take
// returns false. take gets them in order, so no decision that it makes depends on the number of jobs.
func runTrials(ctx context.Context, e *check.Experiment, from, to, jobs int, take func(sim.Trial) bool) error {
	bits := e.Flags.Majorities
	trial := func(ctx context.Context, i int) (sim.Trial, error) {
		number := from + i
		return e.Trial(ctx, bits[number%len(bits)], number/len(bits))
	}
	err := ordered.Map(ctx, to-from, min(jobs, e.Jobs()), trial, func(t sim.Trial) error {
		if !take(t) {
			return errEnoughTrials
		}
		return nil
	})
	if errors.Is(err, errEnoughTrials) {
		return nil
	}
	return err
}

// needsFluid reports whether n is too large for many exact trials. An exact async trial takes longer as n grows, so the
// caller sets that limit. A sync round takes equally long at every n, so there only the engine's own limit applies.
func needsFluid(model automaton.Model, n *big.Int, maxExactAsync uint64) bool {
	maxExact := maxExactAsync
	if model == automaton.Sync {
		maxExact = limit.SyncNodes.Default
	}
	return n.Cmp(new(big.Int).SetUint64(maxExact)) > 0
}

// tally accumulates trials of one candidate. A copy is independent of the original.
type tally struct {
	bits [2]bitTally
	// calls has the trials of both bits that reached consensus.
	calls stats.Running
}

type bitTally struct {
	trials, misses int
	summarizer     check.Summarizer
}

func (t *tally) add(trial sim.Trial) {
	bit := &t.bits[trial.Majority]
	bit.trials++
	bit.summarizer.Add(trial)
	if trial.Outcome == sim.Consensus {
		t.calls.Add(numeral.Float(trial.Communications))
	} else {
		bit.misses++
	}
}

func (t *tally) trials() int { return t.bits[0].trials + t.bits[1].trials }

// cost is the mean of the calls, and infinite without a success.
func (t *tally) cost() float64 {
	if t.calls.N == 0 {
		return math.Inf(1)
	}
	return t.calls.Mean
}

// costError is the half width of the cost's 95% interval, and infinite if there is none.
func (t *tally) costError() float64 {
	if t.calls.N < 2 {
		return math.Inf(1)
	}
	return stats.HalfWidth(t.calls.StdErr(), t.calls.N)
}

// successEstimate estimates the chance of success for the worse bit by Laplace's rule of succession, under which a few
// lucky trials count for less than many good ones.
func (t *tally) successEstimate() float64 {
	successEstimate := 1.0
	for _, bit := range t.bits {
		if bit.trials > 0 {
			successEstimate = min(successEstimate, float64(bit.trials-bit.misses+1)/float64(bit.trials+2))
		}
	}
	return successEstimate
}

// describe returns a Candidate with only the figures of these trials, which ran on n nodes.
func (t *tally) describe(n *big.Int) (c Candidate) {
	for bit := range t.bits {
		summary := t.bits[bit].summarizer.Summary(bit)
		if summary.Trials == 0 {
			continue
		}
		c.Summaries = append(c.Summaries, summary)
		rate := float64(summary.Consensus) / float64(summary.Trials)
		if c.SuccessRate == nil || rate < *c.SuccessRate {
			c.SuccessRate = &rate
		}
	}
	if t.calls.N > 1 {
		c.HalfWidth = new(t.costError() / numeral.Float(n))
	}
	if t.calls.N > 0 {
		c.CallsPerNode = new(t.cost() / numeral.Float(n))
		c.Interval = stats.NonNegative(*c.CallsPerNode, c.HalfWidth)
	}
	return c
}
