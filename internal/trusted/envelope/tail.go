package envelope

import (
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/work/ordered"
)

// The tolerances of the passes for an edge.
const (
	// heldTolerance is for all nodes together. It lets Markov's inequality show that a class is still empty.
	heldTolerance = 1e-12
	// toleranceInSlack makes what the series loses a small part of what the slack does.
	toleranceInSlack = 256
)

// Trend has the covers of side·1_g at both ends of a step, where g is what a range counts.
// Without slack, they are equal.
type Trend struct {
	Side          Side
	Before, After Value
	// Time is the length of an async step.
	Time float64
}

// edgeAt is edge i of some ranges. The edges are numbered 2·class for a floor, and 2·class + 1 for a ceiling.
func edgeAt(ranges []Range, i int) (class int, side Side, edge Edge) {
	return i / 2, Sides[i%2], *ranges[i/2].Edges()[i%2]
}

// Trends returns the trend of each edge during the chain's last step (async) or after it (sync). Each class has two, the
// floor's and then the ceiling's. before is the result for the chain that is one step shorter.
func (c *Chain) Trends(ranges []Range, before []Trend) ([]Trend, error) {
	return c.TrendsGiven(ranges, before, make([]Value, 2*len(ranges)))
}

// TrendsGiven is Trends for a search that already has the After of some edges. known is nil at the others.
func (c *Chain) TrendsGiven(ranges []Range, before []Trend, known []Value) ([]Trend, error) {
	trend := func(_ context.Context, i int) (Trend, error) {
		class, side, edge := edgeAt(ranges, i)
		after := known[i]
		if after == nil {
			after = c.InClasses(c.countedBy(int32(class)), side, edge.Slack)
		}
		if edge.Slack > 0 {
			return Trend{Side: side, Before: before[i].After, After: after, Time: c.steps[c.Len()-1].time}, nil
		}
		return Trend{Side: side, Before: after, After: after}, nil
	}
	var trends []Trend
	keep := func(t Trend) error {
		trends = append(trends, t)
		return nil
	}
	err := ordered.Map(c.ctx, 2*len(ranges), 0, trend, keep)
	return trends, err
}

// countedBy lists the classes that the range of a class counts.
func (c *Chain) countedBy(class int32) []int32 {
	if c.Order != nil {
		return c.Order[:slices.Index(c.Order, class)+1]
	}
	return []int32{class}
}

// InClasses bounds side·P(a node is in one of some classes) after the last step.
// In the async model, Lemma R extends that to every moment of the step. Without slack the cover is held at 1 on the classes.
// With slack, a mixture of this value and that of the step before bounds each moment.
func (c *Chain) InClasses(counted []int32, side Side, slack float64) Value {
	l := c.last()
	v := c.indicator(side, func(state int) bool { return slices.Contains(counted, l.Class[state]) })
	if slack == 0 {
		return c.start(pass{tolerance: heldTolerance / c.N, factor: 1, held: v}, v, c.Len())
	}
	return c.start(pass{tolerance: slack / toleranceInSlack, factor: 1, peak: true}, v, c.Len())
}

// Risk bounds the chance that the envelope is first broken in this step, at this edge. It is Lemma B:
//
//	P(side·nodes ≥ k) ≤ exp(γ·(LogMoment − θ·k)),
//
// and for a ceiling without slack also (n₀V₀ + n₁V₁)/k.
func (c *Chain) Risk(t Trend, e Edge) float64 {
	if t.Side == Floor && e.Count <= 0 {
		return 0 // no class has fewer than no nodes
	}
	if t.Side == Ceiling && e.Count >= up(c.N) {
		return 0 // nor more than all
	}
	k := firstBeyond(t.Side, e.Count)
	risk := chernoff(c.Gamma, c.LogMoment(t, e.Theta, e.Slack), e.Theta, k)
	if t.Side == Ceiling && e.Slack == 0 && k > 0 {
		markov := up(c.Mean(t.After) / k) // it lets a ceiling reach 0
		return min(risk, markov)
	}
	return risk
}

