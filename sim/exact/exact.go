// Package exact solves the Markov chain of a protocol's configurations at small
// n. docs/exact.md explains the method and its error bounds.
package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
)

// defaultMaxConfigurations is the limit when Problem gives none.
const defaultMaxConfigurations = 3_000_000

// Problem is a starting population.
type Problem struct {
	// Ones of the N nodes start with bit 1. A tie has majority 0.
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
	// The means are given consensus, and nil if there is never one. Time is
	// rings/n (async) or rounds (sync).
	MeanCommunications      *float64 `json:"mean_communications"`
	MeanCommunicationsError float64  `json:"mean_communications_error"`
	MeanTime                *float64 `json:"mean_time"`
	MeanTimeError           float64  `json:"mean_time_error"`
}

var errStiff = fmt.Errorf("%w: the chain mixes too slowly, or consensus is too unlikely, for 64-bit arithmetic to bound the error; lower --n", automaton.ErrLimit)

// Solve computes the probability of consensus, and its mean cost and time.
//
// With h(x) the probability of consensus from x, and w(x) that of consensus
// after at least one more wrong configuration, a step counts towards τ exactly
// if a wrong configuration lies at or after its start. So E[N; consensus] is
// the expected sum of each step's calls times h(next) if the step starts from a
// wrong configuration, and times w(next) if from a right one.
func Solve(ctx context.Context, a automaton.Automaton, p Problem) (*Solution, error) {
	c, err := build(ctx, a, p)
	if err != nil {
		return nil, err
	}
	s := &Solution{Configurations: len(c.keys)}
	switch start := c.fate[0]; {
	case start&canSucceed == 0:
		return s, nil
	case start&canErr == 0:
		s.PConsensus, s.MeanCommunications, s.MeanTime = 1, new(float64), new(float64)
		return s, nil
	}
	v, err := newSolver(ctx, c)
	if err != nil {
		return nil, err
	}
	s.PConsensus, s.PError = min(v.h[0], 1), v.hSlip*v.reach[0]
	calls, callsError := v.mean(c.cost)
	steps, stepsError := calls, callsError
	if c.sync || slices.Contains(c.isCall, false) {
		steps, stepsError = v.mean(func(int32, int) float64 { return 1 })
	}
	if !c.sync {
		steps, stepsError = steps/float64(p.N), stepsError/float64(p.N)
	}
	s.MeanCommunications, s.MeanCommunicationsError, s.MeanTime, s.MeanTimeError = &calls, callsError, &steps, stepsError
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if !(callsError <= max(calls, 1) && stepsError <= steps) {
		return nil, errStiff
	}
	return s, nil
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

func newSolver(ctx context.Context, c *chain) (*solver, error) {
	isOpen := func(x int32) bool { return c.fate[x]&(canSucceed|canErr) == canSucceed|canErr }
	v := &solver{chain: c, open: newSystem(ctx, c, isOpen), h: make([]float64, len(c.keys)), scale: make([]float64, len(c.keys))}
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
			return nil, errors.Join(ctx.Err(), errStiff)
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
		return nil, errors.Join(ctx.Err(), errStiff)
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
	right := newSystem(ctx, c, func(x int32) bool { return isOpen(x) && !c.wrong[x] })
	right.solve(v.w, nil, v.scale, 0)
	v.wSlip = v.hSlip + right.slip(v.w, nil, v.scale)
	return v, nil
}

// mean returns the expected sum of a cost up to τ, given consensus.
func (v *solver) mean(cost func(from int32, edge int) float64) (mean, bound float64) {
	gain, inherited := make([]float64, len(v.h)), 0.0
	for _, x := range v.open.members {
		after, dearest := v.w, 0.0
		if v.wrong[x] {
			after = v.h
		}
		for e := v.first[x]; e < v.first[x+1]; e++ {
			gain[x] += v.chance[e] * cost(x, e) * after[v.to[e]]
			dearest = max(dearest, cost(x, e))
		}
		inherited = max(inherited, dearest*v.wSlip*v.reach[x]/v.scale[x])
	}
	sum := make([]float64, len(v.h))
	v.open.solve(sum, gain, v.scale, 0)
	sumError, hError := (v.open.slip(sum, gain, v.scale)+inherited)*v.reach[0], v.hSlip*v.reach[0]
	mean = sum[0] / v.h[0]
	if hError >= v.h[0] {
		return mean, math.Inf(1)
	}
	return mean, (sumError+mean*hError)/(v.h[0]-hError) + 4*unit*mean
}
