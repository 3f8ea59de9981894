// Package exact solves a protocol's Markov chain at small n. [Solve] gives the probability of consensus and its mean
// cost, with error bounds, and [Decide] says whether consensus is certain.
//
// The states of the chain are configurations: the number of nodes in each state. A transition is one round (sync) or
// one activation of a node (async). A configuration is right if it meets the goal, and otherwise wrong. τ is the last
// moment at which the goal becomes met, and N the number of calls up to τ. docs/proofs.md explains the method and its
// error bounds.
package exact

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/progress"
)

// Problem is a starting population.
type Problem struct {
	// N counts all nodes, including the automaton's extra ones, which have no input. Ones start with bit 1.
	N, Ones int64
	// MaxConfigurations limits the chain's size and, in proportion, its transitions.
	MaxConfigurations int
}

// Solution holds exact values. Each true value is within its error of the one
// given, rounding included.
type Solution struct {
	// Configurations counts those reachable from the start.
	Configurations int     `json:"configurations"`
	PConsensus     float64 `json:"p_consensus"`
	PError         float64 `json:"p_consensus_error"`
	// PFailure is 1 − PConsensus, with an error of its own, so that a tiny value keeps its digits.
	// A probability is exactly 0 only if its error is 0 too. One that is too small for a
	// float64 is given as about 0, and its error is then an upper bound.
	PFailure      float64 `json:"p_failure"`
	PFailureError float64 `json:"p_failure_error"`
	// PVacuous is the part of PConsensus that ends with every node exempt, so that no node is left to count.
	PVacuous      float64 `json:"p_vacuous,omitempty"`
	PVacuousError float64 `json:"p_vacuous_error,omitempty"`
	// The means are conditional on consensus, and nil if there is none. Time is activations/n, or sync rounds.
	MeanCommunications      *float64 `json:"mean_communications"`
	MeanCommunicationsError float64  `json:"mean_communications_error"`
	MeanTime                *float64 `json:"mean_time"`
	MeanTimeError           float64  `json:"mean_time_error"`
	// MeansOutOfReach is set if consensus is possible, but 64-bit arithmetic cannot bound the means, which are nil.
	MeansOutOfReach bool `json:"means_out_of_reach,omitempty"`
}

// CanBeVacuous reports whether some run reaches a consensus that ends with no node counted.
func (s *Solution) CanBeVacuous() bool { return s.PVacuous > 0 || s.PVacuousError > 0 }

var errStiff = option.FieldErrorf("%w: the chain mixes too slowly, or consensus is too unlikely, for 64-bit arithmetic to bound the error; lower --n", automaton.ErrLimit)

// Solve computes the probability of consensus, and its mean cost and time.
//
// Let h(x) be the probability of consensus from x, and w(x) that of consensus after at least one more wrong
// configuration. A step counts towards τ exactly if a wrong configuration lies at or after its start. So the
// expectation E[N; consensus] is the expected sum of each step's calls, times h(next) if the step starts from a wrong
// configuration, and times w(next) if from a right one.
func Solve(ctx context.Context, a automaton.Automaton, p Problem) (*Solution, error) {
	if err := refuseEarly(ctx, a, p); err != nil {
		return nil, err
	}
	c, err := build(ctx, a, p)
	if err != nil {
		return nil, err
	}
	s := &Solution{Configurations: c.size()}
	if c.fate[0]&canSucceed == 0 {
		s.PFailure = 1
		return s, nil
	}
	// What the graph alone settles has no error.
	best := values{unknown, unknown, unknown}
	if c.fate[0]&canFail == 0 {
		best.chance = bounded{1, 0}
	}
	if !c.canRecover() {
		best.calls, best.steps = bounded{}, bounded{}
	}
	for _, method := range []func(context.Context, *chain) values{iterate, eliminate} {
		if !best.precise() && progress.Report(ctx, "solving the chain of %s", words.Count(len(c.keys), "configuration")) == nil {
			best.improve(method(ctx, c))
		}
	}
	s.PConsensus, s.PError = best.chance.probability(), best.chance.bound
	if best.chance.usable() {
		s.addChances(ctx, c)
	}
	switch {
	case ctx.Err() != nil:
		return nil, &progress.Stopped{Known: c.known(), Err: ctx.Err()}
	case !best.chance.usable():
		return nil, fmt.Errorf("%w; %s", errStiff, c.known())
	}
	if !best.calls.usable() || !best.steps.usable() {
		s.MeansOutOfReach = true
		return s, nil
	}
	time := best.steps
	if !c.sync {
		time.value /= float64(p.N)
		time.bound = time.bound/float64(p.N) + float64(unit*time.value)
	}
	s.MeanCommunications, s.MeanCommunicationsError = &best.calls.value, best.calls.bound
	s.MeanTime, s.MeanTimeError = &time.value, time.bound
	return s, nil
}

