package evidence

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/portable"
)

// Side is +1 for a ceiling and −1 for a floor.
type Side float64

// The two sides of a range.
const (
	Ceiling Side = 1
	Floor   Side = -1
)

// Value bounds a mean from above, for a node of each input.
type Value [2]float64

// indicator is side·1_g on the states after the last step.
func (c *Chain) indicator(side Side, in func(state int) bool) []float64 {
	v := make([]float64, len(c.Layer(c.Len()).States))
	for s := range v {
		if in(s) {
			v[s] = float64(side)
		}
	}
	return v
}

// start carries the values after k steps back to the inputs.
func (c *Chain) start(p pass, v []float64, k int) Value {
	v = c.back(p, v, 0, k)
	return Value{v[c.Start[0]], v[c.Start[1]]}
}

// inClass bounds side·P(a node counts towards the range of a class) after the last step. Async, every moment
// of that step is bounded by a mixture of this value and that of the step before. A ceiling
// without slack counts every node that is in the class at some moment of the step.
func (c *Chain) inClass(class int, side Side, slack float64) Value {
	l := c.Layer(c.Len())
	classes := []int32{int32(class)}
	if c.Order != nil {
		classes = c.Order[:slices.Index(c.Order, int32(class))+1]
	}
	v := c.indicator(side, func(s int) bool { return slices.Contains(classes, l.Class[s]) })
	if slack == 0 {
		return c.start(pass{tolerance: 1e-12 / c.N, factor: 1, held: v}, v, c.Len())
	}
	return c.start(pass{tolerance: slack / 256, factor: 1, peak: true}, v, c.Len())
}

// Trend is a class's values at both ends of a step. Without slack, they are equal.
type Trend struct {
	Side          Side
	Before, After Value
	// Time is the length of an async step.
	Time float64
}

// LogMoment bounds ln(R·Π U^γ)/γ at the start, for each of the R moments of the step that
// Lemma T looks at. U is 1 + |e^(side·θ) − 1|·V.
func (c *Chain) LogMoment(t Trend, theta, slack float64) float64 {
	scale, sum, size, slope := math.Abs(portable.Expm1(float64(t.Side)*theta)), 0.0, 0.0, 0.0
	if slack > 0 {
		sum = portable.Log(up(c.Rate*t.Time/slack)+1) / c.Gamma
		size = sum
	}
	excess := func(v float64) float64 { // U − 1
		if slack > 0 {
			v = up(float64((1-slack)*v) + float64(slack*max(float64(t.Side), 0)))
		}
		return up(scale * v)
	}
	var start, change Value
	for bit := range start {
		start[bit] = excess(t.Before[bit])
		change[bit] = excess(t.After[bit]) - start[bit]
	}
	// The sum is concave in the mixture, so it lies below its tangent at any point. This one is its peak.
	at := 0.0
	if both := change[0] * change[1]; both < 0 {
		at = min(max(-(float64(c.Nodes[0]*change[0]*(1+start[1]))+float64(c.Nodes[1]*change[1]*(1+start[0])))/(c.N*both), 0), 1)
	} else if change[0]+change[1] > 0 {
		at = 1
	}
	for bit, nodes := range c.Nodes {
		if nodes > 0 {
			x := up(float64((1-at)*start[bit]) + float64(at*excess(t.After[bit])))
			level, tilt := float64(nodes*portable.Log1p(x)), nodes*change[bit]/(1+x)
			sum, slope, size = sum+level, slope+tilt, size+math.Abs(level)+math.Abs(tilt)
		}
	}
	return sum + max(slope*(1-at), -slope*at) + float64(margin*size)
}

// Risk bounds the chance that the envelope is first broken in this step, at this edge.
func (c *Chain) Risk(t Trend, e Edge) float64 {
	if t.Side == Floor && e.Count <= 0 || t.Side == Ceiling && e.Count >= up(c.N) {
		return 0
	}
	broken := math.Floor(float64(t.Side)*e.Count) + 1 // side·count is at least this
	risk := c.tail(c.Gamma, c.LogMoment(t, e.Theta, e.Slack), e.Theta, broken)
	if e.Slack == 0 && t.Side == Ceiling && broken > 0 {
		risk = min(risk, up(c.Mean(t.After)/broken)) // Markov's inequality lets a ceiling reach 0
	}
	return risk
}

// tail is Chernoff's bound exp(γ·(logMoment − θ·x)).
func (c *Chain) tail(gamma, logMoment, theta, x float64) float64 {
	return up(portable.Exp(gamma * up(logMoment-down(theta*x))))
}

// Mean adds up a value over the nodes.
func (c *Chain) Mean(v Value) float64 { return up(float64(c.Nodes[0]*v[0]) + float64(c.Nodes[1]*v[1])) }

// logProduct is ln Π U over the nodes, given U − 1.
func (c *Chain) logProduct(excess Value) (sum float64) {
	for bit, nodes := range c.Nodes {
		if nodes > 0 {
			sum += up(nodes * portable.Log1p(excess[bit]))
		}
	}
	return up(sum)
}

// NoneIn bounds the chance that the envelope holds and no node is in the set at the end.
func (c *Chain) NoneIn(set Set) float64 {
	last := set[c.Layer(c.Len()).Index]
	v := c.start(pass{tolerance: 1e-5, factor: 1}, c.indicator(Floor, func(s int) bool { return last[s] }), c.Len())
	return up(portable.Exp(c.Gamma * c.logProduct(Value{up(v[0]), up(v[1])})))
}

// Outside bounds the chance that the envelope holds and some node is outside right at the
// end, by Lemma U. From step from on, bulk must be closed, and at the end within right.
func (c *Chain) Outside(right, bulk Set, from int) float64 {
	last := right[c.Layer(c.Len()).Index]
	p := pass{tolerance: 1e-6 / c.N, factor: 1, bulk: bulk}
	v := c.back(p, c.indicator(Ceiling, func(s int) bool { return !last[s] }), from, c.Len())
	p.bulk = nil
	return c.Mean(c.start(p, v, from))
}

// CallMoment is γ and a bound on ln E[e^(side·θ·γ·calls)]/γ while the envelope holds, by
// Lemma C. Sync, a floor includes the round after the last.
func (c *Chain) CallMoment(side Side, theta float64) (gamma, logMoment float64) {
	p := pass{tolerance: 1e-11, factor: up(portable.Exp(float64(side) * theta))}
	v := make([]float64, len(c.Layer(c.Len()).States))
	for s, info := range c.Layer(c.Len()).States {
		if v[s] = 1; c.Sync && side == Floor && info.Initiates {
			v[s] = p.factor
		}
	}
	w := c.start(p, v, c.Len())
	return min(c.Gamma, 0.5), c.logProduct(Value{up(w[0] - 1), up(w[1] - 1)})
}

// callsPass bounds the chance that the envelope holds and the calls pass a count on that side.
func (c *Chain) callsPass(side Side, count, theta float64) float64 {
	if side == Ceiling && c.Len() == 0 && count >= 0 {
		return 0
	}
	gamma, logMoment := c.CallMoment(side, theta)
	return c.tail(gamma, logMoment, theta, math.Floor(float64(side)*count)+1)
}
