// Package certificate checks the evidence for a claim, as analyze verify does. It
// imports no prover and no simulator: it reads the spec, and redoes the arithmetic
// in internal/evidence and internal/inference. docs/certificates.md says what a referee has to trust.
package certificate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/inference"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/evidence"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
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
}

// Holds reports whether all claims follow.
func (r *Result) Holds() bool {
	return !slices.ContainsFunc(r.Claims, func(c Claim) bool { return !c.Follows })
}

// Verify checks a certificate. It is an error if that is cut short, malformed or
// too large; a claim that does not follow is part of the result.
func Verify(ctx context.Context, r io.Reader) (*Result, error) {
	f, err := read(r)
	if err != nil {
		return nil, err
	}
	s, err := newSubject(f)
	if err != nil {
		return nil, err
	}
	v := &verifier{File: f, subject: s}
	result := &Result{Format: format, Spec: s.Spec.Name, Hash: s.Spec.Hash, Params: s.Params, Eps: f.Flags.Eps, Model: s.Model, N: s.n, Nodes: s.nodes}
	for i, c := range f.Claims {
		if err := wellFormed(c); err != nil {
			return nil, fmt.Errorf("claim %d %w", i+1, err)
		}
		fault := v.check(ctx, c)
		if ctx.Err() != nil || errors.Is(fault, automaton.ErrLimit) {
			return nil, errors.Join(ctx.Err(), fault)
		}
		if result.Claims = append(result.Claims, Claim{string(c.Kind), c.Majority, c.Communications, c.Delta, c.Ties, fault == nil, ""}); fault != nil {
			result.Claims[i].Reason = fault.Error()
		}
	}
	return result, nil
}

func wellFormed(c evidence.Claim) error {
	switch counted := c.Kind == evidence.Lower || c.Kind == evidence.Upper; {
	case c.Kind == evidence.ExactMajority && (c.Majority != nil || c.Communications != nil || c.Delta != 0):
		return errors.New("takes no majority, no communications and no delta")
	case c.Kind == evidence.ExactMajority:
	case !counted && c.Kind != evidence.Failure:
		return fmt.Errorf("has the kind %.30q, and this release knows lower, upper, failure and exact-majority", c.Kind)
	case c.Majority == nil || *c.Majority != 0 && *c.Majority != 1:
		return errors.New("needs a majority, 0 or 1")
	case counted && (c.Communications == nil || *c.Communications < 0):
		return errors.New("needs communications of at least 0")
	case !counted && c.Communications != nil:
		return errors.New("takes no communications")
	case c.Ties:
		return errors.New("takes no ties")
	case c.Delta < 0 || c.Delta > 1:
		return errors.New("needs a delta from 0 to 1")
	}
	return nil
}

type verifier struct {
	*evidence.File
	subject
	// These are by majority, once it has been followed.
	envelopes [2]*evidence.Envelope
	faults    [2]error
}

// check says why a claim does not follow, or nil.
func (v *verifier) check(ctx context.Context, c evidence.Claim) (err error) {
	if c.Kind == evidence.ExactMajority {
		return v.everyN(ctx, c.Ties)
	}
	bit := *c.Majority
	if v.envelopes[bit] == nil && v.faults[bit] == nil {
		v.envelopes[bit], v.faults[bit] = v.follow(ctx, bit)
	}
	var risks evidence.Risks
	switch e := v.envelopes[bit]; {
	case v.faults[bit] != nil:
		return v.faults[bit]
	case c.Ending == nil:
		return errors.New("it has no ending")
	case c.Kind == evidence.Lower:
		risks, err = e.Lower(bit, *c.Communications, *c.Ending)
	case c.Kind == evidence.Upper:
		risks, err = e.Upper(bit, *c.Communications, *c.Ending)
	default:
		risks, err = e.Failure(bit, *c.Ending)
	}
	if err == nil && !(risks.Sum() <= c.Delta) {
		part := func(x float64) string {
			if !(x < 1) {
				return "1"
			}
			return words.Up(x, 3)
		}
		return fmt.Errorf("the evidence gives only δ = %s (the envelope %s, its end %s, the calls %s)", part(risks.Sum()), part(risks[0]), part(risks[1]), part(risks[2]))
	}
	return err
}

func (v *verifier) follow(ctx context.Context, majority int) (*evidence.Envelope, error) {
	var nodes [2]float64
	minority := new(big.Int).Sub(v.n, v.nodes)
	nodes[majority], nodes[1-majority] = words.Float(v.nodes), words.Float(minority)
	i := slices.IndexFunc(v.Envelopes, func(c evidence.Course) bool { return c.Majority == majority })
	switch {
	case i < 0:
		return nil, errors.New("there is no envelope for its majority")
	case !v.hasShare(v.Flags.P):
		return nil, errors.New("the flag p is not the share of majority_nodes in n")
	case majority == 1 && minority.Cmp(v.nodes) == 0:
		return nil, errors.New("the bits are tied, and a tie has majority 0")
	}
	m, err := evidence.NewModel(ctx, v.automaton, [2]bool{nodes[0] > 0, nodes[1] > 0}, limit.EnvelopeModel.Default)
	switch {
	case errors.Is(err, evidence.ErrWork):
		return nil, limit.EnvelopeModel.Refuse("its spec is too large", 0, 0)
	case errors.Is(err, evidence.ErrClasses):
		return nil, limit.Classes.Refuse("its spec is too large", 0, 0)
	case err != nil:
		return nil, fmt.Errorf("its spec has a fault: %w", err)
	}
	course, l, pass, work := v.Envelopes[i], m.Layers[0], 0.0, 0.0
	if len(course.Steps) > int(limit.EnvelopeSteps.Default) {
		return nil, limit.EnvelopeSteps.Refuse("it has "+words.Count(len(course.Steps), "step"), 0, 0)
	}
	for range course.Steps {
		pass, l = pass+float64(max(l.Size, len(l.Own)*len(course.Order))), l.Next
		if work += float64(pass * float64(2*len(l.Examples))); work > float64(limit.CertificateWork.Default) {
			return nil, limit.CertificateWork.Refuse("its envelope is too large", 0, 0)
		}
	}
	e, err := evidence.Follow(evidence.NewChain(ctx, m, nodes), course.Order, course.Steps)
	if err != nil {
		return nil, fmt.Errorf("its envelope does not fit the spec: %w", err)
	}
	return e, nil
}

func (v *verifier) everyN(ctx context.Context, ties bool) error {
	if v.DependsOnN || v.Model != automaton.Async {
		return errors.New("the spec is sync, or depends on n")
	}
	net, err := inference.NewNet(ctx, v.automaton)
	if err != nil {
		return err
	}
	for _, c := range inference.Cases {
		if c.Minority == "tie" && !ties {
			continue
		}
		argument := inference.Argument{Case: c}
		if i := slices.IndexFunc(v.Arguments, func(a inference.Argument) bool { return a.Case == c }); i >= 0 {
			argument = v.Arguments[i]
		}
		if err := net.Check(ctx, argument); err != nil {
			return fmt.Errorf("for majority %d and minority %s, %w", c.Majority, c.Minority, err)
		}
	}
	return nil
}
