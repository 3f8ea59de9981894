package exact

import "context"

// chanceOf is the probability that a run ends in a closed class of one kind, which is canFail or
// canBeVacuous. It is solved for directly, and not as a difference, so a tiny value keeps its digits.
// The estimate is what is known without that work, and is returned if it is precise enough.
func (c *chain) chanceOf(ctx context.Context, kind fate, estimate bounded) bounded {
	switch c.fate[0] & endings {
	case kind:
		return bounded{1, 0}
	case c.fate[0] & endings &^ kind:
		return bounded{}
	}
	target := c.aimedAt(kind)
	for _, method := range []func(context.Context, *chain) bounded{iterateChance, eliminateChance} {
		// No method gives the digits of a value below minFloor.
		if !estimate.precise() && estimate.bound > minFloor && ctx.Err() == nil {
			estimate.improve(method(ctx, target))
		}
	}
	return estimate
}

// aimedAt is the same chain, in which success means to end in a closed class of one kind.
// It serves only to find the probability of that.
func (c *chain) aimedAt(kind fate) *chain {
	aimed := *c
	aimed.fate = make([]fate, len(c.fate))
	for x, f := range c.fate {
		if f&kind != 0 {
			aimed.fate[x] |= canSucceed
		}
		if f&endings&^kind != 0 {
			aimed.fate[x] |= canFail | canErr
		}
	}
	return &aimed
}

// addChances fills in the probabilities of failure and of a vacuous consensus, given that of consensus.
func (s *Solution) addChances(ctx context.Context, c *chain) {
	// The subtraction rounds by at most one unit.
	failure := c.chanceOf(ctx, canFail, bounded{1 - s.PConsensus, s.PError + unit})
	s.PFailure, s.PFailureError = failure.probability(), failure.bound
	if c.fate[0]&canLast == 0 {
		s.PVacuous, s.PVacuousError = s.PConsensus, s.PError
		return
	}
	// Any part of the probability of consensus is at most this far from half of it.
	half := float64(s.PConsensus / 2)
	vacuous := c.chanceOf(ctx, canBeVacuous, bounded{half, half + s.PError})
	s.PVacuous, s.PVacuousError = vacuous.probability(), vacuous.bound
}
