package asynccounts

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// catchUp applies the batch's core rings that lie before now. It leaves the
// others in late, or in drawn if their time is still not drawn.
func (e *Engine) catchUp(now float64) {
	e.late = slices.DeleteFunc(e.late, func(r lateRing) bool { return r.time <= now })
	for _, r := range e.late {
		e.drawn[r.reaction]--
	}
	for i, k := range e.drawn {
		unseen := e.tokens.left[i] / int64(e.network.reactions[i].n)
		if e.drawn[i] = unseen - e.Rand.Binomial(unseen, now); k > e.drawn[i] {
			e.Wrong += e.fire(i, k-e.drawn[i])
		}
	}
}

// replay plays the rest of a batch in order of time, from now and from the
// residual ring next. It stops after the first ring that takes a count down to
// its core or turns the last wrong node right. That moment depends on the past
// alone, so the rings after it can be dropped without bias.
func (e *Engine) replay(now float64, next int) {
	e.catchUp(now)
	slices.SortFunc(e.late, func(a, b lateRing) int { return cmp.Compare(a.time, b.time) })
	// The slack is now the whole pool, and the tokens count rings.
	above := e.levelSlack()
	copy(e.tokens.left, e.drawn)
	e.tokens.start()
	late, residual, unseen := e.late, e.times[next:], e.nextUnseen(now)
	for above {
		lateAt, residualAt := 1.0, 1.0
		if len(late) > 0 {
			lateAt = late[0].time
		}
		if len(residual) > 0 {
			residualAt = residual[0]
		}
		var wrong int64
		switch now = min(lateAt, residualAt, unseen); {
		case len(residual) > 0 && now == residualAt:
			wrong, above = e.playResidual(now)
			residual = residual[1:]
		case len(late) > 0 && now == lateAt:
			wrong, above = e.playCore(late[0].reaction)
			late = late[1:]
		case e.tokens.total > 0:
			i := e.tokens.draw(e.Rand, e.network.reactions).reaction
			e.tokens.take(i, 1)
			wrong, above = e.playCore(i)
			unseen = e.nextUnseen(now)
		default:
			above = false
		}
		e.Work += int64(e.network.residualCost())
		if wrong != 0 && e.Wrong+wrong == 0 {
			e.stop(now, 0)
			return
		}
		e.Wrong += wrong
	}
	e.stop(now, e.Wrong)
}

// nextUnseen is the least time of the core rings left, each uniform on (now, 1).
func (e *Engine) nextUnseen(now float64) float64 {
	if e.tokens.total == 0 {
		return 1
	}
	return min(now-float64((1-now)*portable.Expm1(-e.Rand.Exp()/float64(e.tokens.total))), 1)
}

func (e *Engine) playCore(reaction int32) (wrong int64, above bool) {
	c := &e.network.reactions[reaction]
	for _, ch := range c.changes[:c.n] {
		e.slack.Add(ch.from, -1)
		e.slack.Add(ch.to, 1)
	}
	return e.fire(int(reaction), 1), e.aboveCore(c.changes[0].from) && e.aboveCore(c.changes[c.n-1].from)
}
