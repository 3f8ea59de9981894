package evidence

import (
	"encoding/json"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/inference"
)

// File is a certificate. docs/certificates.md describes it.
//
// The reader in package certificate takes its keys from the tags. It requires each
// key, unless that is tagged omitempty or holds a pointer or a list.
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
	Kind           Kind     `json:"kind"`
	Majority       *int     `json:"majority"`
	Communications *float64 `json:"communications"`
	Delta          float64  `json:"delta"`
	Ties           bool     `json:"ties,omitempty"`
	Ending         *Ending  `json:"ending,omitempty"`
}

// Course is the envelope for one majority.
type Course struct {
	Majority int `json:"majority"`
	// Order has a state of each class, or none. See [Chain.Order].
	Order []string `json:"order,omitempty"`
	Steps []Step   `json:"steps"`
}

// Step is one step of an envelope, with a range for each class.
type Step struct {
	Time   float64 `json:"time"`
	Ranges []Range `json:"ranges"`
}

// Range bounds the nodes in the class of a state.
type Range struct {
	State string `json:"state"`
	Low   Edge   `json:"low"`
	High  Edge   `json:"high"`
}

// Edge is a count, with the θ and, async, the κ of its proof.
type Edge struct {
	Count float64 `json:"count"`
	// Assumed is a count no tighter, which the proofs of an async step take for that step itself.
	Assumed float64 `json:"assumed,omitempty"`
	Theta   float64 `json:"theta"`
	Slack   float64 `json:"slack,omitempty"`
}

// Side is +1 for a ceiling and −1 for a floor. So an edge is broken if side·nodes > side·count.
type Side float64

// The two sides of a range.
const (
	Ceiling Side = 1
	Floor   Side = -1
)

// Sides lists both, in the order of [Range.Edges].
var Sides = [2]Side{Floor, Ceiling}

// Edges is the floor and the ceiling.
func (r *Range) Edges() [2]*Edge { return [2]*Edge{&r.Low, &r.High} }

// AsAssumed reports whether the range is within the one assumed.
func (r *Range) AsAssumed() bool {
	return r.Low.Count >= r.Low.Assumed && r.High.Count <= r.High.Assumed
}

// Ending says where a claim leaves the envelope, and what it needs there.
type Ending struct {
	// Steps are used, the last for a Part of its time.
	Steps int     `json:"steps"`
	Part  float64 `json:"part"`
	// Theta is that of the bound on the calls.
	Theta float64 `json:"theta,omitempty"`
	// States, at the end, lead only to right states (upper) or only to wrong ones (failure).
	States []string `json:"states,omitempty"`
	// Bulk has states after step From, for Lemma U.
	Bulk []string `json:"bulk,omitempty"`
	From int      `json:"from,omitempty"`
}
