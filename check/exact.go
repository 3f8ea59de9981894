package check

import (
	"context"
	"math/big"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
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
