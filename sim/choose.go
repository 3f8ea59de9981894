package sim

import (
	"context"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/sim/internal/asynccounts"
	"github.com/popbound/popbound/sim/internal/outcome"
)

const (
	// maxAutoNodes is the largest array that auto picks. Beyond it, most activations wait for memory.
	maxAutoNodes = 30_000_000
	// countsAllowance is the factor by which the count engine must cost more in the pilots before the node engine is
	// chosen. The count engine is slower by a bounded factor at worst, whereas a quiet phase that the pilots missed can
	// cost the node engine any amount.
	countsAllowance = 1.5
)

// choose picks the exact engine that is likely to be faster. BenchmarkAuto and BenchmarkAutoByChance compare its choice
// with measured times.
func choose(a automaton.Automaton, c Config) Engine {
	if c.N > maxAutoNodes {
		return Counts
	}
	nodes := c.N
	if a.Model() == automaton.Async {
		if c.N > minCrossover && float64(c.N) > crossover(a, c) {
			return Counts
		}
		nodes = min(nodes, pilotNodes)
	}
	if b := pilotCosts(a, c, nodes); b.counts > countsAllowance*b.nodes {
		return Nodes
	}
	return Counts
}

// minCrossover is the n from which batches are faster on the simplest busy protocols.
const minCrossover = 1200

// The settings of the pilot trial that crossover runs.
const (
	// crossoverTenths is a clear majority, the default of 70%.
	crossoverTenths = 7
	// crossoverTime ends it. A longer one would see more phases of a slow protocol, and delay every run.
	crossoverTime = 300
	// The pilot estimates the cost twice per unit of time, and later whenever the time has grown by a third.
	weighingsPerTime, weighingDivisor = 2, 3
)

// crossover estimates the n from which the async count engine is faster even in the
// busy start of a trial, because its batches are long.
func crossover(a automaton.Automaton, c Config) float64 {
	ctx := context.Background()
	extras, rest := scaledExtras(c, pilotNodes)
	pilot := pilotConfig(a, extras, rest, rest*crossoverTenths/10)
	pilot.Engine, pilot.MaxTime = Nodes, crossoverTime
	r := newExactRun(a, pilot, 0, pilotStream)
	r.runsPastGoal = true
	pop, judge := r.pop, outcome.NewJudge(a, r.pop.Goal())
	var batchWork, nodeWork float64
	maxLive := 0
	for r.time(pop.Steps) < crossoverTime {
		configuration := r.configuration()
		if finding, _ := judge.Decide(ctx, configuration, lookBudget(pop.Work)); finding.IsFinal() || r.hasMetOnce() && maxLive > 0 {
			break
		}
		maxLive = max(maxLive, len(configuration))
		work, awake := asynccounts.EstimateWork(pop.Table, r.engine.Counts(), pilotNodes)
		if math.IsInf(work, 1) {
			return work
		}
		steps := max(r.perTime/weighingsPerTime, pop.Steps.Capped()/weighingDivisor, 1)
		batchWork += float64(float64(steps) * work)
		nodeWork += float64(float64(steps) * awake) // an activation costs 1, unless the node is dormant
		if r.advance(ctx, steps) != nil || pop.Still {
			break // a fault is for the real run to report
		}
	}
	const (
		// In a batch an activation costs ratio/√n, so batches win from about ratio² on. Fitted to the bundled specs.
		fittedFactor = 2.5
		// A large population holds at once all the states that the pilot passed through in turn. Batches need about this
		// many nodes for each of them. A larger value would favour the node engine.
		nodesPerPassingState = 300
	)
	ratio := batchWork / max(nodeWork, 1)
	byCost := fittedFactor * math.Sqrt(float64(maxLive)) * ratio * ratio
	byStates := nodesPerPassingState * float64(len(pop.Table.Info)-maxLive)
	return max(minCrossover, byCost, byStates)
}
