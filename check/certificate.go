package check

import (
	"encoding/json"
	"io"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/specs"
)

// Certificate is the evidence for some claims, which package certificate checks.
type Certificate struct{ file certfile.File }

// Claims is the number of claims in it.
func (c *Certificate) Claims() int { return len(c.file.Claims) }

// MarshalJSON gives the document that Write writes, so that a certificate can be a part of other JSON.
func (c Certificate) MarshalJSON() ([]byte, error) { return json.Marshal(c.file) }

// Write writes it as indented JSON. It refuses a certificate that is too large to verify.
func (c *Certificate) Write(w io.Writer) error {
	text, err := json.MarshalIndent(c.file, "", " ")
	if err != nil {
		return err
	}
	if len(text) >= int(limit.CertificateSize.Default) {
		return limit.CertificateSize.Refuse("the certificate is too large", 0, 0)
	}
	_, err = w.Write(append(text, '\n'))
	return err
}

func (j *job) newCertificate() *Certificate {
	f, in := j.Flags, j.inputs[0]
	nodes := in.Count(in.Majority)
	flags := certfile.Flags{
		N:      json.Number(f.N.String()),
		P:      f.P,
		Nodes:  json.Number(nodes.String()),
		Eps:    f.Eps,
		Model:  f.Model,
		Preset: f.Preset,
		Set:    f.Set,
	}
	if f.ExactP != "" {
		// The rounded p might give other nodes, and their own share cannot.
		flags.P, _ = new(big.Rat).SetFrac(nodes, f.inputs()).Float64()
	}
	readsEps := slices.ContainsFunc(j.Premises, func(p specs.Premise) bool { return p.Name == "eps" })
	if f.ExactEps != "" && readsEps {
		flags.ExactEps = j.settings.ExactEps.String()
	}
	spec := certfile.Spec{Name: j.Spec.Name, Text: j.protocol.Spec.Text()}
	return &Certificate{certfile.File{Format: Format, Claims: []certfile.Claim{}, Spec: spec, Flags: flags}}
}

// add puts in a claim with its evidence.
func (c *Certificate) add(p proved.Claim) {
	claim := certfile.Claim{Kind: p.Kind, Delta: p.Delta, Ties: p.Ties, Evidence: p.Evidence}
	if p.Kind != proved.ExactMajority {
		claim.Majority = &p.Majority
	}
	if p.Kind.HasCalls() {
		claim.Communications = &p.Calls
	}
	c.file.Claims = append(c.file.Claims, claim)
	if p.Course != nil && !slices.ContainsFunc(c.file.Envelopes, func(e proved.Course) bool { return e.Majority == p.Majority }) {
		c.file.Envelopes = append(c.file.Envelopes, *p.Course)
	}
}

// addProof puts in the claim of a proof for every n, if it has one.
func (c *Certificate) addProof(p *Proof) {
	if p.Result == Correct {
		c.add(proved.Claim{Kind: proved.ExactMajority, Ties: p.Ties == Correct})
		c.file.Arguments = p.Arguments
	}
}
