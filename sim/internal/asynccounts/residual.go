package asynccounts

import "github.com/popbound/popbound/internal/trusted/lazy"

// playResidual plays a ring with a pool node in it. It returns the change in
// wrong nodes, and whether the slack still proves the core.
func (e *Engine) playResidual(now float64) (wrong int64, proved bool) {
	var a, b lazy.ID
	u := e.Rand.Float()
	inPool := u < e.poolCaller
	if inPool {
		a = e.fromPool(now, -1)
	} else {
		a, _ = e.coreCallers.Draw(e.Rand)
	}
	e.Steps.Add(1)
	if !e.Table.Info[a].Initiates {
		return e.shift(change{a, e.Idle(a)}, change{a, a})
	}
	e.Calls.Add(1)
	e.Attribute(a, 1)
	if u < e.corePartner {
		b, _ = e.cores.Draw(e.Rand)
	} else {
		b = e.fromPool(now, a)
	}
	to := e.Call(a, b)
	return e.shift(change{a, to[0]}, change{b, to[1]})
}

// shift applies a residual ring. Nodes of one state are interchangeable, so the
// change always goes to the slack.
func (e *Engine) shift(a, b change) (wrong int64, proved bool) {
	if more := len(e.Table.Info); more > len(e.counts) {
		e.counts, e.core = lazy.Cover(e.counts, more-1), lazy.Cover(e.core, more-1)
		e.slack.Grow(more)
		e.listWrongs()
	}
	if e.Observed() {
		e.observe([2]change{a, b})
	}
	// A node that stays is taken out and put back, which is cheaper than a branch.
	e.slack.Move(a.from, a.to)
	e.slack.Move(b.from, b.to)
	counts := e.counts
	counts[a.from]--
	counts[a.to]++
	counts[b.from]--
	counts[b.to]++
	wrongs := e.wrongs
	wrong = int64(wrongs[a.to] + wrongs[b.to] - wrongs[a.from] - wrongs[b.from])
	e.strays += int64(flag(a.to != b.from)) * int64(flag(a.from != a.to)+flag(b.from != b.to))
	return wrong, e.aboveCore(a.from) && e.aboveCore(b.from)
}

func (e *Engine) aboveCore(id lazy.ID) bool {
	return e.slack.Weight(id) > 0 || e.core[id] == 0
}

// fromPool returns the state of a uniform pool node, leaving out one node of
// the caller's state.
func (e *Engine) fromPool(now float64, caller lazy.ID) lazy.ID {
	position := e.Rand.Below(e.pool)
	for position < e.slack.Total {
		if id, offset := e.slack.Draw(e.Rand); id != caller || offset != 0 {
			return id
		}
		position = e.Rand.Below(e.pool)
	}
	if position -= e.slack.Total; position < e.tokens.total {
		return e.reveal(now)
	}
	i, last := position-e.tokens.total, len(e.lateTokens)-1
	token := e.lateTokens[i]
	if token.time > now {
		return token.from
	}
	e.lateTokens[i], e.lateTokens = e.lateTokens[last], e.lateTokens[:last]
	e.slack.Add(token.to, 1)
	return token.to
}

// reveal draws the time of a token's ring, and returns the token's state now.
func (e *Engine) reveal(now float64) lazy.ID {
	drawn := e.tokens.draw(e.Rand, e.network.reactions)
	i, c := drawn.reaction, &e.network.reactions[drawn.reaction]
	e.tokens.take(i, int64(drawn.n))
	token, time := c.changes[drawn.offset&int64(drawn.n-1)], e.Rand.Float()
	if time > now {
		e.late = append(e.late, lateRing{i, time})
		for _, ch := range c.changes[:c.n] {
			e.lateTokens = append(e.lateTokens, lateToken{ch, time})
		}
		return token.from
	}
	for _, ch := range c.changes[:c.n] {
		e.slack.Add(ch.to, 1)
	}
	return token.to
}
