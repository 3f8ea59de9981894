package sim

import (
	"context"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/sim/internal/asynccounts"
	"github.com/popbound/popbound/sim/internal/outcome"
)

const (
	// mostAutoNodes is the largest array that auto picks. Beyond it, most rings wait for memory.
	mostAutoNodes = 30_000_000
	// countsAllowance is how much dearer the pilots must find the count engine before it is
	// passed over. It loses by a bounded factor at worst, while a quiet time that the pilots
	// missed can cost the node engine any amount.
	countsAllowance = 1.5
)

// choose picks the exact engine that is likely to be faster. BenchmarkAuto and
// BenchmarkAutoByChance hold it against the clock.
func choose(a automaton.Automaton, c Config) Engine {
	if c.N > mostAutoNodes {
		return Counts
	}
	nodes := c.N
	if a.Model() == automaton.Async {
		if c.N > leastCrossover && float64(c.N) > crossover(a, c) {
			return Counts
		}
		nodes = min(nodes, pilotNodes)
	}
	if b := pilotBill(a, c, nodes); b.counts > countsAllowance*b.nodes {
		return Nodes
	}
	return Counts
}

// leastCrossover is the n from which batches are faster on the simplest busy protocols.
const leastCrossover = 1200

// The pilot of crossover.
const (
	// crossoverTenths is a clear majority, the default of 70%.
	crossoverTenths = 7
	// crossoverTime ends it. A longer one would see more phases of a slow protocol, and delay every run.
	crossoverTime = 300
	// It weighs the reactions twice in a unit of time, and later whenever the time has grown by a third.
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
	r.outlastsGoal = true
	pop, judge := r.pop, outcome.NewJudge(a, r.pop.Goal())
	var batchWork, nodeWork float64
	mostLive := 0
	for r.time(pop.Steps) < crossoverTime {
		piles := r.piles()
		if finding, _ := judge.Decide(ctx, piles, lookBudget(pop.Work)); finding.IsFinal() || r.hasMetOnce() && mostLive > 0 {
			break
		}
		mostLive = max(mostLive, len(piles))
		work, awake := asynccounts.Expense(pop.Table, r.engine.Census(), pilotNodes)
		if math.IsInf(work, 1) {
			return work
		}
		steps := max(r.perTime/weighingsPerTime, pop.Steps.Capped()/weighingDivisor, 1)
		batchWork += float64(float64(steps) * work)
		nodeWork += float64(float64(steps) * awake) // a ring costs 1, unless the node is dormant
		if r.advance(ctx, steps) != nil || pop.Still {
			break // a fault is for the real run to report
		}
	}
	const (
		// A ring of a batch costs ratio/√n, so batches win from about ratio² on. The factor is fitted to the bundled specs.
		fittedFactor = 2.5
		// The states that the pilot met one after another, a large population holds at
		// once. Batches need about so many nodes for each. More would favour the node engine.
		nodesPerPassingState = 300
	)
	ratio := batchWork / max(nodeWork, 1)
	byCost := fittedFactor * math.Sqrt(float64(mostLive)) * ratio * ratio
	byStates := nodesPerPassingState * float64(len(pop.Table.Info)-mostLive)
	return max(leastCrossover, byCost, byStates)
}
