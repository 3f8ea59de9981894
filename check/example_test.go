package check_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/specs"
)

func Example() {
	spec, err := specs.Load("three-state") // or the path of a file
	if err != nil {
		log.Fatal(err)
	}
	options := check.Defaults()
	options.N = big.NewInt(1_000_000)
	options.P = 0.6
	options.Majorities = []int{1}
	result, err := check.Run(context.Background(), spec, options)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Println(result.Regime, result.Verdict)
	best, measured := result.Best(1), result.Simulation.Summaries[0].Communications
	fmt.Printf("%s: at least %.1f n calls (%s, δ = %g)\n", best.Name, best.Value()/1e6, best.Grade, best.Delta)
	fmt.Printf("measured: %.0f calls per node; agrees: %t\n", measured.Mean/1e6, *result.Agrees)
	// Output:
	// low superlinear
	// envelope: at least 18.2 n calls (proved, δ = 0.01)
	// measured: 21 calls per node; agrees: true
}
