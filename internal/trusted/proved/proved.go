// Package proved has the one type for a proved claim. The searches return it, a certificate
// is written from it, and verify checks it. The structs that package bounds exports are made from it.
//
// Throughout, N is the number of calls until consensus. It is infinite in a run that reaches none.
package proved

import (
	"github.com/popbound/popbound/internal/trusted/census"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/tube"
)

// Kind is the form of a claim's statement.
type Kind string

// The kinds of claim.
const (
	Lower   Kind = "lower"   // P(N < Calls) ≤ Delta
	Upper   Kind = "upper"   // P(consensus and N ≤ Calls) ≥ 1 − Delta
	Failure Kind = "failure" // P(consensus) ≤ Delta
	// ExactMajority says that P(consensus) = 1 at every n, for every input with a strict majority.
	ExactMajority Kind = "exact-majority"
)

// HasCalls reports whether a claim of this kind states a number of calls.
func (k Kind) HasCalls() bool { return k == Lower || k == Upper }

// Claim is a statement about the runs from one input, with the evidence for it.
type Claim struct {
	Kind Kind
	// Method is the name under which results list the claim, such as envelope or census.
	Method   string
	Majority int
	// Calls is the bound on N. It is no part of the statement of a failure.
	Calls float64
	// Delta bounds the probability that a run breaks the claim.
	Delta float64
	// Ties extends a claim of exact majority to the inputs that are tied.
	Ties bool
	Evidence

	// The prover fills in the rest, and verify does not read it.

	// Course is the envelope that the Ending refers to. A certificate holds it once for all its claims.
	Course *Course
	// Time is the parallel time at which an envelope's argument ends.
	Time float64
	// Risks are the terms of the union bound, whose sum is at most Delta. The method says what each one bounds.
	Risks [3]float64
}

// Evidence is what verify needs to check one claim. It has a field for each method
// that a certificate can hold, and at most one of them is set.
type Evidence struct {
	Ending *envelope.Ending `json:"ending,omitempty"`
	Census *census.Evidence `json:"census,omitempty"`
}

// Course is the envelope for one majority, as a certificate holds it.
type Course struct {
	Majority int `json:"majority"`
	// Order has a state of each class, or none. See [envelope.Chain.Order].
	Order []string `json:"order,omitempty"`
	// Legs are those of a tube. Each gives one step, and these come before Steps.
	Legs  []tube.Leg      `json:"legs,omitempty"`
	Steps []envelope.Step `json:"steps"`
}

// List lets a public struct carry claims without exporting them. The struct embeds
// it under an unexported alias, and other packages of this module read it with [In].
type List struct{ claims []Claim }

func (l List) all() []Claim { return l.claims }

// In returns the claims of a struct that embeds a List.
func In(holder interface{ all() []Claim }) []Claim { return holder.all() }

// Append returns the list with one more claim.
func Append(l List, c Claim) List { return List{append(l.claims, c)} }

// Claims are what one method has proved about one input. A claim that was not proved is nil.
type Claims struct{ Lower, Upper, Failure *Claim }

// All returns those that were proved, in the order of the fields.
func (c Claims) All() (all []Claim) {
	for _, claim := range []*Claim{c.Lower, c.Upper, c.Failure} {
		if claim != nil {
			all = append(all, *claim)
		}
	}
	return all
}
