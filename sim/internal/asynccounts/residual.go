package asynccounts

import (
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// residualActivations is the activations of a batch that have a pool node in them.
type residualActivations struct {
	times []float64 // in order
	// poolCaller is the chance that such an activation's caller is in the pool.
	// corePartner is the chance that it is, and that its partner is in the core.
	poolCaller, corePartner float64
	// stands is Population.Stand by ID, which is quicker to load.
	stands []goal.Stand
	// residualChanges counts the nodes that they have changed.
	residualChanges int64
}

// usualResidual caps the residual activations expected in a batch, beyond its overhead. Many
// of them mean a stale system, and a shorter batch gets to the next review sooner.
const usualResidual = 1 << 14

// drawResidual draws how many of the activations are residual, and their times. It may shorten the batch.
func (b *batch) drawResidual(wanted int64) (activations, residual int64) {
	r, p := &b.ledger.rates, b.ledger.system
	pool, others := float64(b.pool.size), float64(b.pop.N-1)
	pairs := float64(pool*others) + float64(float64(r.callers)*(pool-1))
	b.residual.poolCaller = pool * others / pairs
	b.residual.corePartner = pool * float64(b.core.nodes.Total) / pairs

	activations = wanted
	maxActivations := (usualResidual + p.overhead()) * float64(b.pop.N) * others / pairs
	if float64(activations) > maxActivations {
		activations = int64(maxActivations)
	}
	residual = b.pop.Rand.Share(activations, pairs, r.total+r.nullCalls+r.nullIdle)
	b.pop.Work += int64(p.residualCost()) * residual
	b.residual.times = sortedUniforms(b.pop.Rand, b.residual.times[:0], residual)
	return activations, residual
}

// sortedUniforms fills an empty slice with k sorted uniform times, made from exponential spacings.
func sortedUniforms(rng *sample.Rand, times []float64, k int64) []float64 {
	sum := 0.0
	for range k {
		sum += rng.Exp()
		times = append(times, sum)
	}
	scale := 1 / (sum + rng.Exp())
	for i := range times {
		times[i] *= scale
	}
	return times
}

// playResidual plays an activation with a pool node in it. It returns the effect on the gap, and whether the slack still
// proves that the counts are above the core.
func (b *batch) playResidual(now float64) (effect int64, proved bool) {
	pop := b.pop
	var caller, partner lazy.ID
	kind := pop.Rand.Float()
	if kind < b.residual.poolCaller {
		caller = b.pool.draw(now, nobody)
	} else {
		caller, _ = b.core.callers.Draw(pop.Rand)
	}
	pop.Steps.Add(1)
	if !pop.Table.Info[caller].Initiates {
		return b.shift(change{caller, pop.Idle(caller)}, change{caller, caller})
	}
	pop.Calls.Add(1)
	pop.Attribute(caller, 1)
	if kind < b.residual.corePartner {
		partner, _ = b.core.nodes.Draw(pop.Rand)
	} else {
		partner = b.pool.draw(now, caller)
	}
	to := pop.Call(caller, partner)
	return b.shift(change{caller, to[0]}, change{partner, to[1]})
}

// shift applies a residual activation. Nodes of one state are interchangeable, so the
// change always goes to the slack.
func (b *batch) shift(own, other change) (effect int64, proved bool) {
	if len(b.pop.Table.Info) > len(b.ledger.counts) {
		b.admitNewStates()
	}
	if b.pop.Observed() {
		observe(b.pop, [2]change{own, other})
	}
	// A node that stays is taken out and put back, which is cheaper than a branch.
	b.pool.slack.Move(own.from, own.to)
	b.pool.slack.Move(other.from, other.to)
	counts := b.ledger.counts
	counts[own.from]--
	counts[own.to]++
	counts[other.from]--
	counts[other.to]++

	// If the caller takes its partner's state, the two may only have traded, which no reaction would cover.
	changed := oneIf(own.from != own.to) + oneIf(other.from != other.to)
	b.residual.residualChanges += int64(oneIf(own.to != other.from)) * int64(changed)

	stands := b.residual.stands
	effect = int64(b.pop.StandEffect(stands[own.from], stands[own.to]) + b.pop.StandEffect(stands[other.from], stands[other.to]))
	return effect, b.aboveCore(own.from) && b.aboveCore(other.from)
}

// admitNewStates makes room for the states that the table has met in this batch.
func (b *batch) admitNewStates() {
	states := len(b.pop.Table.Info)
	b.ledger.counts = lazy.Cover(b.ledger.counts, states-1)
	b.core.counts = lazy.Cover(b.core.counts, states-1)
	b.pool.slack.Grow(states)
	b.listStands()
}

// listStands extends stands to all counts.
func (b *batch) listStands() {
	for id := len(b.residual.stands); id < len(b.ledger.counts); id++ {
		b.residual.stands = append(b.residual.stands, b.pop.Stand(lazy.ID(id)))
	}
}
