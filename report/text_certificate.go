package report

import (
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/report/internal/phrase"
)

// CertificateText names each claim of a certificate, and says whether it follows.
func CertificateText(w io.Writer, r *certificate.Result) error {
	var p printer
	p.certificate(r)
	return p.flush(w)
}

// VerboseCertificateText adds the rules, as they were understood, to [CertificateText].
func VerboseCertificateText(w io.Writer, r *certificate.Result) error {
	var p printer
	p.certificate(r)
	p.line("")
	p.line("The claims are about these rules:")
	for _, rule := range r.Rules {
		indent := strings.Repeat("  ", rule.Depth+1)
		p.wrap(indent, indent+"    ", rule.Text)
	}
	return p.flush(w)
}

func certificateSentence(r *certificate.Result) string {
	quantity := "Every"
	if !r.Holds() {
		quantity = "Not every"
	}
	return fmt.Sprintf("%s claim about %s follows from the evidence.", quantity, claim.Subject(r.Spec, r.Premises))
}

func (p *printer) certificate(r *certificate.Result) {
	p.wrap("", "", certificateSentence(r))
	p.line("")
	p.list(certificateItems(r))
}

func certificateItems(r *certificate.Result) (items phrase.Items) {
	items.Addf("Model", "%s", claim.Model(r.Premises, string(r.Model)))
	// A claim for every n has no majority, and no input of its own.
	if slices.ContainsFunc(r.Claims, func(c certificate.Claim) bool { return c.Majority != nil }) {
		items.Addf("Input", "n = %s, of which %s have the majority bit", claim.Nodes(r.N), claim.Nodes(r.Nodes))
		items.Addf("Cost", "N is the number of calls until consensus")
	}
	conditions := claim.ConditionsOf(r.Premises)
	items = slices.Concat(items, phrase.Conditions(conditions), phrase.Params(r.Premises, r.TakenAsEqual))
	items.Addf("SHA-256", "%s", r.Hash)
	for i, c := range r.Claims {
		name := c.Kind
		if c.Majority != nil {
			name += fmt.Sprint(", majority ", *c.Majority)
		}
		text := fmt.Sprintf("Claim %d, %s. %s", i+1, name, certified(c, r.N, conditions))
		if c.Follows && c.MayBeVacuous {
			text += " " + claim.MayBeVacuous
		}
		if c.Follows {
			items.Addf("Follows", "%s", text)
		} else {
			items.Addf("FAILS", "%s It does not follow: %s.", text, c.Reason)
		}
	}
	return items
}

// certified words a claim of a certificate.
func certified(c certificate.Claim, n *big.Int, conditions claim.Conditions) prose.Text {
	if c.Majority == nil {
		return claim.ExactMajority(c.Ties, conditions)
	}
	stated := proved.Claim{Kind: proved.Kind(c.Kind), Delta: c.Delta}
	if c.Communications != nil {
		stated.Calls = *c.Communications
	}
	return claim.Statement(stated, n, 0).Capitalized()
}
