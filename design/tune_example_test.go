package design_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/specs"
)

// Tune picks how long a node of the backoff protocol keeps quiet.
func ExampleTune() {
	spec, err := specs.Load("backoff")
	if err != nil {
		log.Fatal(err)
	}
	options := check.Defaults()
	options.N = big.NewInt(500)
	result, err := design.Tune(context.Background(), spec, design.Tuning{
		Vary:    []design.Range{{Param: "L", Values: []string{"0", "2", "16"}}},
		Options: options,
	})
	if err != nil {
		log.Fatal(err)
	}
	best := result.Best[0]
	fmt.Printf("L = %s %s, at %.0f calls per node\n", best.Set["L"], best.Standing, *best.CallsPerNode)
	// Output:
	// L = 16 works, at 3 calls per node
}
