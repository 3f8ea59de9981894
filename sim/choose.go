package sim

import (
	"context"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/sim/internal/asynccounts"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// choose picks the engine from a pilot run on a few nodes. The pilot has a
// fixed seed and counts work, not time, so the choice is the same everywhere.
// BenchmarkAuto checks it against the clock.
func choose(a automaton.Automaton, n int64) Engine {
	const fewest, most = 16, 30_000_000
	if n > most || n > fewest && float64(n) > crossover(a) {
		return Counts
	}
	return Nodes
}

// crossover estimates the n from which the count engine is faster.
func crossover(a automaton.Automaton) float64 {
	const nodes, mostTime = 512, 300
	r := newRun(a, Config{N: nodes, Ones: nodes * 7 / 10, Engine: Nodes, MaxTime: mostTime}, 0, pilotStream)
	var batches, rings float64
	mostLive := 0
	for ctx := context.Background(); r.time(r.Steps) < mostTime; {
		piles, steps := r.piles(), max(r.perTime/2, r.Steps.Capped()/3, 1)
		if finding, _ := r.looker.Look(ctx, piles, 2000+r.Work/100); finding == outcome.Failed || finding == outcome.Settled {
			break
		}
		if mostLive = max(mostLive, len(piles)); a.Model() == automaton.Async {
			// A ring costs the node engine 1, unless the node is dormant.
			work, awake := asynccounts.Expense(r.Table, r.engine.Census(), nodes)
			if math.IsInf(work, 1) {
				return work
			}
			batches, rings = batches+float64(float64(steps)*work), rings+float64(float64(steps)*awake)
		}
		if r.advance(ctx, steps) != nil || r.Still {
			break // a fault is for the real run to report
		}
	}
	if a.Model() == automaton.Sync {
		return 4 * float64(mostLive)
	}
	// The factor of ratio² is fitted to the bundled specs. The last term is for the states
	// that the pilot met one after another, and that a large population holds at once.
	ratio := batches / max(rings, 1)
	return max(1200, 2.5*math.Sqrt(float64(mostLive))*ratio*ratio, 300*float64(len(r.Table.Info)-mostLive))
}
