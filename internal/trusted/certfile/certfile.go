// Package certfile is what a certificate holds: the provers fill it in, and package certificate checks it.
package certfile

import (
	"encoding/json"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/proved"
)

// File is a certificate. docs/proving.md describes it.
//
// The reader in package certificate takes its keys from the tags. It requires each
// key, unless that is tagged omitempty or holds a pointer or a list.
type File struct {
	Format    int               `json:"format"`
	Claims    []Claim           `json:"claims"`
	Spec      Spec              `json:"spec"`
	Flags     Flags             `json:"flags"`
	Envelopes []proved.Course   `json:"envelopes,omitempty"`
	Arguments []everyn.Argument `json:"arguments,omitempty"`
}

// Spec is the protocol that the claims are about.
type Spec struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Flags are all that decide the automaton and the input.
type Flags struct {
	N json.Number `json:"n"`
	// P is the majority's share of the nodes with an input, and Nodes its exact size.
	P     float64     `json:"p"`
	Nodes json.Number `json:"majority_nodes"`
	Eps   float64     `json:"eps"`
	// ExactEps is eps as a fraction, where Eps is rounded and the rules read it.
	ExactEps string            `json:"exact_eps,omitempty"`
	Model    automaton.Model   `json:"model"`
	Preset   string            `json:"preset,omitempty"`
	Set      map[string]string `json:"set,omitempty"`
}

// Claim is a [proved.Claim] as a file spells it. A value that its kind does not have is null.
type Claim struct {
	Kind           proved.Kind `json:"kind"`
	Majority       *int        `json:"majority"`
	Communications *float64    `json:"communications"`
	Delta          float64     `json:"delta"`
	Ties           bool        `json:"ties,omitempty"`
	proved.Evidence
}

// Proved returns what a well-formed claim states, with its own evidence.
func (c Claim) Proved() proved.Claim {
	p := proved.Claim{Kind: c.Kind, Delta: c.Delta, Ties: c.Ties, Evidence: c.Evidence}
	if c.Majority != nil {
		p.Majority = *c.Majority
	}
	if c.Communications != nil {
		p.Calls = *c.Communications
	}
	return p
}
