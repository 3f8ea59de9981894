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
		if c.N > leastCrossover && float64(c.N) > crossover(a) {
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

// crossover estimates the n from which the async count engine is faster even in the
// busy start of a trial, because its batches are long.
func crossover(a automaton.Automaton) float64 {
	const nodes, mostTime = pilotNodes, 300
	r := newRun(a, Config{N: nodes, Ones: nodes * 7 / 10, Engine: Nodes, MaxTime: mostTime}, 0, pilotStream)
	var batches, rings float64
	mostLive := 0
	for ctx := context.Background(); r.time(r.Steps) < mostTime; {
		piles, steps := r.piles(), max(r.perTime/2, r.Steps.Capped()/3, 1)
		if finding, _ := r.looker.Look(ctx, piles, 2000+r.Work/100); finding == outcome.Failed || finding == outcome.Settled {
			break
		}
		mostLive = max(mostLive, len(piles))
		// A ring costs the node engine 1, unless the node is dormant.
		work, awake := asynccounts.Expense(r.Table, r.engine.Census(), nodes)
		if math.IsInf(work, 1) {
			return work
		}
		batches += float64(float64(steps) * work)
		rings += float64(float64(steps) * awake)
		if r.advance(ctx, steps) != nil || r.Still {
			break // a fault is for the real run to report
		}
	}
	// The factor of ratio² is fitted to the bundled specs. The last term is for the states
	// that the pilot met one after another, and that a large population holds at once.
	ratio := batches / max(rings, 1)
	return max(leastCrossover, 2.5*math.Sqrt(float64(mostLive))*ratio*ratio, 300*float64(len(r.Table.Info)-mostLive))
}
