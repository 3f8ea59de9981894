package sweep_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/specs"
	"github.com/popbound/popbound/sweep"
)

// A sweep runs the same trials at each point of a grid.
func Example() {
	spec, err := specs.Load("three-state")
	if err != nil {
		log.Fatal(err)
	}
	options := check.Defaults()
	options.Majorities = []int{1}
	options.Trials = 5
	options.Effort = 0.01 // the bounds are not shown here
	plan, err := sweep.NewPlan(sweep.Grid{
		Specs:   []*specs.Spec{spec},
		N:       []*big.Int{big.NewInt(200), big.NewInt(2000)},
		P:       []float64{0.7},
		Options: options,
	})
	if err != nil {
		log.Fatal(err)
	}
	records, err := plan.Run(context.Background(), sweep.Shard{}, "", nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range sweep.Summarize(records).Series[0].Rows {
		fmt.Printf("n = %d: %d of %d trials reach consensus\n", row.N, row.Consensus, row.Trials)
	}
	// Output:
	// n = 200: 5 of 5 trials reach consensus
	// n = 2000: 5 of 5 trials reach consensus
}
