package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// Verification is the result of [DecideUpTo].
type Verification struct {
	Header
	Grade bounds.Grade `json:"grade"`
	// UpTo is the n up to which every input was decided. All else is about those.
	UpTo int64 `json:"up_to"`
	// Incomplete is set if that is less than was asked for.
	Incomplete bool `json:"incomplete,omitempty"`
	// PremisesVary is set if the params, the start or the goal differ from n to n. The header has those of UpTo.
	PremisesVary bool `json:"premises_vary,omitempty"`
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

// Verify is [DecideUpTo].
//
// Deprecated: Use DecideUpTo. This is analyze exact --up-to; what analyze verify does is certificate.Verify.
func Verify(ctx context.Context, spec *specs.Spec, o Options, upTo int64) (*Verification, error) {
	return DecideUpTo(ctx, spec, o, upTo)
}

// DecideUpTo decides, for every n from 2 to upTo and every input, whether the right
// consensus is certain. A family is built anew for each n, with the same eps. An n that
// the spec's start fills has no input. If the spec is not valid at the smallest n, as a share
// of 1 − 1/n is not at 2, the inputs begin at the first n at which it is.
// As for [Prove], the zero Options will do.
//
// If ctx ends or a chain is over a limit, it returns what it has decided, if
// anything, along with the error.
func DecideUpTo(ctx context.Context, spec *specs.Spec, o Options, upTo int64) (*Verification, error) {
	if largest := int64(limit.SyncChain.Default); upTo < 2 || upTo > largest {
		return nil, option.Errorf("--up-to must be from 2 to %d", largest)
	}
	if o.Ones != nil || o.Lead != "" {
		return nil, option.Errorf("--up-to tries every input; drop --ones and --lead")
	}
	o = o.withAnyInput()
	v := &Verification{Grade: bounds.Exact}
	for n := int64(2); n <= upTo; n++ {
		o.N = big.NewInt(n)
		j, err := newJob(spec, o)
		_, isFault := errors.AsType[specs.Diagnostics](err)
		needsLargerN := isFault && v.Inputs == nil && n < upTo
		if needsLargerN || leavesNoInput(err) && v.Inputs != nil {
			continue
		}
		if err != nil {
			return nil, err
		}
		inputs, err := j.decideAll(ctx, n)
		v.Incomplete = ctx.Err() != nil || errors.Is(err, automaton.ErrLimit)
		if v.Incomplete && v.Inputs != nil {
			return v, cmp.Or(err, ctx.Err())
		}
		if err != nil {
			return nil, j.explain(ctx, err)
		}
		if v.Inputs != nil && !slices.Equal(v.Premises, j.Premises) {
			v.PremisesVary = true
		}
		v.Header, v.UpTo = j.header(), n
		v.add(inputs)
	}
	return v, nil
}

// leavesNoInput reports whether an error is only that the spec's start needs a larger n.
func leavesNoInput(err error) bool {
	faults, ok := errors.AsType[specs.Diagnostics](err)
	return ok && faults[0].Check == specs.NoInput
}

func (j *job) decideAll(ctx context.Context, n int64) ([]Input, error) {
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	return progress.Await(ctx, func() (inputs []Input, _ error) {
		withInput := j.Flags.inputs().Int64()
		for ones := range withInput + 1 {
			_ = progress.Report(ctx, "deciding n = %d with %s", n, words.Count(ones, "one")) // Decide looks at the context too
			d, err := exact.Decide(ctx, a, exact.Problem{N: n, Ones: ones, MaxConfigurations: j.opts.MaxConfigurations})
			if refusal := new(limit.Refusal); errors.As(err, &refusal) {
				refusal.Instead = belowN(n)
			}
			if err != nil {
				return nil, fmt.Errorf("at n = %d: %w", n, err)
			}
			inputs = append(inputs, Input{N: n, Ones: ones, Tie: 2*ones == withInput, Decision: *d})
		}
		return inputs, nil
	})
}

// belowN advises how to stay below a limit that --up-to has reached at n.
func belowN(n int64) option.Text {
	if n == 2 {
		return limit.States.Instead
	}
	return option.Text(fmt.Sprintf("stop at --up-to %d", n-1))
}

// add takes in the inputs of the next n.
func (v *Verification) add(inputs []Input) {
	for _, in := range inputs {
		best := &v.Counterexample
		if in.Tie {
			best = &v.TieCounterexample
		}
		if !in.Certain && isSimpler(in, *best) {
			*best = new(in)
		}
		in.Run = nil
		v.Inputs = append(v.Inputs, in)
	}
	v.CertainWithoutTies = v.Counterexample == nil
	v.Certain = v.CertainWithoutTies && v.TieCounterexample == nil
}

// isSimpler reports whether a counterexample beats the best so far, which is nil or has no more nodes.
func isSimpler(in Input, best *Input) bool {
	return best == nil || in.N == best.N && len(in.Run) < len(best.Run)
}
