package envelope

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// This file is Lemmas B1 and B2 of docs/proofs.md.
//
// With the share s, give a wrong state the burden 1, an exempt one 1 − s, and a right one 0.
// A bit meets the goal exactly if the burdens of all nodes add up to at most (1 − s)·n.

// Burden is 1 on Full, 1 − s on the rest of Some, and 0 elsewhere.
type Burden struct{ Full, Some Set }

// Burden returns the burden of each state, given the bit that is right.
func (m *Model) Burden(bit int) Burden {
	return Burden{Full: m.Wrong(bit), Some: m.having(func(s goal.Stand) bool { return s != goal.Stand(bit) })}
}

// MinBurden gives each state the smallest burden that a node in it can ever reach.
func (m *Model) MinBurden(b Burden) Burden {
	return Burden{Full: m.Sealed(b.Full), Some: m.Sealed(b.Some)}
}

// MaxBurden gives each state the largest burden that a node in it can ever reach.
func (m *Model) MaxBurden(b Burden) Burden {
	mayReach := func(set Set) Set { return m.complement(m.Sealed(m.complement(set))) }
	return Burden{Full: mayReach(b.Full), Some: mayReach(b.Some)}
}

// Spare is 1 − s, the mean burden that the goal allows, rounded to nearest.
func (m *Model) Spare() float64 {
	spare, _ := new(big.Rat).Sub(big.NewRat(1, 1), m.Goal.Share).Float64()
	return spare
}

// signed returns, for each state of a layer, an upper bound on side·burden that has the sign of side.
func (m *Model) signed(side Side, b Burden, l *Layer) []float64 {
	exempt := up(float64(side) * m.Spare())
	if side == Floor {
		exempt = min(exempt, 0)
	}
	v := make([]float64, len(l.States))
	for state := range v {
		switch {
		case b.Full[l.Index][state]:
			v[state] = float64(side)
		case b.Some[l.Index][state]:
			v[state] = exempt
		}
	}
	return v
}

// Tail bounds the chance that the envelope holds to the end of the chain, and side·(all burdens) ≥ side·(1 − s)·n there.
type Tail struct {
	Risk float64
	// Cover has the start values of a cover of side·burden.
	Cover Value
	// Theta is θ of Lemma B1. It is 0 where Lemma E takes its place.
	Theta float64
}

// Light bounds the chance that the goal is met at the end, that is, that the total burden is at most what it allows.
func (c *Chain) Light(b Burden) Tail {
	if c.Goal.IsUnanimous() {
		return c.noneIn(b.Full)
	}
	return c.tail(Floor, b)
}

// Heavy bounds the chance that the goal is missed at the end, that is, that the total burden is more than it allows.
func (c *Chain) Heavy(b Burden) Tail { return c.tail(Ceiling, b) }

// tail is Lemma B1: exp(γ·(Σ n_b·ln(1 + |e^(side·θ) − 1|·V_b) − θ·side·(1 − s)·n)).
func (c *Chain) tail(side Side, b Burden) Tail {
	// The tolerance costs a small part of the burden that the goal allows.
	const toleranceInSpare = 1e-5
	spare := c.Spare()
	p := pass{tolerance: max(toleranceInSpare*spare, minSlack), factor: 1}
	cover := c.start(p, c.signed(side, b, c.last()), c.Len())
	meanBurden := float64(side) * c.Mean(cover) / c.N
	theta := thetaFor(side, meanBurden, spare)
	logMoment := c.LogMoment(Trend{Side: side, Before: cover, After: cover}, theta, 0)
	threshold := down(float64(side) * spare * c.N)
	return Tail{Risk: chernoff(c.Gamma, logMoment, theta, threshold), Cover: cover, Theta: theta}
}

// thetaFor is the θ that is best if every node has the same mean burden. Any θ > 0 is sound.
func thetaFor(side Side, mean, allowed float64) float64 {
	// Between these, e^θ − 1 keeps its digits, and 1 − e^−θ stays well below 1.
	const minTheta, maxTheta = 1e-9, 20
	logOdds := func(x float64) float64 { return portable.Log(clamp(x)) - portable.Log1p(-clamp(x)) }
	theta := float64(side) * (logOdds(allowed) - logOdds(mean))
	if math.IsNaN(theta) {
		return minTheta
	}
	return min(max(theta, minTheta), maxTheta)
}

// maxBurdenOfOthers bounds side·(the burdens of any n − 1 nodes) while the ranges of step k hold, counting from 0.
// It is Lemma M or O on the shares of Lemma F. The states of a class have one burden, as the model tells stands apart.
func (c *Chain) maxBurdenOfOthers(k int, side Side, b Burden) float64 {
	s := c.steps[k]
	v := c.signed(side, b, s.layer)
	// Cell 0 is nobody, whose share is 0, so any state may stand for it.
	example := append([]int32{0}, s.layer.Examples...)
	targets := c.targets(s.low, s.high)
	var mean float64
	if c.Order == nil {
		shares := targets.rounded()
		mean = shares.maxMean(v, example)
	} else {
		cell := make([]int32, len(s.low))
		for class := range cell {
			cell[class] = cellOf(int32(class))
		}
		mean = s.running.maxMeanInOrder(v, example, cell, c.Order)
	}
	return up(mean * (c.N - 1))
}

// RulesOut reports whether the ranges of step k, counting from 0, leave no way for a bit to meet the goal (Lemma B2).
// The node that is left out only adds to the burden.
func (c *Chain) RulesOut(k int, b Burden) bool {
	return c.splitsByStand && -c.maxBurdenOfOthers(k, Floor, b) > up(c.Spare()*c.N)
}

// RulesIn reports whether the ranges of step k leave no way for a bit to miss the goal (Lemma B2).
// The node that is left out adds at most 1. Without splitsByStand the goal allows no burden, so that alone is too much.
func (c *Chain) RulesIn(k int, b Burden) bool {
	return c.splitsByStand && up(c.maxBurdenOfOthers(k, Ceiling, b)+1) <= down(c.Spare()*c.N)
}
