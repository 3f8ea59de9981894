package search

import (
	"context"
	"errors"

	"github.com/popbound/popbound/internal/trusted/tube"
)

const (
	// A tube whose radii stay below narrowEnough has nothing to gain from anchors.
	narrowEnough = 0.003
	// A tube that covers less than worthwhile of the time of a known lower bound changes too little.
	worthwhile = 1.0 / 8

	// After a tube, the covers of a run that settles get coverFactor times their usual
	// work, up to maxCoverWork at an effort of 1, and a grid as fine as at coverEffort.
	coverFactor, maxCoverWork, coverEffort = 8, 1e9, 4.0
)

// bestWithTube starts an envelope with a tube, and goes on with covers where that ends too soon. start
// has no steps yet, and known is what covers alone prove, or nil. It returns nil if no tube gets anywhere.
func bestWithTube(ctx context.Context, start *prover, known *Result) (*Result, error) {
	if start.isTooDeep() {
		return nil, nil
	}
	l, err := bestTube(ctx, start)
	if errors.Is(err, tube.ErrLarge) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	tooShort := known != nil && known.Lower != nil && l.time < worthwhile*known.Lower.Time
	if len(l.legs) == 0 || tooShort {
		return nil, nil
	}
	single, err := l.finishAfterLegs(ctx)
	if err != nil {
		return nil, err
	}
	if single.Widest == "" || !mayOrder(start.Model) || !start.forecast.settles() || known != nil && known.orderHurts {
		return single, nil
	}
	start.offer(single)

	replay, err := l.replay(ctx, newProver(ctx, start.Model, start.Task, byInfluence(start.Model, start.leading().now.Full)))
	if err != nil {
		return nil, err
	}
	inOrder, err := replay.finishAfterLegs(ctx)
	if err != nil {
		return nil, err
	}
	if inOrder.improvesOn(single) && (known == nil || inOrder.dominates(known)) {
		return inOrder, nil
	}
	return single, nil
}

// isTooDeep reports whether the radii of a first tick cannot close, as with a long counter. A node that meets only the
// large groups of the start can then make more moves in a row than there are guesses, and each guess covers one more.
func (p *prover) isTooDeep() bool {
	l := p.Layers[0]
	partners := make([]bool, len(l.Examples))
	seen := make([]bool, len(l.States))
	var level []int32
	for group, state := range p.Model.Start {
		if p.Nodes[group] >= smallShare*p.N {
			partners[l.Class[state]], seen[state] = true, true
			level = append(level, state)
		}
	}
	for range tube.MaxGuesses + tube.MaxDegree { // the forecast itself covers the first few moves
		var next []int32
		for _, state := range level {
			p.Moves(l, int(state), partners, func(to int32) {
				if !seen[to] {
					seen[to] = true
					next = append(next, to)
				}
			})
		}
		level = next
	}
	return len(level) > 0
}

// bestTube lays a plain tube and, if that grows wide, one with anchors. It returns the one that gets further.
func bestTube(ctx context.Context, start *prover) (*tubeBuilder, error) {
	plain, err := newTubeBuilder(start.fork(), false)
	if err != nil {
		return nil, err
	}
	plan := plainPlan(start, plain.size)
	if err := plain.addLegs(ctx, plan); err != nil {
		return nil, err
	}
	if plain.widest <= narrowEnough || !start.forecast.ends() {
		return plain, nil
	}

	plan = anchoredPlan(start, plain.size)
	if plan.reach() < min(plain.time, plan.horizon) {
		return plain, nil
	}
	anchored, err := newTubeBuilder(start.fork(), true)
	if errors.Is(err, tube.ErrLarge) {
		return plain, nil
	}
	if err != nil {
		return nil, err
	}
	if err := anchored.addLegs(ctx, plan); err != nil {
		return nil, err
	}
	if anchored.time < min(plain.time, plan.horizon) {
		return plain, nil
	}
	return anchored, nil
}

// finishAfterLegs lets covers take over, and ends the claims.
func (l *tubeBuilder) finishAfterLegs(ctx context.Context) (*Result, error) {
	p := l.prover
	if p.forecast.settles() {
		p.budget = min(coverFactor*p.budget, maxCoverWork*p.Effort)
	}
	p.grid = newGrid(p, gridShare*p.budget, coverEffort*p.Effort)
	r, err := p.finish(ctx)
	if err != nil {
		return nil, err
	}
	if l.exhausted && r.Failure == nil {
		r.MoreEffort = true
	}
	return r, nil
}
