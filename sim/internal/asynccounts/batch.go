package asynccounts

import (
	"math"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// batch plays many activations at once.
//
// Each state's count is split into a core, which the count should stay above
// for the whole batch, and the rest, the pool. While it does, an activation that touches
// only the core has a fixed law, so one multinomial draws them all. The few other
// activations, the residual ones, are where nodes collide with earlier activations, and are
// played one by one (residual.go). Every activation has a uniform time in (0, 1), drawn
// only when it is looked at.
//
// Positive slack in the pool (pool.go) proves that the counts stay above the core. If
// that proof fails, or if the last wrong node may have turned right, the rest of the batch is
// replayed in order of time (replay.go), and ends at the first activation at which either event
// occurs. That is a stopping time, so dropping the later activations adds no bias. The choice of
// the core and of the batch's length affects only the speed.
type batch struct {
	pop         *engine.Population
	ledger      *ledger
	core        core
	pool        pool
	activations coreActivations
	residual    residualActivations
}

// core is the part of each count that the batch is not expected to reach. A state outside the system has none.
type core struct {
	counts []int64 // by ID
	// nodes draws from all of the core, and callers from the part that initiates.
	nodes, callers sample.Bag
}

// coreActivations is the activations within the core that are drawn, and not yet applied.
type coreActivations struct {
	byReaction []int64
	// taken has, by ID, the nodes that they take out of a state.
	taken []int64
	// These change nothing.
	nullCalls, nullIdle int64
}

// reset fits the working space to the ledger's system and counts.
func (b *batch) reset() {
	counts, p := b.ledger.counts, b.ledger.system
	b.core.counts = make([]int64, len(counts))
	b.core.nodes.Reset(len(p.covers))
	b.core.callers.Reset(len(p.covers))
	b.activations.byReaction = make([]int64, len(p.reactions))
	b.activations.taken = make([]int64, len(p.covers))
	b.pool.reset(b.pop.Rand, p.reactions, counts)
	b.residual.stands = b.residual.stands[:0]
	b.listStands()
}

// run plays up to that many activations, with the plan's usage. It returns how many nodes residual ones changed.
func (b *batch) run(activations int64, usage []float64, margin Margin) (residualChanges int64) {
	b.residual.residualChanges = 0
	coreHoldsGap := b.split(usage, margin)
	activations, residual := b.drawResidual(activations)
	movesGap, loss := b.drawCore(activations - residual)
	proved := b.resetSlack()
	// The moment at which the gap closes must be seen. There is none if the core holds it open, or if
	// it is wider than all activations can take from it. Otherwise only the residual activations may move it.
	staysOpen := coreHoldsGap || b.pop.Gap > 2*residual+loss
	if proved && (staysOpen || !movesGap) {
		b.play(staysOpen)
	} else {
		b.replay(0, 0)
	}
	return b.residual.residualChanges
}

// play plays the residual activations, and then applies all core activations at once.
func (b *batch) play(staysOpen bool) {
	pop := b.pop
	for i, now := range b.residual.times {
		effect, proved := b.playResidual(now)
		if effect != 0 && !staysOpen && pop.Gap+effect <= 0 {
			b.catchUp(now)
			b.stop(now, 0)
			return
		}
		pop.Gap += effect
		if !proved {
			b.replay(now, i+1)
			return
		}
	}
	pop.Gap += b.ledger.fireAll(b.activations.byReaction)
	b.stop(1, pop.Gap)
}

// stop ends the batch at a time up to which all activations that change anything are applied.
func (b *batch) stop(now float64, gap int64) {
	calls := b.pop.Rand.Binomial(b.activations.nullCalls, now)
	idle := b.pop.Rand.Binomial(b.activations.nullIdle, now)
	b.ledger.countNull(calls+idle, calls, float64(b.core.nodes.Total))
	b.pop.SetGap(gap)
}

// split chooses and weighs the core, and reports whether it holds the gap open. Any
// choice is correct; the margin only makes a replay rare.
func (b *batch) split(usage []float64, margin Margin) (holdsGap bool) {
	// A small Poisson count has a longer tail than a normal one, by about z²/6. This is a little more.
	const skewDivisor = 5
	z := margin.Deviations
	skew := z * z / skewDivisor
	counts, info := b.ledger.counts, b.pop.Table.Info
	for _, id := range b.ledger.system.ids {
		used := float64(usage[id] * float64(counts[id]) * margin.ActivationsPerPair)
		reserve := int64(used + float64(z*math.Sqrt(used)) + skew)
		// One more node stays in the pool, to stand for the caller when its partner is drawn.
		nodes := max(counts[id]-1-reserve, 0)
		b.core.counts[id] = nodes
		b.core.nodes.Set(id, nodes)
		if info[id].Initiates {
			b.core.callers.Set(id, nodes)
		}
		holdsGap = holdsGap || nodes > 0 && b.pop.HoldsGapOpen(b.residual.stands[id])
	}
	b.ledger.weigh(b.core.counts, anyNodes)
	b.pool.size = b.pop.N - b.core.nodes.Total
	return holdsGap
}

// drawCore draws the core activations and gives the pool their tokens. It reports whether
// one of them may move the gap, and the most that they take from it.
func (b *batch) drawCore(activations int64) (movesGap bool, loss int64) {
	rng := b.pop.Rand
	r, reactions := &b.ledger.rates, b.ledger.system.reactions
	movers := int64(0)
	for i, weight := range r.reaction {
		k := rng.Share(activations, weight, r.rest[i]+r.nullCalls+r.nullIdle)
		activations -= k
		c := &reactions[i]
		b.activations.byReaction[i] = k
		b.activations.taken[c.changes[0].from] += k
		b.activations.taken[c.changes[1].from] += k * int64(c.n-1)
		b.pool.tokens.left[i] = k * int64(c.n)
		movers += k * int64(oneIf(c.movesGap))
		loss += k * int64(max(-c.gapEffect, 0))
	}
	b.pool.start()
	b.activations.nullCalls = rng.Share(activations, r.nullCalls, r.nullIdle)
	b.activations.nullIdle = activations - b.activations.nullCalls
	return movers > 0, loss
}

// resetSlack sets the slack to the pool less the nodes that core activations take, and reports whether that proves that
// every count stays above its core. Only the system's reactions can have made the slack out of date.
func (b *batch) resetSlack() (proved bool) {
	counts, p := b.ledger.counts, b.ledger.system
	proved = true
	for _, id := range p.ids {
		b.pool.slack.Set(id, counts[id]-b.core.counts[id]-b.activations.taken[id])
		b.activations.taken[id] = 0
		proved = proved && b.aboveCore(id)
	}
	for _, id := range p.products {
		b.pool.slack.Set(id, counts[id])
	}
	return proved
}

// aboveCore reports whether the slack proves that a state's count has not reached its core.
func (b *batch) aboveCore(id lazy.ID) bool {
	return b.pool.slack.Weight(id) > 0 || b.core.counts[id] == 0
}
