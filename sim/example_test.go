package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// Trials depend on the seed alone, however many run at once.
func Example() {
	spec, err := specs.Load("three-state")
	if err != nil {
		log.Fatal(err)
	}
	protocol, err := spec.Build(specs.Settings{N: 1000})
	if err != nil {
		log.Fatal(err)
	}
	a, err := protocol.Automaton()
	if err != nil {
		log.Fatal(err)
	}

	config := sim.Config{N: 1000, Ones: 700, Seed: 1, MaxTime: protocol.MaxTime}
	const trials, jobs = 3, 2
	err = sim.Run(context.Background(), a, config, trials, jobs, func(t sim.Trial) {
		fmt.Println("trial", t.Number, "ends in", t.Outcome)
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// trial 0 ends in consensus
	// trial 1 ends in consensus
	// trial 2 ends in consensus
}
