// Catalog prints the tables of costs and bounds in docs/protocols.md: for each spec its
// measured cost, and its proved bounds against the 1% and the 99% quantile.
// With arguments, it prints only the rows whose first cell starts with one of them.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

var columns = []string{"spec", "n", "trials", "right", "mean", "1% quantile", "lower bound", "share", "99% quantile", "upper bound", "ratio"}

func main() {
	for _, table := range [][]setting{bundled(), kinds} {
		fmt.Println()
		printRow(columns)
		printRow(slices.Repeat([]string{"---"}, len(columns)))
		for _, s := range table {
			isAsked := func(start string) bool { return strings.HasPrefix(s.label(), start) }
			if len(os.Args) > 1 && !slices.ContainsFunc(os.Args[1:], isAsked) {
				continue
			}
			cells, err := row(s)
			if err != nil {
				log.Fatalf("%s: %v", s.label(), err)
			}
			printRow(cells)
		}
	}
}

func printRow(cells []string) { fmt.Printf("| %s |\n", strings.Join(cells, " | ")) }

func row(s setting) ([]string, error) {
	spec, err := specs.Load(s.spec)
	if err != nil {
		return nil, err
	}
	r, err := check.Run(context.Background(), spec, s.options())
	if err != nil {
		return nil, err
	}
	if r.Agrees != nil && !*r.Agrees {
		return nil, fmt.Errorf("the runs contradict a claim: %v", r.CrossCheck.Contradictions)
	}
	summary := r.Simulation.Summaries[0]
	mean := "–"
	if summary.Consensus > 1 {
		mean = numeral.Round(summary.Communications.Mean/s.n, 4) + " ± " + numeral.Round(*summary.Communications.HalfWidth/s.n, 2)
	}
	low, high := quantiles(r.Simulation.Trials)
	cells := []string{s.label(), s.size(), fmt.Sprint(s.trials), fmt.Sprint(summary.Consensus), mean}
	return slices.Concat(cells, lowerCells(r.Best(1), low, s.n), upperCells(r.Upper(1), high, s.n)), nil
}

// quantiles are the 1% and the 99% quantile of the calls. A trial without consensus costs ∞.
func quantiles(trials []sim.Trial) (low, high float64) {
	var costs []float64
	for _, t := range trials {
		cost := math.Inf(1)
		if t.Communications != nil {
			cost = numeral.Float(t.Communications)
		}
		costs = append(costs, cost)
	}
	slices.Sort(costs)
	const percent = 100
	lowRank := (len(costs) + percent - 1) / percent
	highRank := len(costs) - len(costs)/percent
	return costs[lowRank-1], costs[highRank-1]
}

func perNode(calls, n float64) string {
	if math.IsInf(calls, 1) {
		return "∞"
	}
	return numeral.Round(calls/n, 3)
}

func lowerCells(best *bounds.Bound, quantile, n float64) []string {
	if best.Failure {
		return []string{perNode(quantile, n), "fails", "–"}
	}
	bound := numeral.Down(best.Value()/n, 3)
	if best.Name != bounds.EnvelopeName {
		bound += " (" + best.Name + ")"
	}
	return []string{perNode(quantile, n), bound, fmt.Sprintf("%.0f%%", math.Floor(100*best.Value()/quantile))}
}

func upperCells(upper *bounds.UpperBound, quantile, n float64) []string {
	if upper == nil {
		return []string{perNode(quantile, n), "–", "–"}
	}
	return []string{perNode(quantile, n), numeral.Up(upper.Communications/n, 3), numeral.Up(upper.Communications/quantile, 3)}
}
