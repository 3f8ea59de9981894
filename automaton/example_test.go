package automaton_test

import (
	"fmt"
	"log"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/specs"
)

// An event gives each of its two nodes a next state.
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

	caller, responder := a.Initial(0), a.Initial(1)
	next, err := a.Next(responder, automaton.Responder, caller)
	if err != nil {
		log.Fatal(err)
	}
	traits, err := a.Traits(next)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, called by %s, becomes %s, whose belief is %s\n", a.Name(responder), a.Name(caller), a.Name(next), traits.Belief)
	// Output:
	// B, called by A, becomes U, whose belief is none
}
