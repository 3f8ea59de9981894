// Catalog prints the table of docs/protocols.md: for each bundled spec its
// measured cost, and its best proved bound as a share of the 1% quantile.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"slices"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/specs"
)

type setting struct {
	n      int64
	p      float64
	trials int
}

// slow has the specs for which 1,000 trials at a million nodes take too long.
var slow = map[string]setting{
	"cancel-double":        {10_000, 0.7, 200},
	"doty-majority":        {10_000, 0.7, 200},
	"fhpr-async":           {100_000, 0.9, 100},
	"fhpr-async-practical": {1_000_000, 0.7, 100},
	"fhpr-polling":         {100_000, 0.7, 200},
	"voter":                {10_000, 0.7, 200},
}

func main() {
	fmt.Println("| spec | n | trials | right | mean calls per node | 1% quantile | best proved bound | share |\n| --- | --- | --- | --- | --- | --- | --- | --- |")
	for _, name := range specs.Names() {
		if err := row(name); err != nil {
			log.Fatalf("%s: %v", name, err)
		}
	}
}

func row(name string) error {
	s, ok := slow[name]
	if !ok {
		s = setting{1_000_000, 0.7, 1000}
	}
	spec, err := specs.Load(name)
	if err != nil {
		return err
	}
	o := check.Defaults()
	o.N, o.P, o.Trials, o.Majorities = big.NewInt(s.n), s.p, s.trials, []int{1}
	r, err := check.Run(context.Background(), spec, o)
	if err != nil {
		return err
	}
	if !*r.Agrees {
		return fmt.Errorf("the runs contradict a claim: %v", r.CrossCheck.Contradictions)
	}
	n, summary, best := float64(s.n), r.Simulation.Summaries[0], r.Best(1)
	var costs []float64
	for _, t := range r.Simulation.Trials {
		if t.Communications != nil {
			costs = append(costs, words.Float(t.Communications))
		}
	}
	slices.Sort(costs)
	mean, quantile, bound, share := "–", "∞", "fails", "–"
	if !best.Failure {
		bound = fmt.Sprintf("%s (%s)", words.Down(best.Value()/n, 3), best.Name)
	}
	// A trial without consensus costs ∞, so it sorts after all of these.
	if rank := (s.trials + 99) / 100; len(costs) >= max(rank, 2) {
		mean = fmt.Sprintf("%s ± %s", words.Round(summary.Communications.Mean/n, 4), words.Round(*summary.Communications.HalfWidth/n, 2))
		quantile, share = words.Round(costs[rank-1]/n, 3), fmt.Sprintf("%.0f%%", math.Floor(100*best.Value()/costs[rank-1]))
	}
	fmt.Printf("| %s | %s | %d | %d | %s | %s | %s | %s |\n", name, words.Int(s.n), s.trials, summary.Consensus, mean, quantile, bound, share)
	return nil
}
