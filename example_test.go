package popbound_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/specs"
)

func Example() {
	spec, err := specs.Load("three-state")
	if err != nil {
		log.Fatal(err)
	}
	options := check.Defaults()
	options.N = big.NewInt(10_000)
	options.Effort = 0.05
	result, err := check.Run(context.Background(), spec, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Regime, "memory, so the cost is", result.Verdict)
	fmt.Println("the trials agree with the bounds:", *result.Agrees)
	// Output:
	// low memory, so the cost is superlinear
	// the trials agree with the bounds: true
}
