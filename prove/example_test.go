package prove_test

import (
	"context"
	"fmt"
	"log"

	"github.com/popbound/popbound/prove"
	"github.com/popbound/popbound/specs"
)

// A proof for every n needs neither an n nor an input.
func Example() {
	spec, err := specs.Load("four-state")
	if err != nil {
		log.Fatal(err)
	}
	result, err := prove.Spec(context.Background(), spec, specs.Settings{}, prove.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("strict majorities:", result.Result)
	fmt.Println("ties:", result.Ties, "from n =", result.TieCounterexample.N)
	// Output:
	// strict majorities: correct
	// ties: incorrect from n = 2
}
