package asynccounts

import (
	"math"
	"math/bits"
)

// This file estimates what each kind of move costs, in the units of engine.Population.Work.
// A wrong figure only makes the engine choose a slower move, but any change to one changes seeded runs.

// The fixed costs of a batch and of a jump, measured on three-state and fhpr-polling.
const (
	fixedBatchCost = 30
	fixedJumpCost  = 8
)

// overhead is the cost of a batch without its residual activations.
func (p *system) overhead() float64 {
	// A reaction takes a binomial draw, a state a square root, and a term one addition.
	const reactionCost, stateCost, termsPerUnit = 4, 2, 8
	return fixedBatchCost + float64(reactionCost*len(p.reactions)+stateCost*len(p.ids)+len(p.terms)/termsPerUnit)
}

// residualCost is the cost of one residual activation. It grows as the reactions outgrow the
// processor's caches: by a half for each doubling.
func (p *system) residualCost() float64 {
	const cachedCost, cachedReactions = 4, 512
	doublings := bits.Len(uint(len(p.reactions)) / cachedReactions)
	return cachedCost + float64(float64(doublings)/2)
}

// jumpCost is the cost of one jump, which weighs the whole system and draws little.
func (p *system) jumpCost() float64 {
	const entriesPerUnit = 4
	return fixedJumpCost + float64(float64(len(p.reactions)+len(p.ids)+len(p.terms))/entriesPerUnit)
}

// bestLength is the activations of the cheapest batch. One of R activations, which change h·R nodes,
// has about 2h·R²/n residual activations. It is cheapest when they cost as much as its overhead.
func bestLength(p *system, turnover float64, nodes int64) float64 {
	n := float64(nodes)
	return min(n, math.Sqrt(p.overhead()/p.residualCost()*n/(2*turnover)))
}

// jumpIsCheaper reports whether jumps would cover that many activations with less work than one batch.
func (e *Engine) jumpIsCheaper(activations float64) bool {
	// usualMargin is about the nodes that a state has in the pool, even if no activation takes any.
	const usualMargin = 6
	p, n := e.ledger.system, float64(e.pop.N)
	pool := float64(activations*e.plan.turnover) + float64(usualMargin*float64(len(p.ids)))
	residual := min(2*activations*pool/n, activations)
	jumps := activations * e.ledger.rates.total / (n * (n - 1))
	return jumps*p.jumpCost() < p.overhead()+float64(p.residualCost()*residual)
}

const (
	// minDenseReactions spares small systems the estimate of a dense run, which goes through all states.
	minDenseReactions = 200
	// denseActivationCost is the cost of a core activation in a dense run.
	denseActivationCost = 0.27
	// denseStatesPerUnit is the states that a dense run's residual activation goes through in a unit of work.
	denseStatesPerUnit = 8
)

// denseLength is the activations for which an alias table should last. A longer run lays out
// fewer tables, and needs a larger pool, whose activations are slow.
func denseLength(n int64) float64 { return math.Sqrt(float64(n)) * 2 }

// denseFlux is the share of the nodes that take part in those activations, at two for each.
func denseFlux(n int64) float64 { return 2 * denseLength(n) / float64(n) }

// denseIsCheaper compares the cost of an activation in a dense run with that in a batch. The
// counts may have moved on since the system was built, so it scales that system to them.
func (e *Engine) denseIsCheaper() bool {
	p, counts := e.ledger.system, e.ledger.counts
	n := float64(e.pop.N)
	breakEven, _ := e.coverage.breakEven(e.plan.turnover)
	var liveStates, commonStates, rareNodes float64
	for _, k := range counts {
		liveStates += float64(min(k, 1))
		if float64(k) >= breakEven {
			commonStates++
		} else {
			rareNodes += float64(k)
		}
	}
	// The reactions are taken to grow as states². The activations of rare nodes are all residual.
	growth := commonStates / float64(len(p.ids))
	inBatch := 2*math.Sqrt(2*p.overhead()*growth*growth*p.residualCost()*e.plan.turnover/n) + 2*p.residualCost()*rareNodes/n

	// poolDeviations stands for the margins of dense.chooseCore, summed over equal counts.
	const poolDeviations = 4
	length := denseLength(e.pop.N)
	pool := length + float64(poolDeviations*math.Sqrt(length*liveStates))
	inDense := denseActivationCost + float64(pool/n*float64(len(counts))/denseStatesPerUnit) + maxDense/length
	return inBatch > inDense
}
