package asynccounts

import (
	"cmp"
	"slices"
)

// catchUp applies the batch's core activations that lie before now. It leaves the
// others in pool.late, or in activations.byReaction if their time is still not drawn.
func (b *batch) catchUp(now float64) {
	b.pool.late = slices.DeleteFunc(b.pool.late, func(r lateActivation) bool { return r.time <= now })
	pending := b.activations.byReaction
	for _, r := range b.pool.late {
		pending[r.reaction]--
	}
	for i, k := range pending {
		untimed := b.pool.tokens.left[i] / int64(b.pool.reactions[i].n)
		ahead := untimed - b.pop.Rand.Binomial(untimed, now)
		pending[i] = ahead
		if k > ahead {
			b.pop.Gap += b.ledger.fire(i, k-ahead)
		}
	}
}

// replay plays the rest of a batch in order of time, from now and from the
// residual activation next. It stops after the first activation that takes a count down to
// its core or closes the gap. That moment depends on the past
// alone, so the activations after it can be dropped without bias.
func (b *batch) replay(now float64, next int) {
	b.catchUp(now)
	// From here on the slack is the whole pool, and the tokens count activations.
	going := b.resetSlack()
	untimed := &b.pool.tokens
	copy(untimed.left, b.activations.byReaction)
	untimed.start()

	late, residual := b.pool.late, b.residual.times[next:]
	slices.SortFunc(late, func(x, y lateActivation) int { return cmp.Compare(x.time, y.time) })
	nextUntimed := b.pop.Rand.FirstOf(untimed.total, now, 1)
	for going {
		now = nextUntimed
		if len(late) > 0 {
			now = min(now, late[0].time)
		}
		if len(residual) > 0 {
			now = min(now, residual[0])
		}
		var effect int64
		switch {
		case len(residual) > 0 && now == residual[0]:
			effect, going = b.playResidual(now)
			residual = residual[1:]
		case len(late) > 0 && now == late[0].time:
			effect, going = b.playCore(late[0].reaction)
			late = late[1:]
		case untimed.total > 0:
			reaction := untimed.draw(b.pop.Rand, b.pool.reactions).reaction
			untimed.take(reaction, 1)
			effect, going = b.playCore(reaction)
			nextUntimed = b.pop.Rand.FirstOf(untimed.total, now, 1)
		default:
			going = false
		}
		b.pop.Work += int64(b.ledger.system.residualCost())
		if effect != 0 && b.pop.Gap+effect <= 0 {
			b.stop(now, 0)
			return
		}
		b.pop.Gap += effect
	}
	b.stop(now, b.pop.Gap)
}

// playCore plays one core activation of a replay. It returns the effect on the gap, and
// whether the counts are still above the core.
func (b *batch) playCore(reaction int32) (effect int64, above bool) {
	c := &b.pool.reactions[reaction]
	for _, ch := range c.changes[:c.n] {
		b.pool.slack.Add(ch.from, -1)
		b.pool.slack.Add(ch.to, 1)
	}
	effect = b.ledger.fire(int(reaction), 1)
	return effect, b.aboveCore(c.changes[0].from) && b.aboveCore(c.changes[c.n-1].from)
}
