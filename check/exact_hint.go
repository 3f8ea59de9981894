package check

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim/exact"
)

// trialChain is the most configurations of a chain that is built only to find a hint. It takes a fraction of a second.
const trialChain = 50_000

// offerSmallerN adds to the refusal of too large a chain a smaller n that fits, if it finds one.
func (j *job) offerSmallerN(ctx context.Context, err error) error {
	if !errors.Is(err, automaton.ErrLimit) {
		return err
	}
	flags := j.smallerN(ctx)
	if flags == "" {
		return err
	}
	var refusal *limit.Refusal
	if !errors.As(err, &refusal) {
		return option.Errorf("%w; %s fits", err, option.Text(flags))
	}
	refusal.Instead = "lower --n: " + option.Text(flags) + " fits, and is quick"
	return err
}

// smallerN returns the flags of a smaller population whose chains it has solved, or "".
func (j *job) smallerN(ctx context.Context) string {
	most := int(min(trialChain, limit.Configurations.Or(uint64(j.opts.MaxConfigurations))))
	var fitting []*job
	for n := int64(2); j.opts.N.Cmp(big.NewInt(n)) > 0 && n <= trialChain; n = nextRound(n) {
		smaller, err := j.at(n)
		if err != nil {
			continue // a family, or a lead, may need more nodes
		}
		if !smaller.fits(ctx, most) {
			break
		}
		fitting = append(fitting, smaller)
	}
	// A chain that fits may still be too stiff to solve.
	for i := len(fitting) - 1; i >= 0 && ctx.Err() == nil; i-- {
		if _, err := fitting[i].solve(ctx, most); err != nil {
			continue
		}
		o := fitting[i].opts
		if o.Ones != nil {
			return fmt.Sprintf("--n %s --ones %s", o.N, o.Ones)
		}
		return fmt.Sprintf("--n %s", o.N)
	}
	return ""
}

// nextRound returns the number after n in the series 2, 3, 5, 10, 20, 30, 50, 100 and so on.
func nextRound(n int64) int64 {
	if n >= 10 {
		return 10 * nextRound(n/10)
	}
	return map[int64]int64{1: 2, 2: 3, 3: 5, 5: 10}[n]
}

// at is the same job for n nodes, with about the same share of each bit.
func (j *job) at(n int64) (*job, error) {
	o := j.opts
	o.N = big.NewInt(n)
	if o.Ones != nil {
		aside, err := o.aside(j.protocol.Spec)
		if err != nil {
			return nil, err
		}
		o.Ones = input.OnesAt(j.inputs[0], Flags{N: o.N, Aside: aside}.inputs())
	}
	return newJob(j.protocol.Spec, o)
}

// fits reports whether the chain of the first input has at most so many configurations.
func (j *job) fits(ctx context.Context, most int) bool {
	a, err := j.protocol.Automaton()
	if err != nil {
		return false
	}
	n, ones := input.Population(j.inputs[0])
	_, err = exact.Decide(ctx, a, exact.Problem{N: n, Ones: ones, MaxConfigurations: most})
	return err == nil
}
