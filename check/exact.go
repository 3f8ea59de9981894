package check

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/popbound/popbound/bounds"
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
		return nil, j.explain(ctx, err)
	}
	return &ExactResult{j.Header, solutions[len(solutions)-1], solutions, j.inputNotes()}, nil
}

func (j *job) solve(ctx context.Context, limit int) (solutions []Solution, err error) {
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	for _, in := range j.inputs {
		n, ones := population(in)
		s, err := exact.Solve(ctx, a, exact.Problem{N: n, Ones: ones, MaxConfigurations: limit})
		if err != nil {
			return nil, err
		}
		solutions = append(solutions, Solution{bounds.Exact, in.Majority, *s})
	}
	return solutions, nil
}

// smallChains returns the exact values if they take only a moment.
func (j *job) smallChains(ctx context.Context) []Solution {
	const largestN, mostConfigurations = 200, 21_000
	if j.opts.N.Cmp(big.NewInt(largestN)) > 0 {
		return nil
	}
	solutions, _ := j.solve(ctx, mostConfigurations) // past its limits, check just goes without
	return solutions
}

// Input is one starting population, and whether its consensus is certain.
type Input struct {
	N    int64 `json:"n"`
	Ones int64 `json:"ones"`
	// Tie is set for an even split, whose majority is 0.
	Tie bool `json:"tie"`
	exact.Decision
}

// Verification is the result of [Verify].
type Verification struct {
	Header
	Grade bounds.Grade `json:"grade"`
	UpTo  int64        `json:"up_to"`
	// Certain is set if consensus is certain for every input, ties included.
	Certain            bool `json:"certain"`
	CertainWithoutTies bool `json:"certain_without_ties"`
	// Counterexample has the shortest run at the least n that fails without a
	// tie, and TieCounterexample the same among ties.
	Counterexample    *Input `json:"counterexample"`
	TieCounterexample *Input `json:"tie_counterexample"`
	// Inputs lists every input, without runs.
	Inputs []Input `json:"inputs"`
}

// Verify decides, for every n from 2 to upTo and every input, whether the right
// consensus is certain. A family is built anew for each n, with the same eps.
func Verify(ctx context.Context, spec *specs.Spec, o Options, upTo int64) (*Verification, error) {
	const largest = 1000
	if upTo < 2 || upTo > largest {
		return nil, fmt.Errorf("--up-to must be from 2 to %d", largest)
	}
	if o.Ones != nil {
		return nil, errors.New("--up-to tries every input; drop --ones")
	}
	v := &Verification{Grade: bounds.Exact, UpTo: upTo}
	// The largest chain comes first, so that a limit is met at once.
	for n := upTo; n >= 2; n-- {
		o.N = big.NewInt(n)
		j, err := newJob(spec, o)
		if err != nil {
			return nil, err
		}
		if n == upTo {
			v.Header = j.Header
		}
		if err := v.decideAll(ctx, j, n); err != nil {
			return nil, j.explain(ctx, err)
		}
	}
	v.CertainWithoutTies = v.Counterexample == nil
	v.Certain = v.CertainWithoutTies && v.TieCounterexample == nil
	return v, nil
}

func (v *Verification) decideAll(ctx context.Context, j *job, n int64) error {
	a, err := j.protocol.Automaton()
	if err != nil {
		return err
	}
	var inputs []Input
	for ones := range n + 1 {
		d, err := exact.Decide(ctx, a, exact.Problem{N: n, Ones: ones, MaxConfigurations: j.opts.MaxConfigurations})
		if err != nil {
			return fmt.Errorf("at n = %d: %w", n, err)
		}
		in, best := Input{n, ones, 2*ones == n, *d}, &v.Counterexample
		if in.Tie {
			best = &v.TieCounterexample
		}
		if b := *best; !d.Certain && (b == nil || n < b.N || len(d.Run) < len(b.Run)) {
			*best = &Input{n, ones, in.Tie, *d}
		}
		in.Run = nil
		inputs = append(inputs, in)
	}
	v.Inputs = append(inputs, v.Inputs...)
	return nil
}
