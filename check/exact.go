package check

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// Solution is the exact values for one majority.
type Solution struct {
	Grade    bounds.Grade `json:"grade"`
	Majority int          `json:"majority"`
	exact.Solution
}

// ExactResult is the result of [Exact]. Its own Solution is the last of Solutions.
type ExactResult struct {
	Header
	Solution
	Solutions []Solution `json:"solutions"`
	Notes     []string   `json:"notes"`
}

// Exact solves the Markov chain of configurations.
func Exact(ctx context.Context, spec *specs.Spec, o Options) (*ExactResult, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	solutions, err := j.solve(ctx, o.MaxConfigurations)
	if err != nil {
		return nil, j.explain(ctx, j.offerSmallerN(ctx, err))
	}
	notes := append(j.inputNotes(), j.relapseNotes(ctx, solutions)...)
	if canBeVacuous(solutions) {
		notes = append(notes, claim.VacuousMeans)
	}
	if slices.ContainsFunc(solutions, func(s Solution) bool { return s.MeansOutOfReach }) {
		notes = append(notes, "The means are left out: the chain is too slow, or consensus too unlikely, for 64-bit arithmetic to give a digit of them. "+
			"Lower --n. A higher --max-configurations helps only if it was elimination that ran out of room.")
	}
	return &ExactResult{j.header(), solutions[len(solutions)-1], solutions, notes}, nil
}

func canBeVacuous(solutions []Solution) bool {
	return slices.ContainsFunc(solutions, func(s Solution) bool { return s.CanBeVacuous() })
}

// relapseNotes names the rules that undo consensus, for the inputs on which no run has one.
func (j *job) relapseNotes(ctx context.Context, solutions []Solution) (notes []string) {
	for i, s := range solutions {
		if s.MeanTime != nil || s.MeansOutOfReach {
			continue
		}
		n := j.Flags.N.Int64()
		if cause := relapse.Cause(ctx, j.protocol.Spec, relapse.QuickSets(ctx, j.protocol), input.Lead(j.inputs[i]), n); cause != "" {
			notes = append(notes, cannotLast(s.Majority, n, cause))
		}
	}
	return notes
}

func (j *job) solve(ctx context.Context, most int) (solutions []Solution, err error) {
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	for _, in := range j.inputs {
		n, ones := input.Population(in)
		s, err := progress.Await(ctx, func() (*exact.Solution, error) {
			return exact.Solve(ctx, a, exact.Problem{N: n, Ones: ones, MaxConfigurations: most})
		})
		if err != nil {
			return nil, err
		}
		solutions = append(solutions, Solution{bounds.Exact, in.Majority, *s})
	}
	return solutions, nil
}

// smallChains returns the exact values if they take only a moment.
func (j *job) smallChains(ctx context.Context) []Solution {
	if j.opts.N.Cmp(big.NewInt(int64(limit.QuickNodes.Default))) > 0 {
		return nil
	}
	solutions, _ := j.solve(ctx, int(limit.QuickChain.Default)) // past its limits, check just goes without
	return solutions
}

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
