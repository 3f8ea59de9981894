package paper

import (
	"slices"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/report/internal/doc"
)

// quickMethod proves the bounds of [bounds.Quick], which need no search.
type quickMethod struct{}

func (quickMethod) background() []string     { return nil }
func (quickMethod) introduce(*paper, []part) {}

func (quickMethod) lemmas(_ *paper, c provedClaim) []string {
	if c.minN > 0 {
		return append(quickLemmas(c), "density-larger")
	}
	return quickLemmas(c)
}

// quickLemmas are those that prove a claim at this n. The one that gives the bound is last.
func quickLemmas(c provedClaim) []string {
	switch {
	case c.Kind == proved.Failure && c.Method == "density":
		return []string{"density-failure"}
	case c.Method == "coupon" && c.Guarantee != nil:
		return []string{"density-lemma", "coupon"}
	}
	return []string{c.Method}
}

// usesDensity reports whether the proof takes counts from the density lemma.
func usesDensity(c provedClaim) bool {
	return c.Guarantee != nil || c.Kind == proved.Failure && c.Method == "density"
}

func (quickMethod) leftToProgram(parts []part) doc.Text {
	if slices.ContainsFunc(claimsOf(parts), usesDensity) {
		return "A program works out the recurrence of [[density-lemma]], and no certificate covers that."
	}
	return ""
}

func (quickMethod) prove(p *paper, pt part) {
	for _, c := range pt.cases {
		opening := doc.Textf("Apply %s.", references(quickLemmas(c)...))
		if c.Guarantee != nil { // then a hypothesis names the level of a state
			opening += " Here $A(k)$ holds the states that $k$ levels of events can produce."
		}
		var closing []doc.Block
		if usesDensity(c) {
			closing = append(closing, doc.Paragraph{Text: "The program found these counts by the recurrence of the density lemma. No certificate covers them."})
		}
		if c.minN > 0 {
			closing = append(closing, doc.Paragraph{Text: doc.Textf("The same recurrence gives the claim for some $n' \\le %s$, so [[density-larger]] gives it from there on.",
				doc.Number(numeral.AtLeast(c.minN)))})
		}
		p.derivedProof(pt, c, opening, closing...)
	}
}
