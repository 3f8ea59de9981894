package bounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/search"
	"github.com/popbound/popbound/internal/trusted/proved"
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
	// Jobs is the maximum number of inputs that are followed at once; 0 means one for each CPU.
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

	certified
}

// certified has the claims that a certificate can hold.
type certified = proved.List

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
	costs := make([]Cost, len(inputs))
	q := question{Options: o, family: f, analysis: r}
	q.modelSize = sync.OnceValue(func() float64 { return modelSize(r) })
	if len(inputs) > 0 {
		q.shared = search.Share(inputs[0].start(r.Automaton()), q.modelSize)
	}
	for k, m := range methods {
		answered, err := q.apply(ctx, m, inputs, costs)
		if err != nil && k == 0 {
			return costs[:answered], err
		}
		if err != nil {
			return costs, err
		}
	}
	return costs, nil
}

// methods are applied in this order. Each finishes all inputs before the next one begins.
var methods = []method{quickMethod{}, envelopeMethod{}, censusMethod{}}

// A method is a way to prove claims about the cost.
type method interface {
	// prove works on one input, and passes its finding to offer. It may do so several times, in which case
	// the last finding counts, even if the work is then interrupted. known has the claims of the earlier methods.
	prove(ctx context.Context, q question, known Cost, offer func(finding)) error
	// parallel reports whether the method may work on several inputs at once.
	parallel() bool
}

// A finding adds a method's claims to a cost, or the reason why it has none.
// interrupted is set if the method did not finish every input.
type finding func(c *Cost, interrupted bool)

// question is what a method is asked about one input.
type question struct {
	Options
	Input
	family   automaton.Family
	analysis *reach.Analysis
	// isFirst marks the first input. The other fields are common to all.
	isFirst   bool
	shared    *search.Shared
	modelSize func() float64
}

// apply runs a method on each input, and adds its findings to the costs. It returns how many inputs have one.
func (q question) apply(ctx context.Context, m method, inputs []Input, costs []Cost) (answered int, err error) {
	// A job that ignores an interruption is left running, so it shares no other memory with the caller.
	known, latest := slices.Clone(costs), make([]atomic.Pointer[finding], len(inputs))
	job := func(ctx context.Context, i int) (struct{}, error) {
		q := q
		q.Input, q.isFirst = inputs[i], i == 0
		return struct{}{}, m.prove(ctx, q, known[i], func(f finding) { latest[i].Store(&f) })
	}
	jobs := 1
	if m.parallel() {
		jobs = q.Jobs
	}
	err = ordered.Map(ctx, len(inputs), jobs, job, func(struct{}) error { return nil })
	for i := range latest {
		if f := latest[i].Load(); f != nil {
			(*f)(&costs[i], err != nil)
			answered++
		}
	}
	return answered, cmp.Or(err, ctx.Err())
}

// quickMethod gives the bounds of [Quick].
type quickMethod struct{}

func (quickMethod) parallel() bool { return false }

func (quickMethod) prove(ctx context.Context, q question, _ Cost, offer func(finding)) error {
	if err := progress.Report(ctx, "proving bounds for majority %d", q.Majority); err != nil {
		return err
	}
	lower, skipped := Quick(q.family, q.analysis, q.Input, q.Delta)
	offer(func(c *Cost, _ bool) { c.Lower, c.Skipped = lower, skipped })
	return nil
}

// add records a claim that a certificate can hold. An upper bound replaces the one before.
func (c *Cost) add(claim proved.Claim, d Derivation) {
	c.certified = proved.Append(c.certified, claim)
	if claim.Kind == proved.Upper {
		c.Upper = &UpperBound{Name: claim.Method, Majority: claim.Majority, Communications: claim.Calls, Delta: claim.Delta, Derivation: d}
		return
	}
	// The list is copied, since a job that was left running may still read the old one.
	c.Lower = append(slices.Clip(c.Lower), boundOf(claim, d))
	slices.SortStableFunc(c.Lower, func(a, b Bound) int { return cmp.Compare(b.Value(), a.Value()) })
}

// boundOf is the exported form of a lower bound or a failure.
func boundOf(claim proved.Claim, d Derivation) Bound {
	b := Bound{Name: claim.Method, Grade: Proved, Majority: claim.Majority, Delta: claim.Delta, Failure: claim.Kind == proved.Failure, Derivation: d}
	if !b.Failure {
		b.Communications = &claim.Calls
	}
	return b
}

// checkQuestion refuses what no lemma is about.
func checkQuestion(r *reach.Analysis, inputs []Input, o Options) error {
	switch {
	case r == nil:
		return errors.New("bounds need the reachable states; find them with reach.Analyze")
	case !(o.Delta >= limit.MinDelta && o.Delta < 1):
		return fmt.Errorf("Options.Delta is a probability, so it must be from %g to below 1, not %g", limit.MinDelta, o.Delta)
	case !(o.Effort > 0 && o.Effort <= float64(limit.Effort.Default)):
		return fmt.Errorf("Options.Effort must be above 0 and at most %d, not %g", limit.Effort.Default, o.Effort)
	}
	aside := automaton.ConditionsOf(r.Automaton()).Aside()
	for _, in := range inputs {
		switch {
		case in.N == nil || in.N.Cmp(big.NewInt(2)) < 0 || in.N.Cmp(limit.MaxNodes()) > 0:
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
