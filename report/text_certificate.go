package report

import (
	"fmt"
	"io"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/words"
)

// CertificateText names each claim of a certificate, and says whether it follows.
func CertificateText(w io.Writer, r *certificate.Result) error {
	var p printer
	if r.Holds() {
		p.wrap("", "", fmt.Sprintf("Every claim about %s follows from the evidence.", r.Spec))
	} else {
		p.wrap("", "", fmt.Sprintf("Not every claim about %s follows from the evidence.", r.Spec))
	}
	p.line("")
	if slices.ContainsFunc(r.Claims, func(c certificate.Claim) bool { return c.Majority != nil }) {
		p.item("Setting", "%s, n = %s, of which %s have the majority bit", r.Model, words.Big(r.N), words.Big(r.Nodes))
	}
	p.item("Params", "%s", paramList(check.Header{Params: r.Params, Flags: check.Flags{Eps: r.Eps}}))
	p.item("SHA-256", "%s", r.Hash)
	for i, c := range r.Claims {
		statement := claim.Statement(bounds.Bound{Communications: c.Communications, Delta: c.Delta, Failure: c.Communications == nil}, r.N)
		if c.Kind == "upper" {
			statement = claim.UpperStatement(bounds.UpperBound{Communications: *c.Communications, Delta: c.Delta}, r.N)
		}
		label, name := "Follows", c.Kind
		if c.Majority == nil {
			statement = claim.ExactMajority(c.Ties)
		} else {
			name += fmt.Sprint(", majority ", *c.Majority)
		}
		if !c.Follows {
			label, statement = "FAILS", statement+" It does not follow: "+c.Reason+"."
		}
		p.item(label, "Claim %d, %s. %s", i+1, name, statement)
	}
	return p.flush(w)
}
