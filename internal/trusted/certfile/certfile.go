// Package certfile is what a certificate holds: the provers fill it in, and package certificate checks it.
package certfile

import (
	"encoding/json"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/census"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/trusted/tube"
)

// File is a certificate. docs/certificates.md describes it.
//
// The reader in package certificate takes its keys from the tags. It requires each
// key, unless that is tagged omitempty or holds a pointer or a list.
type File struct {
	Format    int               `json:"format"`
	Claims    []Claim           `json:"claims"`
	Spec      Spec              `json:"spec"`
	Flags     Flags             `json:"flags"`
	Envelopes []Course          `json:"envelopes,omitempty"`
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

// Kind is what a claim says.
type Kind string

// The kinds of claim.
const (
	Lower   Kind = "lower"   // P(N < communications) ≤ delta
	Upper   Kind = "upper"   // P(consensus and N ≤ communications) ≥ 1 − delta
	Failure Kind = "failure" // P(consensus) ≤ delta
	// ExactMajority says that P(consensus) = 1 at every n, for a strict majority and, with ties, for those too.
	ExactMajority Kind = "exact-majority"
)

// Claim is a statement, with the evidence that is its own.
type Claim struct {
	Kind           Kind             `json:"kind"`
	Majority       *int             `json:"majority"`
	Communications *float64         `json:"communications"`
	Delta          float64          `json:"delta"`
	Ties           bool             `json:"ties,omitempty"`
	Ending         *envelope.Ending `json:"ending,omitempty"`
	Census         *census.Evidence `json:"census,omitempty"`
}

// Course is the envelope for one majority.
type Course struct {
	Majority int `json:"majority"`
	// Order has a state of each class, or none. See [envelope.Chain.Order].
	Order []string `json:"order,omitempty"`
	// Legs are those of a tube. Each gives one step, and these come before Steps.
	Legs  []tube.Leg      `json:"legs,omitempty"`
	Steps []envelope.Step `json:"steps"`
}
