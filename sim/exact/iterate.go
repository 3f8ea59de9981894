package exact

import (
	"context"
	"math"
)

// iterate solves by iteration and bounds the error by the residuals. It is quick
// on large chains, and loses digits as the mean time grows.
func iterate(ctx context.Context, c *chain) values {
	v := newSolver(ctx, c)
	if v == nil {
		return values{unknown, unknown, unknown}
	}
	calls, steps := c.means(v.mean)
	return values{bounded{v.h[0], v.hSlip * v.reach[0]}, calls, steps}
}

// solver holds h and w, by configuration, and the means to bound an error.
type solver struct {
	*chain
	open *system // the configurations that are neither settled nor hopeless
	h, w []float64
	// A residual of at most slip × scale moves a solution by at most slip × reach.
	scale, reach []float64
	hSlip, wSlip float64
}

// newSolver returns nil if it can bound no error.
func newSolver(ctx context.Context, c *chain) *solver {
	v := &solver{chain: c, open: newSystem(ctx, c, c.isOpen), h: make([]float64, len(c.keys)), scale: make([]float64, len(c.keys))}
	for x, fate := range c.fate {
		if v.scale[x] = 1; fate&canFail == 0 {
			v.h[x] = 1
		}
	}
	// A small h(start) needs small residuals near the start, so each pass
	// measures them against the last one's answer.
	for floor := 1.0; c.fate[0]&canFail != 0; {
		v.open.solve(v.h, nil, v.scale, 0)
		if v.h[0] >= floor/1000 {
			break
		}
		if floor = max(v.h[0], floor*1e-10); floor < 1e-280 || math.IsNaN(floor) {
			return nil
		}
		for x, h := range v.h {
			v.scale[x] = math.Abs(h) + floor
		}
	}
	v.hSlip = v.open.slip(v.h, nil, v.scale)

	// If (I − P)·z ≥ (1 − slip)·scale, then (I − P)⁻¹·scale ≤ z/(1 − slip).
	v.reach = make([]float64, len(c.keys))
	v.open.solve(v.reach, v.scale, v.scale, 0.25)
	slip := v.open.slip(v.reach, v.scale, v.scale)
	if !(slip < 0.9) {
		return nil
	}
	for x := range v.reach {
		v.reach[x] /= 1 - slip
	}

	v.w = make([]float64, len(c.keys))
	for x, wrong := range c.wrong {
		if wrong {
			v.w[x] = v.h[x]
		}
	}
	right := newSystem(ctx, c, func(x int32) bool { return c.isOpen(x) && !c.wrong[x] })
	right.solve(v.w, nil, v.scale, 0)
	v.wSlip = v.hSlip + right.slip(v.w, nil, v.scale)
	return v
}

// mean returns the expected sum of a cost up to τ, given consensus.
func (v *solver) mean(cost func(from int32, edge int) float64) bounded {
	gain, inherited := make([]float64, len(v.h)), 0.0
	for _, x := range v.open.members {
		dearest := 0.0
		gain[x] = v.gain(x, v.h, v.w, cost)
		for e := v.first[x]; e < v.first[x+1]; e++ {
			dearest = max(dearest, cost(x, e))
		}
		inherited = max(inherited, dearest*v.wSlip*v.reach[x]/v.scale[x])
	}
	sum := make([]float64, len(v.h))
	v.open.solve(sum, gain, v.scale, 0)
	sumError, hError := float64((v.open.slip(sum, gain, v.scale)+inherited)*v.reach[0]), float64(v.hSlip*v.reach[0])
	mean := sum[0] / v.h[0]
	if hError >= v.h[0] {
		return unknown
	}
	return bounded{mean, (sumError+float64(mean*hError))/(v.h[0]-hError) + float64(4*unit*mean)}
}
