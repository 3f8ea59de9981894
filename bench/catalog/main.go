// Catalog prints the tables of costs and bounds that docs/protocols.md quotes: for each spec its
// measured cost, and its proved bounds against the 1% and the 99% quantile.
// With arguments, it prints only the rows whose first cell starts with one of them.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"maps"
	"math"
	"math/big"
	"os"
	"path"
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

// setting is one row. A p or an effort of 0 is the default.
type setting struct {
	spec      string
	n         float64
	trials    int
	p, effort float64
	lead      string
	set       map[string]string
}

// special has the bundled specs for which 1,000 trials at a million nodes take too long, or say too little.
var special = []setting{
	{spec: "cancel-double", n: 1e4, trials: 100},
	{spec: "doty-majority", n: 1e4, trials: 100},
	{spec: "fhpr-async", n: 1e5, trials: 100, p: 0.9},
	{spec: "fhpr-async-practical", n: 1e6, trials: 100},
	{spec: "fhpr-async-practical", n: 1e6, trials: 100, effort: 40},
	{spec: "fhpr-polling", n: 1e4, trials: 100},
	{spec: "fhpr-polling", n: 1e4, trials: 100, effort: 25},
	{spec: "fhpr-sync", n: 1e6, trials: 1000},
	{spec: "fhpr-sync", n: 1e9, trials: 200},
	{spec: "fhpr-sync", n: 1e15, trials: 200},
	{spec: "voter", n: 1e4, trials: 200},
}

func bundled() (all []setting) {
	for _, name := range specs.Names() {
		own := slices.DeleteFunc(slices.Clone(special), func(s setting) bool { return s.spec != name })
		if len(own) == 0 {
			own = []setting{{spec: name, n: 1e6, trials: 1000}}
		}
		all = append(all, own...)
	}
	return all
}

const smallLead = "3 * sqrt(n * ln(n))"

// kinds has what is hard to bound: long counters, small leads, small populations and many classes.
var kinds = []setting{
	{spec: "backoff", n: 1e6, trials: 500, set: map[string]string{"L": "30"}},
	{spec: "backoff", n: 0x1p64, trials: 100, set: map[string]string{"L": "45"}},
	{spec: "testdata/kinds/napper.yaml", n: 1e6, trials: 500},
	{spec: "testdata/kinds/napper.yaml", n: 0x1p64, trials: 100},
	{spec: "testdata/kinds/tally.yaml", n: 1e6, trials: 500},
	{spec: "three-state", n: 1e6, trials: 1000, lead: smallLead},
	{spec: "three-state-two-way", n: 1e6, trials: 1000, lead: smallLead},
	{spec: "two-choices", n: 1e6, trials: 1000, lead: smallLead},
	{spec: "three-state", n: 1000, trials: 10000},
	{spec: "three-state", n: 3000, trials: 10000},
	{spec: "two-choices", n: 1000, trials: 10000},
	{spec: "average-and-conquer", n: 1e6, trials: 500, set: map[string]string{"m": "31"}},
	{spec: "testdata/kinds/ladder.yaml", n: 1e6, trials: 500},
}

// maxExact is the largest n that both exact engines take.
const maxExact = 1e15

func (s setting) options() check.Options {
	o := check.Defaults()
	o.N, _ = big.NewFloat(s.n).Int(nil)
	o.P, o.Effort = cmp.Or(s.p, o.P), cmp.Or(s.effort, o.Effort)
	o.Trials = s.trials
	o.Majorities = []int{1}
	o.Set = s.set
	o.StopAtConsensus = true
	if s.lead != "" {
		o.P, o.Lead = 0, s.lead
	}
	if s.n > maxExact {
		o.Engine = sim.Fluid
	}
	return o
}

func (s setting) label() string {
	parts := []string{strings.TrimSuffix(path.Base(s.spec), ".yaml")}
	for _, name := range slices.Sorted(maps.Keys(s.set)) {
		parts = append(parts, name+" = "+s.set[name])
	}
	if s.lead != "" {
		parts = append(parts, "small lead")
	}
	if s.effort != 0 {
		parts = append(parts, fmt.Sprint("effort ", s.effort))
	}
	return strings.Join(parts, ", ")
}

func (s setting) size() string {
	if s.n > maxExact {
		return fmt.Sprintf("2^%g", math.Log2(s.n))
	}
	return numeral.Int(int64(s.n))
}
