package exact

import (
	"context"
	"math"
	"slices"
)

// iterate solves by iteration and bounds the error by the residuals. It is quick
// on large chains, and loses digits as the mean time grows.
func iterate(ctx context.Context, c *chain) values {
	v := newSolver(ctx, c)
	if v == nil {
		return values{unknown, unknown, unknown}
	}
	v.solveW(ctx)
	calls, steps := c.means(v.mean)
	return values{v.chanceFromStart(), calls, steps}
}

// iterateChance is iterate without the means.
func iterateChance(ctx context.Context, c *chain) bounded {
	v := newSolver(ctx, c)
	if v == nil {
		return unknown
	}
	return v.chanceFromStart()
}

func (v *solver) chanceFromStart() bounded { return bounded{v.h[0], v.hResidual * v.spread[0]} }

// solver holds h and w, by configuration, and the means to bound an error.
type solver struct {
	*chain
	open *system // the configurations that are neither settled nor hopeless
	h, w []float64
	// A residual of at most ε × scale moves a solution by at most ε × spread.
	scale, spread []float64
	// hResidual and wResidual are that ε for h and for w.
	hResidual, wResidual float64
}

// newSolver finds h. It returns nil if it can bound no error.
func newSolver(ctx context.Context, c *chain) *solver {
	v := &solver{chain: c, open: newSystem(ctx, c, c.isOpen)}
	if !v.solveH() || !v.boundSpread() {
		return nil
	}
	return v
}

func (v *solver) solveW(ctx context.Context) {
	v.w = v.whereWrong(v.h)
	right := newSystem(ctx, v.chain, v.isOpenAndRight)
	right.solve(v.w, nil, v.scale, 0)
	v.wResidual = v.hResidual + right.worstResidual(v.w, nil, v.scale)
}

// minFloor keeps the scale well above underflow.
const minFloor = 1e-280

// solveH finds h and a scale that suits it, and fails if the iteration breaks down. If h(start) is
// too small for a float, the scale stops at minFloor, and the error bound is all that is known of it.
func (v *solver) solveH() bool {
	const (
		// A scale will do if h(start) is at most this many times below its floor.
		maxBelowFloor = 1000
		// A pass gives few digits of what lies far below the floor, so that falls by steps.
		deepestStep = 1e-10
	)
	v.h = v.whereCertain()
	v.scale = slices.Repeat([]float64{1}, len(v.keys))
	// A small h(start) needs small residuals near the start, so each pass
	// measures them against the last one's answer.
	for floor := 1.0; v.fate[0]&canFail != 0; {
		v.open.solve(v.h, nil, v.scale, 0)
		if v.h[0] >= floor/maxBelowFloor || floor == minFloor {
			break
		}
		floor = max(v.h[0], floor*deepestStep, minFloor)
		if math.IsNaN(floor) {
			return false
		}
		for x, h := range v.h {
			v.scale[x] = math.Abs(h) + floor
		}
	}
	v.hResidual = v.open.worstResidual(v.h, nil, v.scale)
	return true
}

// boundSpread finds spread ≥ (I − P)⁻¹·scale, if it can. As (I − P)⁻¹ has no negative entry,
// (I − P)·z ≥ (1 − ε)·scale gives (I − P)⁻¹·scale ≤ z/(1 − ε).
func (v *solver) boundSpread() bool {
	// Any ε below 1 gives a bound, so a rough solve will do.
	const aim, maxResidual = 0.25, 0.9
	v.spread = make([]float64, len(v.keys))
	v.open.solve(v.spread, v.scale, v.scale, aim)
	residual := v.open.worstResidual(v.spread, v.scale, v.scale)
	if !(residual < maxResidual) {
		return false
	}
	for x := range v.spread {
		v.spread[x] /= 1 - residual
	}
	return true
}

// mean returns the expected sum of a cost up to τ, given consensus.
func (v *solver) mean(cost func(from int32, edge int) float64) bounded {
	gain := make([]float64, len(v.h))
	inherited := 0.0 // the error of the gains, relative to scale
	for _, x := range v.open.members {
		maxCost := 0.0
		gain[x] = v.gain(x, v.h, v.w, cost)
		for e := v.first[x]; e < v.first[x+1]; e++ {
			maxCost = max(maxCost, cost(x, e))
		}
		inherited = max(inherited, maxCost*v.wResidual*v.spread[x]/v.scale[x])
	}
	sum := make([]float64, len(v.h))
	v.open.solve(sum, gain, v.scale, 0)
	sumError := float64((v.open.worstResidual(sum, gain, v.scale) + inherited) * v.spread[0])
	hError := float64(v.hResidual * v.spread[0])
	mean := sum[0] / v.h[0]
	if hError >= v.h[0] {
		return unknown
	}
	// |(s ± Δs)/(h ± Δh) − s/h| ≤ (Δs + Δh·s/h)/(h − Δh), and the division rounds.
	return bounded{mean, (sumError+float64(mean*hError))/(v.h[0]-hError) + float64(4*unit*mean)}
}
