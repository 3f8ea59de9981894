package everyn

import (
	"context"
	"errors"
	"fmt"

	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// Check returns why an argument does not prove its case, or nil if it does.
//
// It keeps a stack of open branches. The invariant is that every C with a wrong node satisfies the facts of one of them. Each
// step works on the top branch. Once none is left, there is no such C.
func (n *Net) Check(ctx context.Context, a Argument) error {
	if len(a.Steps) > int(limit.ProofSteps.Default) {
		return limit.ProofSteps.Refuse("it is too long", 0, 0)
	}
	// A split that tells something new raises the Min of a state, which can happen only so often.
	deepest := MaxAtLeast * len(n.Names)
	branches := dropClosed([]*Facts{n.Begin(a.Case)})
	for i := 0; len(branches) > 0; i++ {
		if i == len(a.Steps) {
			return errors.New("its steps end before every branch is closed")
		}
		if len(branches) > deepest {
			return errors.New("it splits more often than there are cases")
		}
		top := len(branches) - 1
		f := branches[top]
		fewer, err := f.Apply(a.Steps[i])
		if err != nil {
			return fmt.Errorf("step %d fails, as %w", i+1, err)
		}
		if fewer != nil {
			branches = append(branches[:top], fewer, f)
		}
		branches = dropClosed(branches)
		if err := progress.Report(ctx, "checking step %d of %d", i+1, len(a.Steps)); err != nil {
			return err
		}
	}
	return nil
}

// dropClosed pops branches until the top one is open.
func dropClosed(branches []*Facts) []*Facts {
	for len(branches) > 0 && branches[len(branches)-1].Closed != Open {
		branches = branches[:len(branches)-1]
	}
	return branches
}

// Apply takes a step. For a split, it returns the other branch.
func (f *Facts) Apply(s Step) (other *Facts, err error) {
	w, moves, err := f.Read(s)
	if err != nil {
		return nil, err
	}
	switch s.Rule {
	case Rank:
		return nil, f.Rank(w)
	case Layer:
		return nil, f.Layer(w, moves)
	case Split:
		return f.applySplit(s)
	case Invariant:
		return nil, f.Invariant(w)
	case Run:
		return nil, f.Run(moves)
	}
	return nil, errors.New("its rule is none of rank, layer, split, invariant and run")
}

func (f *Facts) applySplit(s Step) (fewer *Facts, err error) {
	p, reachable := f.numbers[s.State]
	if !reachable {
		return nil, errors.New("it splits on no reachable state")
	}
	if s.AtLeast < 1 {
		return nil, errors.New("it splits on fewer than 1 node")
	}
	if s.AtLeast > MaxAtLeast {
		return nil, fmt.Errorf("it splits on more than %d nodes", MaxAtLeast)
	}
	return f.Split(p, s.AtLeast), nil
}