// bounded is a value within bound of the truth.
type bounded struct{ value, bound float64 }

var unknown = bounded{0, math.Inf(1)}

// usable reports whether a digit is known, or that the value is as good as 0.
func (b bounded) usable() bool {
	const negligible = 1e-200
	hasDigit := b.bound <= b.value/10 && !math.IsInf(b.value, 0)
	return hasDigit || b.bound < negligible
}

// probability is the value, moved into [0, 1]. That brings it no further from a true probability.
func (b bounded) probability() float64 { return min(max(b.value, 0), 1) }

// precise reports whether a value has so many digits that a slower method is not worth its time.
func (b bounded) precise() bool {
	const enough = 1e-7
	return b.bound <= enough*b.value
}

// improve takes the other value if its bound is smaller.
func (b *bounded) improve(other bounded) {
	if other.bound < b.bound {
		*b = other
	}
}

// values are P(consensus), and the means given consensus.
type values struct{ chance, calls, steps bounded }

func (v *values) all() [3]*bounded { return [3]*bounded{&v.chance, &v.calls, &v.steps} }

func (v *values) precise() bool { return v.chance.precise() && v.calls.precise() && v.steps.precise() }

// improve keeps, of each value, the one with the smaller bound.
func (v *values) improve(other values) {
	for i, b := range other.all() {
		v.all()[i].improve(*b)
	}
}

// means applies a method for the mean of a cost to the calls and to the steps.
func (c *chain) means(mean func(cost func(from int32, edge int) float64) bounded) (calls, steps bounded) {
	calls = mean(c.cost)
	if c.sync || slices.Contains(c.isCall, false) {
		return calls, mean(c.duration)
	}
	return calls, calls // every step is one call
}

// gain is the expected cost of a step from x, if it counts towards τ.
func (c *chain) gain(x int32, h, w []float64, cost func(from int32, edge int) float64) (sum float64) {
	after := w
	if c.wrong[x] {
		after = h
	}
	for e := c.first[x]; e < c.first[x+1]; e++ {
		sum += float64(c.chance[e] * cost(x, e) * after[c.to[e]])
	}
	return sum
}

// isOpen reports whether both consensus and a wrong configuration are still possible from x.
func (c *chain) isOpen(x int32) bool { return c.fate[x]&(canSucceed|canErr) == canSucceed|canErr }

// isOpenAndRight reports whether w is unknown at a configuration once h is known.
func (c *chain) isOpenAndRight(x int32) bool { return c.isOpen(x) && !c.wrong[x] }

// whereCertain is the start of h: 1 where nothing can fail, and else 0.
func (c *chain) whereCertain() []float64 {
	h := make([]float64, len(c.keys))
	for x, fate := range c.fate {
		if fate&canFail == 0 {
			h[x] = 1
		}
	}
	return h
}

// whereWrong is the start of w: h at a wrong configuration, and else 0.
func (c *chain) whereWrong(h []float64) []float64 {
	w := make([]float64, len(c.keys))
	for x, wrong := range c.wrong {
		if wrong {
			w[x] = h[x]
		}
	}
	return w
}
