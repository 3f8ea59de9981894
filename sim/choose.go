package sim

import (
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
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
	r := newRun(a, Config{N: nodes, Ones: nodes * 7 / 10, Engine: Nodes}, 0, pilotStream)
	var batches, rings float64
	mostLive := 0
	for j := newJudge(r.ledger); r.time(r.steps) < mostTime; {
		counts, steps := slices.Clone(r.engine.census()), max(r.perTime/2, r.steps/3, 1)
		// A fault is for the real run to report.
		if j.decide(counts, false) || r.runTo(context.Background(), r.steps+steps) != nil {
			break
		}
		covers, live := make([]bool, len(counts)), 0
		for id, k := range counts {
			if covers[id] = k > 0; k > 0 {
				live++
			}
		}
		if mostLive = max(mostLive, live); a.Model() == automaton.Sync {
			continue
		}
		// A ring costs the count engine √(8·h·overhead·residual/n), where it
		// changes h nodes, and the node engine 1 unless the node is dormant.
		var rates rates
		p := newPlan(r.table, covers)
		p.weigh(&rates, r.table.Info, counts, nodes, 1)
		batches += float64(steps) * math.Sqrt(8*rates.total/(nodes*nodes)*p.overhead()*p.residualCost())
		rings += float64(steps) * (1 - float64(rates.dormant)/nodes)
	}
	if a.Model() == automaton.Sync {
		return 4 * float64(mostLive)
	}
	// The factor of ratio² is fitted to the bundled specs. The last term is for the states
	// that the pilot met one after another, and that a large population holds at once.
	ratio := batches / max(rings, 1)
	return max(1200, 2.5*math.Sqrt(float64(mostLive))*ratio*ratio, 700*float64(len(r.table.Info)-mostLive))
}
