package asynccounts

import (
	"math"
	"math/bits"

	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/sample"
)

// batch is the scratch space of a batch of rings. docs/engines.md has the argument.
//
// Each state's count is split into a core, which the count should stay above
// for the whole batch, and the rest, the pool. While it does, a ring that touches
// only the core has a fixed law, so one multinomial draws them all. The few other
// rings, the residual ones, are where nodes collide with earlier rings, and are
// played one by one. Every ring has a uniform time in (0, 1), drawn only when it
// is looked at.
//
// The pool at any time is the slack, which no core ring changes, and a token
// for each node that a core ring changes: in its old state before that ring's
// time and its new state after. Positive slack proves that the counts stay
// above the core. If that proof fails, the rest of the batch is replayed in
// order of time (replay.go).
type batch struct {
	core, slack sample.Urn // by ID
	// coreCallers is the part of the core that initiates: the core or someCore.
	coreCallers *sample.Urn
	someCore    sample.Urn
	tokens      sample.Urn // by reaction: the tokens of rings whose time is not drawn
	drawn       []int64    // by reaction: core rings not yet applied to the counts
	// late has the core rings known to lie ahead when they were looked at.
	late       []lateRing
	lateTokens []lateToken
	times      []float64 // of the residual rings, in order
	pool       int64
	// poolCaller is the chance that a residual ring's caller is in the pool.
	poolCaller float64
	// The core rings that change nothing.
	nullCalls, nullIdle int64
}

type lateRing struct {
	reaction int32
	time     float64
}

type lateToken struct {
	change
	time float64
}

// runBatch plays up to that many rings, in which about changed nodes change.
func (e *Engine) runBatch(rings int64, changed float64) {
	coreIsWrong := e.split(rings, changed)
	r, pool, others := &e.rates, float64(e.pool), float64(e.N-1)
	residualPairs := float64(pool*others) + float64(float64(r.callers)*(pool-1))
	e.poolCaller = pool * others / residualPairs
	// Many residual rings mean a stale network; a shorter batch gets to the next one.
	if most := (1<<12 + e.network.overhead()) * float64(e.N) * others / residualPairs; float64(rings) > most {
		rings = int64(most)
	}
	residual := e.Rand.Share(rings, residualPairs, r.total+r.nullCalls+r.nullIdle)
	e.Work += int64(e.network.residualCost()) * residual
	e.drawTimes(int(residual))
	proved, makesWrong := e.drawCore(rings - residual)

	// The moment at which the last wrong node turns right must be seen. With a
	// wrong core there is none; otherwise only residual rings may change e.Wrong.
	if !proved || makesWrong && !coreIsWrong {
		e.replay(0, 0)
		return
	}
	for i, now := range e.times {
		wrong, proved := e.playResidual(now)
		if wrong != 0 && !coreIsWrong && e.Wrong+wrong == 0 {
			e.catchUp(now)
			e.stop(now, 0)
			return
		}
		if e.Wrong += wrong; !proved {
			e.replay(now, i+1)
			return
		}
	}
	for i, k := range e.drawn {
		if k > 0 {
			e.Wrong += e.fire(i, k)
		}
	}
	e.stop(1, e.Wrong)
}

// stop ends the batch at a time up to which all rings that change anything are applied.
func (e *Engine) stop(now float64, wrong int64) {
	calls := e.Rand.Binomial(e.nullCalls, now)
	e.countNull(calls+e.Rand.Binomial(e.nullIdle, now), calls, float64(e.core.Total))
	e.SetWrong(wrong)
}

// split chooses the core, and reports whether it holds a wrong state. Any
// choice is correct; the margin only makes a replay rare.
func (e *Engine) split(rings int64, changed float64) (coreIsWrong bool) {
	// A replay costs in proportion to the changes, and must be that much rarer.
	z := math.Sqrt(float64(1.4*float64(bits.Len64(uint64(changed)))) + 5)
	n := float64(e.N)
	scale := float64(rings) / (n * (n - 1)) * (1 + float64(rings)/n)
	if e.Rash {
		z, scale = 0, scale/2
	}
	core := e.core.Reset(len(e.counts))
	for id, covered := range e.network.covers {
		if k := e.counts[id]; covered && k > 1 {
			used := float64(e.usage[id] * scale)
			// One node of each core state stays in the pool, to stand for the
			// caller when its partner is drawn.
			if core[id] = max(k-1-int64(used+float64(z*math.Sqrt(used))+z*z/5), 0); core[id] > 0 {
				coreIsWrong = coreIsWrong || e.IsWrong(lazy.ID(id)) == 1
			}
		}
	}
	e.network.weigh(&e.rates, e.Table.Info, core, e.N, 0)
	e.core.Build()
	if e.coreCallers = &e.core; e.rates.callers < e.rates.nodes {
		callers := e.someCore.Reset(len(e.counts))
		for id := range e.counts {
			callers[id] = core[id] * int64(flag(e.Table.Info[id].Initiates))
		}
		e.someCore.Build()
		e.coreCallers = &e.someCore
	}
	e.pool = e.N - e.core.Total
	return coreIsWrong
}

