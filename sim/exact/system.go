package exact

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
)

// system is the equations v = P·v + b on some configurations, its members, with
// v given on the rest. It is solved one component at a time, successors first.
type system struct {
	*chain
	ctx     context.Context
	members []int32
	blocks  []*block
}

// inOrder lists some configurations by component, successors first.
func (c *chain) inOrder(member func(int32) bool) (members []int32) {
	for x := range int32(len(c.keys)) {
		if member(x) {
			members = append(members, x)
		}
	}
	slices.SortFunc(members, func(x, y int32) int {
		if d := c.component[x] - c.component[y]; d != 0 {
			return int(d)
		}
		// One count rises while the others fall, as nodes flow between states.
		// Sweeps in that order halve the iterations on three-state.
		a, b := c.keys[x], c.keys[y]
		return cmp.Or(strings.Compare(a[:entrySize], b[:entrySize]), strings.Compare(b, a))
	})
	return members
}

func newSystem(ctx context.Context, c *chain, member func(int32) bool) *system {
	s := &system{chain: c, ctx: ctx, members: c.inOrder(member)}
	place := make([]int32, len(c.keys))
	for rest := s.members; len(rest) > 0; {
		size := 1
		for size < len(rest) && c.component[rest[size]] == c.component[rest[0]] {
			size++
		}
		if size > 1 {
			s.blocks = append(s.blocks, newBlock(c, rest[:size], place))
		}
		rest = rest[size:]
	}
	return s
}

// residual is b + P·v − v at x, a bound on its error, and the chance of leaving x. It sums
// differences, which keeps that error far below the rounding of v itself.
func (s *system) residual(x int32, v, b []float64) (r, rError, leaving float64) {
	if b != nil {
		r = b[x]
	}
	size, spread := math.Abs(r), 0.0
	for e := s.first[x]; e < s.first[x+1]; e++ {
		if y := s.to[e]; y != x {
			term := float64(s.chance[e] * (v[y] - v[x]))
			r += term
			size += math.Abs(term)
			spread += math.Abs(v[y] - v[x])
			leaving += s.chance[e]
		}
	}
	roundings := float64(2*(s.first[x+1]-s.first[x]) + 4)
	relative := s.chanceError + float64(unit*roundings)
	// Each chance, and the sum itself, may also be off by an amount that is not relative.
	return r, float64(size*relative) + float64(underflow*(1+spread)), leaving
}

// underflow bounds the absolute error of a transition's chance. An automaton gives
// 1e-300 for any smaller chance, and a round has under 10^9 such tosses.
const underflow = 1e-291

// worstResidual bounds the true residual of v, relative to scale.
func (s *system) worstResidual(v, b, scale []float64) (worst float64) {
	for _, x := range s.members {
		r, rError, _ := s.residual(x, v, b)
		worst = max(worst, (math.Abs(r)+rError)/scale[x])
	}
	const roundUp = 1 + 1e-9 // far more than the roundings of the bound itself
	return worst * roundUp
}

// solve improves v until the residual is below tolerance × scale, or as small as rounding allows. It guarantees
// nothing: worstResidual bounds the error afterwards.
func (s *system) solve(v, b, scale []float64, tolerance float64) {
	blocks := s.blocks
	for i := 0; i < len(s.members); i++ {
		x := s.members[i]
		if len(blocks) > 0 && blocks[0].members[0] == x {
			s.refine(blocks[0], v, b, scale, tolerance)
			i += len(blocks[0].members) - 1
			blocks = blocks[1:]
			continue
		}
		// A component of one is solved by one correction, and a second mends its rounding.
		for range 2 {
			r, _, leaving := s.residual(x, v, b)
			v[x] += r / leaving
		}
	}
}

// refine corrects a block's values by its residual until that stops shrinking.
func (s *system) refine(k *block, v, b, scale []float64, tolerance float64) {
	const (
		// A pass stalls if it does not halve the residual. These two only end a hopeless solve.
		maxPasses, maxStalls = 60, 4
		// A residual of so many roundings of its value is as good as none.
		noiseRoundings = 256
		// A correction aims this far below the goal, but not beyond the digits of a float.
		overshoot, minShrink = 8, 1e-15
	)
	r, weight := make([]float64, len(k.members)), make([]float64, len(k.members))
	for i, x := range k.members {
		weight[i] = 1 / scale[x]
	}
	best, stalls := math.Inf(1), 0
	for pass := 0; pass < maxPasses && s.ctx.Err() == nil; pass++ {
		worst, goal := 0.0, tolerance
		for i, x := range k.members {
			residual, _, leaving := s.residual(x, v, b)
			r[i] = residual
			worst = max(worst, math.Abs(residual)*weight[i])
			goal = max(goal, noiseRoundings*unit*leaving*math.Abs(v[x])*weight[i])
		}
		if worst > best/2 {
			stalls++
			k.factor(0) // slower, and safer
		}
		best = min(best, worst)
		if !(worst > goal) || stalls > maxStalls {
			return
		}
		for i, d := range k.correct(s.ctx, r, weight, max(goal/worst/overshoot, minShrink)) {
			v[k.members[i]] += d
		}
	}
}
