package export_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/specs"
)

// PRISM writes a model for the PRISM model checker. This prints its first line.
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

	var model strings.Builder
	if err := export.PRISM(&model, export.Problem{Automaton: a, Title: spec.Name, N: 10, Ones: 7}); err != nil {
		log.Fatal(err)
	}
	first, _, _ := strings.Cut(model.String(), "\n")
	fmt.Println(first)
	// Output:
	// // Written by popbound: a Markov chain on the counts of the states. A step is one ring.
}
