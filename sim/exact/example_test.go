package exact_test

import (
	"context"
	"fmt"
	"log"

	"github.com/popbound/popbound/sim/exact"
	"github.com/popbound/popbound/specs"
)

// In the voter protocol, a bit wins with the probability that is its share.
func Example() {
	spec, err := specs.Load("voter")
	if err != nil {
		log.Fatal(err)
	}
	protocol, err := spec.Build(specs.Settings{N: 10})
	if err != nil {
		log.Fatal(err)
	}
	a, err := protocol.Automaton()
	if err != nil {
		log.Fatal(err)
	}

	solution, err := exact.Solve(context.Background(), a, exact.Problem{N: 10, Ones: 7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the majority wins with probability %.6f\n", solution.PConsensus)
	// Output:
	// the majority wins with probability 0.700000
}
