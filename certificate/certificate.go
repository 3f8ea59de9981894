// Package certificate checks the evidence for a claim, as analyze verify does. It
// imports no prover and no simulator: it reads the spec, and redoes the arithmetic
// in internal/trusted. docs/proving.md says what a referee has to trust.
//
// A file is checked in three stages. text.go, decode.go and number.go parse it, and refuse JSON on which readers could differ.
// form.go and subject.go check that it states complete claims about one protocol and input. verifier.go then passes each claim
// to the checker of its method: envelope.go, census.go, or the one for proofs for every n.
package certificate

import (
	"context"
	"errors"
	"io"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/option"
)

// Result says which claims of a certificate follow, and what they are about.
type Result struct {
	Format int `json:"format"`
	// Spec and Hash are the name and the SHA-256 of the spec's text.
	Spec   string             `json:"spec"`
	Hash   string             `json:"hash"`
	Params map[string]float64 `json:"params"`
	Eps    float64            `json:"eps"`
	Model  automaton.Model    `json:"model"`
	N      *big.Int           `json:"n"`
	// Nodes of the N start with the majority bit.
	Nodes  *big.Int `json:"majority_nodes"`
	Claims []Claim  `json:"claims"`
	Setting
}

// Claim is a claim of a certificate, and whether it follows from the evidence.
type Claim struct {
	// Kind is lower, upper, failure or exact-majority. The last has no Majority, and with Ties covers those too.
	Kind           string   `json:"kind"`
	Majority       *int     `json:"majority"`
	Communications *float64 `json:"communications"`
	Delta          float64  `json:"delta"`
	Ties           bool     `json:"ties,omitempty"`
	Follows        bool     `json:"follows"`
	// Reason says why it does not.
	Reason string `json:"reason,omitempty"`
	// MayBeVacuous is set unless it is known that no run which the claim is about ends with every
	// node exempt. Such a run meets the goal, and the claim counts it as a consensus.
	MayBeVacuous bool `json:"may_be_vacuous,omitempty"`
}

// Holds reports whether all claims follow.
func (r *Result) Holds() bool {
	return !slices.ContainsFunc(r.Claims, func(c Claim) bool { return !c.Follows })
}

// Verify checks a certificate. It returns an error if the file is truncated, malformed, ambiguous or too large. A claim that
// does not follow from its evidence is not an error; the result says so.
func Verify(ctx context.Context, r io.Reader) (*Result, error) {
	d, err := read(r)
	if err != nil {
		return nil, err
	}
	s, err := newSubject(d)
	if err != nil {
		return nil, err
	}
	result := &Result{
		Format: format,
		Spec:   s.Spec.Name,
		Hash:   s.Spec.Hash,
		Params: s.Params,
		Eps:    d.Flags.Eps,
		Model:  s.Model,
		N:      s.n,
		Nodes:  s.nodes,
	}
	check := (&verifier{File: &d.File, subject: s}).checker(ctx)
	for _, c := range d.Claims {
		fault := check(c.Proved())
		// A check that was not finished says nothing of its claim.
		if ctx.Err() != nil || errors.Is(fault, automaton.ErrLimit) {
			return nil, errors.Join(ctx.Err(), fault)
		}
		verdict := Claim{
			Kind:           string(c.Kind),
			Majority:       c.Majority,
			Communications: c.Communications,
			Delta:          c.Delta,
			Ties:           c.Ties,
			Follows:        fault == nil,
			MayBeVacuous:   s.mayBeVacuous(c.Majority),
		}
		if fault != nil {
			verdict.Reason = option.CommandLine(fault)
		}
		result.Claims = append(result.Claims, verdict)
	}
	result.Setting = settingOf(s.Protocol)
	return result, nil
}