// firstBeyond is the least whole number above side·count.
func firstBeyond(side Side, count float64) float64 { return math.Floor(float64(side)*count) + 1 }

// chernoff is at least exp(γ·(logMoment − θ·k)).
func chernoff(gamma, logMoment, theta, k float64) float64 {
	return up(portable.Exp(gamma * up(logMoment-down(theta*k))))
}

// Mean adds up a value over the nodes: n₀V₀ + n₁V₁.
func (c *Chain) Mean(v Value) float64 {
	sum := 0.0
	for group, nodes := range c.Nodes {
		sum += float64(nodes * v[group])
	}
	return up(sum)
}

// LogMoment is at least ln(R)/γ + n₀·ln U₀ + n₁·ln U₁, for each of the R parts into which Lemma K cuts
// the step. Without slack, R is 1. U is 1 + |e^(side·θ) − 1|·V, and V is the part's cover.
//
// V is a mixture of the trend's two ends, with an unknown weight α on the later.
// The sum is concave in α, so on all of [0, 1] it lies below its tangent at any one point.
func (c *Chain) LogMoment(t Trend, theta, slack float64) float64 {
	var sum, size float64 // size is that of the terms, for the margin
	if slack > 0 {
		parts := up(c.Rate*t.Time/slack) + 1 // at least R = ⌈λh/κ⌉
		sum = portable.Log(parts) / c.Gamma
		size = sum
	}

	scale := math.Abs(portable.Expm1(float64(t.Side) * theta))
	excessOf := func(v float64) float64 { return up(scale * withSlack(t.Side, v, slack)) } // U − 1
	start, end := t.Before.mapped(excessOf), t.After.mapped(excessOf)
	change := make(Value, len(start))
	for group := range change {
		change[group] = end[group] - start[group]
	}
	alpha := c.peakMixture(start, change)
	slope := 0.0
	for group, nodes := range c.Nodes {
		if nodes <= 0 {
			continue
		}
		excess := up(float64((1-alpha)*start[group]) + float64(alpha*end[group]))
		level := float64(nodes * portable.Log1p(excess))
		tilt := nodes * change[group] / (1 + excess)
		sum += level
		slope += tilt
		size = size + math.Abs(level) + math.Abs(tilt)
	}
	rise := max(slope*(1-alpha), -slope*alpha) // of the tangent, to α = 1 or to α = 0
	return sum + rise + float64(margin*size)
}

// withSlack extends a cover v of side·1_g from the start of a part to all of it (Lemma K):
// to κ + (1 − κ)·v for a ceiling, and to (1 − κ)·v for a floor.
func withSlack(side Side, v, slack float64) float64 {
	if slack > 0 {
		return up(float64((1-slack)*v) + float64(slack*max(float64(side), 0)))
	}
	return v
}

// peakMixture is about the α from 0 to 1 at which Σ nodes·ln(1 + start + α·change) is largest.
// The tangent there is the lowest, but any α in that interval is sound.
func (c *Chain) peakMixture(start, change Value) float64 {
	if len(change) > 2 {
		return c.peakByHalving(start, change)
	}
	product := change[0] * change[1]
	if product < 0 { // the two inputs pull against each other, so the slope may vanish
		pull := float64(c.Nodes[0]*change[0]*(1+start[1])) + float64(c.Nodes[1]*change[1]*(1+start[0]))
		return clamp(-pull / (c.N * product))
	}
	if change[0]+change[1] > 0 {
		return 1
	}
	return 0
}

// peakByHalving is peakMixture for any number of groups. It bisects on the slope, which falls as α rises.
func (c *Chain) peakByHalving(start, change Value) float64 {
	// Any α is sound. These find the best to 10⁻⁹, past which the bound gains nothing.
	const halvings = 30
	slope := func(alpha float64) (sum float64) {
		for group, nodes := range c.Nodes {
			sum += nodes * change[group] / (1 + start[group] + float64(alpha*change[group]))
		}
		return sum
	}
	low, high := 0.0, 1.0
	if slope(low) <= 0 {
		return low
	}
	if slope(high) >= 0 {
		return high
	}
	for range halvings {
		middle := float64((low + high) / 2)
		if slope(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
