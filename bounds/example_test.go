package bounds_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Best gives the best bounds on the calls until consensus that can be proved for one input.
func Example() {
	ctx := context.Background()
	const n = 1_000_000
	spec, err := specs.Load("three-state")
	if err != nil {
		log.Fatal(err)
	}
	protocol, err := spec.Build(specs.Settings{N: n})
	if err != nil {
		log.Fatal(err)
	}
	a, err := protocol.Automaton()
	if err != nil {
		log.Fatal(err)
	}
	sets, err := reach.Analyze(ctx, a, reach.Options{})
	if err != nil {
		log.Fatal(err)
	}

	input := bounds.Input{N: big.NewInt(n), Share: big.NewRat(7, 10), Majority: 1}
	// A low effort is quicker than the default, and may prove less.
	cost, err := bounds.Best(ctx, protocol.Family, sets, input, bounds.Options{Delta: 0.01, Effort: 0.05})
	if err != nil {
		log.Fatal(err)
	}
	best := cost.Lower[0]
	fmt.Printf("%s: at least %d calls per node, except with probability %g\n", best.Name, int(best.Value()/n), best.Delta)
	// Output:
	// envelope: at least 15 calls per node, except with probability 0.01
}
