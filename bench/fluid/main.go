// Fluid prints a table of the fluid engine beside an exact one. docs/simulation.md shows some of its rows.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/big"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

func main() {
	fmt.Println("| spec | n | p | trials | exact: right, mean, spread | fluid: right, mean, spread |\n| --- | --- | --- | --- | --- | --- |")
	for _, c := range []struct {
		name   string
		n      int64
		p      float64
		trials int
	}{
		{"three-state", 1e9, 0.7, 200}, {"three-state", 1e6, 0.5005, 1000}, {"two-choices", 1e6, 0.5005, 500}, {"four-state", 1e6, 0.501, 500},
		{"three-majority", 1e6, 0.7, 500}, {"average-and-conquer", 1e6, 0.7, 500}, {"quiet-blank", 1e8, 0.7, 200}, {"eager-commit", 1e6, 0.7, 100},
		{"doty-majority", 1e6, 0.7, 10}, {"fhpr-polling", 1e6, 0.7, 10}, {"fhpr-async-practical", 1e6, 0.7, 40}, {"fhpr-async", 1e6, 0.7, 40},
		{"sync-three-state", 1e15, 0.7, 500}, {"fhpr-sync", 1e6, 0.7, 500},
	} {
		spec, err := specs.Load(c.name)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("| %s | %s | %g | %d |", c.name, numeral.Int(c.n), c.p, c.trials)
		for _, engine := range []sim.Engine{sim.Auto, sim.Fluid} {
			o := check.Defaults()
			o.N, o.P, o.Trials, o.Majorities, o.Engine = big.NewInt(c.n), c.p, c.trials, []int{1}, engine
			r, err := check.Simulate(context.Background(), spec, o)
			if err != nil {
				log.Fatal(err)
			}
			s, n := r.Summaries[0], float64(c.n)
			if fmt.Printf(" %d", s.Consensus); s.Consensus > 1 {
				e := s.Communications
				fmt.Printf(", %s, %s", claim.Measured(e.Mean/n, *e.HalfWidth/n), numeral.Round(*e.StdErr*math.Sqrt(float64(s.Consensus))/n, 2))
			}
			fmt.Print(" |")
		}
		fmt.Println()
	}
}