// drawTimes makes k sorted uniform times from exponential spacings.
func (e *Engine) drawTimes(k int) {
	e.times = e.times[:0]
	sum := 0.0
	for range k {
		sum += e.Rand.Exp()
		e.times = append(e.times, sum)
	}
	scale := 1 / (sum + e.Rand.Exp())
	for i := range e.times {
		e.times[i] *= scale
	}
}

// drawCore draws the core rings and lays out the pool.
func (e *Engine) drawCore(rings int64) (proved, makesWrong bool) {
	r, reactions := &e.rates, e.network.reactions
	slack, tokens := e.slack.Reset(len(e.counts)), e.tokens.Reset(len(reactions))
	for id, k := range e.counts {
		slack[id] = k - e.core.Weight(lazy.ID(id))
	}
	e.drawn, e.late, e.lateTokens = lazy.Cover(e.drawn[:0], len(reactions)-1), e.late[:0], e.lateTokens[:0]
	proved = true
	for i, w := range r.reaction {
		if w == 0 {
			continue
		}
		c, k := &reactions[i], e.Rand.Share(rings, w, r.rest[i]+r.nullCalls+r.nullIdle)
		if k == 0 {
			continue
		}
		e.drawn[i], tokens[i] = k, k*int64(c.n)
		rings -= k
		for _, ch := range c.changes[:c.n] {
			slack[ch.from] -= k
			proved, makesWrong = proved && slack[ch.from] > 0, makesWrong || e.IsWrong(ch.to) == 1
		}
	}
	e.nullCalls = e.Rand.Share(rings, r.nullCalls, r.nullIdle)
	e.nullIdle = rings - e.nullCalls
	e.slack.Build()
	e.tokens.Build()
	return proved, makesWrong
}

// playResidual plays a ring with a pool node in it. It returns the change in
// wrong nodes, and whether the slack still proves the core.
func (e *Engine) playResidual(now float64) (wrong int64, proved bool) {
	var a, b lazy.ID
	inPool := e.Rand.Float() < e.poolCaller
	if inPool {
		a = e.fromPool(now, -1)
	} else {
		a, _ = e.coreCallers.Find(e.Rand.Below(e.coreCallers.Total))
	}
	e.Steps.Add(1)
	if !e.Table.Info[a].Initiates {
		return e.shift(a, e.Idle(a))
	}
	e.Calls.Add(1)
	e.Attribute(a, 1)
	position := e.core.Total
	if inPool {
		position = e.Rand.Below(e.N - 1)
	}
	if position < e.core.Total {
		b, _ = e.core.Find(position)
	} else {
		b = e.fromPool(now, a)
	}
	to := e.Call(a, b)
	wrongA, provedA := e.shift(a, to[0])
	wrongB, provedB := e.shift(b, to[1])
	return wrongA + wrongB, provedA && provedB
}

// shift applies one node's part in a residual ring. Nodes of one state are
// interchangeable, so the change always goes to the slack.
func (e *Engine) shift(from, to lazy.ID) (wrong int64, proved bool) {
	if from == to {
		return 0, true
	}
	if int(to) >= len(e.counts) {
		e.counts = lazy.Cover(e.counts, int(to))
	}
	e.slack.Add(from, -1)
	e.slack.Add(to, 1)
	return e.move(change{from, to}, 1), e.aboveCore(from)
}

func (e *Engine) aboveCore(id lazy.ID) bool {
	return e.slack.Weight(id) > 0 || e.core.Weight(id) == 0
}

// fromPool returns the state of a uniform pool node, leaving out one node of
// the caller's state.
func (e *Engine) fromPool(now float64, caller lazy.ID) lazy.ID {
	position := e.Rand.Below(e.pool)
	for position < e.slack.Total {
		if id, offset := e.slack.Find(position); id != caller || offset != 0 {
			return id
		}
		position = e.Rand.Below(e.pool)
	}
	if position -= e.slack.Total; position < e.tokens.Total {
		return e.reveal(position, now)
	}
	i, last := position-e.tokens.Total, len(e.lateTokens)-1
	token := e.lateTokens[i]
	if token.time > now {
		return token.from
	}
	e.lateTokens[i], e.lateTokens = e.lateTokens[last], e.lateTokens[:last]
	e.slack.Add(token.to, 1)
	return token.to
}

// reveal draws the time of a token's ring, and returns the token's state now.
func (e *Engine) reveal(position int64, now float64) lazy.ID {
	i, offset := e.tokens.Find(position)
	c := &e.network.reactions[i]
	e.tokens.Add(i, -int64(c.n))
	token, time := c.changes[offset&int64(c.n-1)], e.Rand.Float()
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
