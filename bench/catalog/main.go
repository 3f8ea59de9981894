// Catalog prints the table of docs/protocols.md: for each bundled spec its
// measured cost, and its proved bounds against the 1% and the 99% quantile.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/specs"
)

type setting struct {
	n      int64
	p      float64
	trials int
	effort float64
}

// special has the specs for which 1,000 trials at a million nodes take too long, or say too little.
var special = map[string][]setting{
	"average-and-conquer":  {{1e6, 0.7, 1000, 1}, {1e6, 0.7, 1000, 50}},
	"cancel-double":        {{1e4, 0.7, 100, 1}},
	"doty-majority":        {{1e4, 0.7, 100, 1}},
	"fhpr-async":           {{1e5, 0.9, 100, 1}},
	"fhpr-async-practical": {{1e6, 0.7, 100, 1}},
	"fhpr-polling":         {{1e5, 0.7, 100, 1}, {1e5, 0.7, 100, 40}},
	"fhpr-sync":            {{1e6, 0.7, 1000, 1}, {1e9, 0.7, 200, 1}, {1e15, 0.7, 200, 1}},
	"voter":                {{1e4, 0.7, 200, 1}},
}

func main() {
	fmt.Println("| spec | n | trials | right | mean | 1% quantile | lower bound | share | 99% quantile | upper bound | ratio |\n" + strings.Repeat("| --- ", 11) + "|")
	for _, name := range specs.Names() {
		settings, ok := special[name]
		if !ok {
			settings = []setting{{1e6, 0.7, 1000, 1}}
		}
		for _, s := range settings {
			if err := row(name, s); err != nil {
				log.Fatalf("%s: %v", name, err)
			}
		}
	}
}

func row(name string, s setting) error {
	spec, err := specs.Load(name)
	if err != nil {
		return err
	}
	o := check.Defaults()
	o.Effort = s.effort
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
			costs = append(costs, numeral.Float(t.Communications))
		}
	}
	slices.Sort(costs)
	mean, quantile, bound, share := "–", "∞", "fails", "–"
	if !best.Failure {
		if bound = numeral.Down(best.Value()/n, 3); best.Name != "envelope" {
			bound += " (" + best.Name + ")"
		}
	}
	top, upper, ratio := "∞", "–", "–"
	if rank := s.trials - s.trials/100; len(costs) >= rank {
		if top = numeral.Round(costs[rank-1]/n, 3); r.Upper(1) != nil {
			upper, ratio = numeral.Up(r.Upper(1).Communications/n, 3), numeral.Up(r.Upper(1).Communications/costs[rank-1], 3)
		}
	}
	// A trial without consensus costs ∞, so it sorts after all of these.
	if rank := (s.trials + 99) / 100; len(costs) >= max(rank, 2) {
		mean = fmt.Sprintf("%s ± %s", numeral.Round(summary.Communications.Mean/n, 4), numeral.Round(*summary.Communications.HalfWidth/n, 2))
		quantile, share = numeral.Round(costs[rank-1]/n, 3), fmt.Sprintf("%.0f%%", math.Floor(100*best.Value()/costs[rank-1]))
	}
	if s.effort != 1 {
		name += fmt.Sprint(", effort ", s.effort)
	}
	fmt.Printf("| %s | %s | %d | %d | %s | %s | %s | %s | %s | %s | %s |\n", name, numeral.Int(s.n), s.trials, summary.Consensus, mean, quantile, bound, share, top, upper, ratio)
	return nil
}
