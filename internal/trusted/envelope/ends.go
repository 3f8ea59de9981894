package envelope

import "github.com/popbound/popbound/internal/trusted/portable"

// Each bound of this file is on the chance that the envelope holds to the end of the chain, and something else happens.

// The tolerances of the passes.
const (
	// noneTolerance costs a small part of each node's chance to be in the set.
	noneTolerance = 1e-5
	// outsideTolerance is for all nodes together, as it adds to δ.
	outsideTolerance = 1e-6
	// callsTolerance is near the margin, since a moment of the calls is near 1 and its logarithm is taken n times.
	callsTolerance = 1e-11
)

// noneIn bounds the chance that no node is in the set g at the end. By Lemma E, if V covers −1_g, that is at most
//
//	((1 + V₀)^n₀ · (1 + V₁)^n₁)^γ.
func (c *Chain) noneIn(set Set) Tail {
	g := set[c.last().Index]
	end := c.indicator(Floor, func(state int) bool { return g[state] })
	cover := c.start(pass{tolerance: noneTolerance, factor: 1}, end, c.Len())
	return Tail{Risk: up(portable.Exp(c.Gamma * c.logProduct(cover.mapped(up)))), Cover: cover}
}

// Outside bounds the chance that some node is outside right at the end. By Lemma U, with R right
// and Q bulk, that is at most n₀V₀ + n₁V₁. From step from on, bulk must be closed, and at the end within right.
func (c *Chain) Outside(right, bulk Set, from int) float64 {
	return c.Mean(c.OutsideCover(right, bulk, from))
}

// OutsideCover is V₀ and V₁ of [Chain.Outside].
func (c *Chain) OutsideCover(right, bulk Set, from int) Value {
	inside := right[c.last().Index]
	tolerance := outsideTolerance / c.N
	end := c.indicator(Ceiling, func(state int) bool { return !inside[state] })
	w := c.back(pass{tolerance: tolerance, factor: 1, bulk: bulk}, end, from, c.Len())
	return c.start(pass{tolerance: tolerance, factor: 1}, w, from)
}

// CallMoment is γ′ and n₀·ln U₀ + n₁·ln U₁ of Lemma C, where U covers e^(side·θ·calls) for one node's calls.
// In the sync model, a floor includes the round after the last.
func (c *Chain) CallMoment(side Side, theta float64) (gamma, logMoment float64) {
	u := c.CallCover(side, theta)
	gamma = min(c.Gamma, 0.5) // a call that is counted always changes its caller
	return gamma, c.logProduct(u.mapped(func(x float64) float64 { return up(x - 1) }))
}

// CallCover is U₀ and U₁ of [Chain.CallMoment].
func (c *Chain) CallCover(side Side, theta float64) Value {
	factor := up(portable.Exp(float64(side) * theta))
	oneMoreRound := c.Sync && side == Floor
	end := make([]float64, len(c.last().States))
	for state, info := range c.last().States {
		if oneMoreRound && info.Initiates {
			end[state] = factor
		} else {
			end[state] = 1
		}
	}
	return c.start(pass{tolerance: callsTolerance, factor: factor}, end, c.Len())
}

// callsPass bounds the chance that side·calls > side·count, by Lemma C.
func (c *Chain) callsPass(side Side, count, theta float64) float64 {
	if side == Ceiling && c.Len() == 0 && count >= 0 {
		return 0 // no time, no calls
	}
	gamma, logMoment := c.CallMoment(side, theta)
	return chernoff(gamma, logMoment, theta, firstBeyond(side, count))
}

// logProduct is at least n₀·ln U₀ + n₁·ln U₁, given U − 1.
func (c *Chain) logProduct(excess Value) float64 {
	sum := 0.0
	for group, nodes := range c.Nodes {
		if nodes > 0 {
			sum += up(nodes * portable.Log1p(excess[group]))
		}
	}
	return up(sum)
}
