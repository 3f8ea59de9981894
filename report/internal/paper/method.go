package paper

import (
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/report/internal/doc"
)

// A method writes the proofs of the claims that one method of package bounds makes.
type method interface {
	// lemmas returns the IDs of the texts that the proof of a claim uses directly.
	lemmas(p *paper, c provedClaim) []string
	// background returns the IDs of the texts that come with any claim of the method, such as a remark on its rounding.
	background() []string
	// leftToProgram is a sentence on what a reader cannot check by hand in some parts. It may be empty.
	leftToProgram(parts []part) doc.Text
	// introduce writes what the proofs of some parts have in common. It comes before all proofs.
	introduce(p *paper, parts []part)
	// prove writes the proof of a part.
	prove(p *paper, pt part)
}

// methods has each method, with the names of its bounds. To add one, write its file and list it here.
var methods = []struct {
	method
	names []string
}{
	{envelopeMethod{}, []string{bounds.EnvelopeName}},
	{quickMethod{}, []string{"untouched", "contact", "coupon", "density", "rounds"}},
	{censusMethod{}, []string{bounds.CensusName}},
}

// methodOf returns the method that made a claim. The names are constants of the program, so an unknown one panics.
func methodOf(c provedClaim) method {
	for _, m := range methods {
		if slices.Contains(m.names, c.Method) {
			return m.method
		}
	}
	panic("paper: no method is named " + c.Method)
}

// byMethod yields each method that the theorem uses, with its parts, in the order of the list.
func (p *paper) byMethod(yield func(method, []part) bool) {
	for _, m := range methods {
		parts := slices.DeleteFunc(slices.Clone(p.parts), func(pt part) bool { return !slices.Contains(m.names, pt.Method) })
		if len(parts) > 0 && !yield(m.method, parts) {
			return
		}
	}
}

// costProof proves each part of the theorem on the cost.
func (p *paper) costProof() {
	if p.parts == nil {
		return
	}
	p.section("The proof of [[thm-cost]]", "cost")
	for m, parts := range p.byMethod {
		m.introduce(p, parts)
	}
	for _, pt := range p.parts {
		methodOf(pt.provedClaim).prove(p, pt)
	}
}

// derivedProof proves one claim of a part from the sentences of its derivation.
// They come as a numbered list, between an opening sentence and some closing paragraphs.
func (p *paper) derivedProof(pt part, c provedClaim, opening doc.Text, closing ...doc.Block) {
	var list doc.List
	add := func(step prose.Text) {
		list.Items = append(list.Items, doc.Item{Mark: fmt.Sprint(len(list.Items)+1, "."), Text: doc.Typeset(step)})
	}
	for _, h := range c.Hypotheses {
		add(prose.Textf("%s: %s.", prose.Original(c, h.Claim), prose.Original(c, h.Evidence)))
	}
	for _, step := range c.Steps {
		text := prose.Original(c, step.Statement)
		if step.Delta > 0 {
			text = prose.Join(" ", text, claim.Spends(step.Delta))
		}
		add(text)
	}
	body := append([]doc.Block{doc.Paragraph{Text: opening}, list}, closing...)
	p.Add(doc.Proof{Title: doc.Textf("Proof of %s, for majority %d", pt.mark(), c.Majority), Body: body})
}
