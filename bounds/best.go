package bounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync/atomic"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/ordered"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/reach"
)

// Options say how sure a bound must be, and how hard to look for it.
type Options struct {
	// Delta is the chance with which a run may break each claim; 0 means 0.01.
	Delta float64
	// Effort multiplies the work that the envelope and the census may each take; 0 means 1.
	Effort float64
	// Jobs is the most inputs that are followed at once; 0 means one for each CPU.
	Jobs int
}

const defaultDelta = 0.01

// Cost is all that is proved of N, the calls until consensus, for one input.
type Cost struct {
	// Lower has the proved lower bounds, the best first. A proved failure is an infinite one.
	Lower []Bound
	// Upper is nil if no upper bound is proved.
	Upper *UpperBound
	// Skipped says why each other lower bound says nothing.
	Skipped []Skipped
	// Census is the evidence for the bounds that are named census, and nil if there are none.
	Census *Census
	// Envelope is the evidence for the bounds that are named envelope.
	// If the work was interrupted, it has what was proved by then, and is nil if that is nothing.
	Envelope *Envelope
}

// Fails reports whether it is proved that P(consensus) ≤ δ.
func (c Cost) Fails() bool { return len(c.Lower) > 0 && c.Lower[0].Failure }

// Best proves all that it can of the cost of one input: the quick bounds, and those
// of an envelope and a census. r is the analysis of the family's automaton at the input's n.
//
// If ctx ends, Best returns the bounds that it has by then, if any, along with the context's error.
func Best(ctx context.Context, f automaton.Family, r *reach.Analysis, in Input, o Options) (Cost, error) {
	costs, err := BestOfEach(ctx, f, r, []Input{in}, o)
	if len(costs) == 0 {
		return Cost{}, err
	}
	return costs[0], err
}

// BestOfEach is [Best] for several inputs of the same n. All quick bounds come first, then the envelopes
// side by side, and then the censuses. With an error, it returns the inputs whose quick bounds were done.
func BestOfEach(ctx context.Context, f automaton.Family, r *reach.Analysis, inputs []Input, o Options) ([]Cost, error) {
	o.Delta = cmp.Or(o.Delta, defaultDelta)
	o.Effort = cmp.Or(o.Effort, 1)
	if err := checkQuestion(r, inputs, o); err != nil {
		return nil, err
	}
	var costs []Cost
	for _, in := range inputs {
		if err := progress.Report(ctx, "proving bounds for majority %d", in.Majority); err != nil {
			return costs, err
		}
		cost, err := progress.Await(ctx, func() (Cost, error) {
			lower, skipped := Quick(f, r, in, o.Delta)
			return Cost{Lower: lower, Skipped: skipped}, nil
		})
		if err != nil {
			return costs, err
		}
		costs = append(costs, cost)
	}

	envelopes, err := followEach(ctx, r.Automaton(), inputs, o)
	if err != nil {
		for i, e := range envelopes {
			if e != nil {
				costs[i].add(e)
			}
		}
		return costs, err
	}
	for i, e := range envelopes {
		costs[i].add(e)
		e.NextEffort = e.effortToGoFurther(o.Effort, r)
		e.MayImprove = e.NextEffort > 0 && e.mayOvertake(costs[i].Lower)
	}
	return costs, addCensuses(ctx, r.Automaton(), inputs, costs, o)
}

// followEach searches for the envelopes side by side. With an error, each is the best so far, or nil.
func followEach(ctx context.Context, a automaton.Automaton, inputs []Input, o Options) ([]*Envelope, error) {
	// A job that is left behind may still write here, so the result is a copy.
	latest := make([]atomic.Pointer[Envelope], len(inputs))
	job := func(ctx context.Context, i int) (struct{}, error) {
		e, err := follow(ctx, a, inputs[i], o, latest[i].Store)
		if err == nil {
			latest[i].Store(e)
		}
		return struct{}{}, err
	}
	err := ordered.Map(ctx, len(inputs), o.Jobs, job, func(struct{}) error { return nil })
	envelopes := make([]*Envelope, len(inputs))
	for i := range envelopes {
		envelopes[i] = latest[i].Load()
	}
	return envelopes, err
}

// add puts an envelope's claims among the quick bounds.
func (c *Cost) add(e *Envelope) {
	c.Envelope = e
	c.Upper = e.upperBound()
	if c.Upper != nil {
		c.Upper.Name = EnvelopeName
	}
	lower := e.lowerBound()
	if lower == nil {
		c.Skipped = append(c.Skipped, e.skipped())
		return
	}
	c.Lower = append(c.Lower, *lower)
	slices.SortStableFunc(c.Lower, func(a, b Bound) int { return cmp.Compare(b.Value(), a.Value()) })
}

// checkQuestion refuses what no lemma is about.
func checkQuestion(r *reach.Analysis, inputs []Input, o Options) error {
	switch {
	case r == nil:
		return errors.New("bounds need the reachable states; find them with reach.Analyze")
	case !(o.Delta >= limit.LeastDelta && o.Delta < 1):
		return fmt.Errorf("Options.Delta is a probability, so it must be from %g to below 1, not %g", limit.LeastDelta, o.Delta)
	case !(o.Effort > 0 && o.Effort <= float64(limit.Effort.Default)):
		return fmt.Errorf("Options.Effort must be above 0 and at most %d, not %g", limit.Effort.Default, o.Effort)
	}
	aside := automaton.ConditionsOf(r.Automaton()).Aside()
	for _, in := range inputs {
		switch {
		case in.N == nil || in.N.Cmp(big.NewInt(2)) < 0 || in.N.Cmp(limit.MostNodes()) > 0:
			return fmt.Errorf("Input.N must be from 2 to 2^128, not %v", in.N)
		case cmp.Or(in.Aside, new(big.Int)).Cmp(aside) != 0:
			return fmt.Errorf("Input.Aside must be the automaton's %v extra nodes, not %v", aside, in.Aside)
		case aside.Cmp(in.N) >= 0:
			return fmt.Errorf("Input.N must exceed the automaton's %v extra nodes", aside)
		case in.Share == nil || in.Share.Cmp(big.NewRat(1, 2)) < 0 || in.Share.Cmp(big.NewRat(1, 1)) > 0:
			return errors.New("Input.Share is the majority's, so it must be from 1/2 to 1")
		case in.Majority != 0 && in.Majority != 1:
			return fmt.Errorf("Input.Majority must be 0 or 1, not %d", in.Majority)
		case in.Majority == 1 && in.Count(0).Cmp(in.Count(1)) == 0:
			return errors.New("Input.Majority must be 0, as the bits are tied")
		}
	}
	return nil
}
