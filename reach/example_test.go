package reach_test

import (
	"context"
	"fmt"
	"log"

	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// The analysis finds the reachable states, and how each arises.
func Example() {
	spec, err := specs.Load("three-state")
	if err != nil {
		log.Fatal(err)
	}
	protocol, err := spec.Build(specs.Settings{N: 100})
	if err != nil {
		log.Fatal(err)
	}
	a, err := protocol.Automaton()
	if err != nil {
		log.Fatal(err)
	}

	sets, err := reach.Analyze(context.Background(), a, reach.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for f := range sets.States() {
		fmt.Printf("%s is first in A(%d)\n", a.Name(f.State), f.Level)
		for _, step := range sets.Origin(f.State) {
			fmt.Printf("It arises from %s, as the %s of %s\n", a.Name(step.From), step.Side, a.Name(step.Partner))
		}
	}
	// Output:
	// A is first in A(0)
	// B is first in A(0)
	// U is first in A(1)
	// It arises from A, as the responder of B
}
