package evidence

import (
	"encoding/json"

	"github.com/popbound/popbound/internal/inference"

	"github.com/popbound/popbound/automaton"
)

// File is a certificate. docs/certificates.md describes it.
type File struct {
	Format    int                  `json:"format"`
	Claims    []Claim              `json:"claims"`
	Spec      Spec                 `json:"spec"`
	Flags     Flags                `json:"flags"`
	Envelopes []Course             `json:"envelopes,omitempty"`
	Arguments []inference.Argument `json:"arguments,omitempty"`
}

// Spec is the protocol that the claims are about.
type Spec struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Flags are all that decide the automaton and the input.
type Flags struct {
	N json.Number `json:"n"`
	// P is the majority's share, and Nodes its exact size.
	P      float64           `json:"p"`
	Nodes  json.Number       `json:"majority_nodes"`
	Eps    float64           `json:"eps"`
	Model  automaton.Model   `json:"model"`
	Preset string            `json:"preset,omitempty"`
	Set    map[string]string `json:"set,omitempty"`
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
	Kind           Kind     `json:"kind"`
	Majority       *int     `json:"majority"`
	Communications *float64 `json:"communications"`
	Delta          float64  `json:"delta"`
	Ties           bool     `json:"ties,omitempty"`
	Ending         *Ending  `json:"ending,omitempty"`
}

// Course is the envelope for one majority.
type Course struct {
	Majority int      `json:"majority"`
	Order    []string `json:"order,omitempty"`
	Steps    []Step   `json:"steps"`
}
