package paper

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/doc"
)

// costProof proves each part of the theorem on the cost.
func (p *paper) costProof() {
	if p.parts == nil {
		return
	}
	p.section("The proof of [[thm-cost]]", "cost")
	worked := slices.DeleteFunc(slices.Clone(p.parts), func(pt part) bool { return pt.cases[0].claim == nil })
	if len(worked) > 0 {
		p.envelopes(worked)
		p.Subsection("From the envelope to the theorem")
		p.Say("%s", waysToFail(countsCalls(worked)))
		p.deltaTable(worked)
	}
	for _, pt := range p.parts {
		if pt.cases[0].claim != nil {
			p.claimProof(pt)
			continue
		}
		for _, c := range pt.cases {
			p.derivation(pt, c)
		}
	}
}

// waysToFail says into which chances the δ of a claim is split.
func waysToFail(withCalls bool) doc.Text {
	const lead = `Write $\delta$ for the chance with which a claim of [[thm-cost]] may fail. `
	if !withCalls {
		return lead + `A run that reaches consensus breaks the envelope by a time $T$, or else has no node at $T$ that stays wrong for ever. ` +
			`[[tab-delta]] adds up the two chances. The first is $\delta_1 = r(T)$, and the proof below gives the other.`
	}
	return lead + `A run that breaks a claim breaks the envelope by a time $T$, or else is not as the claim needs at $T$, or else has a number of calls ` +
		`on the wrong side of the bound. [[tab-delta]] adds up the three chances. The first is $\delta_1 = r(T)$, and the proofs below give the others.`
}

// deltaTable shows how each claim of an envelope shares out its δ.
func (p *paper) deltaTable(parts []part) {
	chances := []doc.Text{`envelope, $\delta_1$`, `states at $T$, $\delta_2$`}
	if countsCalls(parts) {
		chances = append(chances, `calls, $\delta_3$`)
	}
	rows := [][]doc.Text{slices.Concat([]doc.Text{"part", "majority"}, chances, []doc.Text{"sum", `$\delta$`})}
	for _, pt := range parts {
		for _, c := range pt.cases {
			row := []doc.Text{doc.Plain(pt.mark), doc.Textf("%d", c.majority)}
			for _, share := range shares(c.claim.Risks[:len(chances)], c.delta) {
				row = append(row, doc.Numeral(share))
			}
			rows = append(rows, append(row, doc.Numeral(claim.Delta(c.delta))))
		}
	}
	p.Add(doc.Table{Rows: rows, Label: "tab-delta", Caption: `How $\delta$, the chance that a claim fails, is shared out. Each number is rounded up.`})
}

// shares writes some risks and then their sum, all rounded up, with as few digits as still show that the sum is at most delta.
func shares(risks []float64, delta float64) (texts []string) {
	const leastDigits, mostDigits = 3, 15
	for digits := leastDigits; digits <= mostDigits; digits++ {
		texts = nil
		sum := new(big.Rat)
		for _, risk := range risks {
			shown := numeral.Cut(numeral.Decimal(risk), digits, true)
			texts = append(texts, numeral.Round(shown, digits))
			sum.Add(sum, numeral.Decimal(shown))
		}
		texts = append(texts, numeral.Round(numeral.Cut(sum, digits+1, true), digits+1))
		if sum.Cmp(numeral.Decimal(delta)) <= 0 {
			break
		}
	}
	return texts
}

// manualName is how a derivation cites a lemma of the manual, which a report numbers itself.
var manualName = regexp.MustCompile(` \(Lemma [A-Z]\d?\)`)

// derivation proves a part from the sentences that its bound came with.
func (p *paper) derivation(pt part, c partCase) {
	ids := quickLemmas(pt, c)
	if pt.method == bounds.EnvelopeName {
		ids = append(envelopeLemmas(c), p.claimLemma(pt.kind))
	}
	var steps []doc.Text
	for _, h := range c.derivation.Hypotheses {
		if pt.method != bounds.EnvelopeName {
			steps = append(steps, p.typeset(h.Claim+": "+h.Evidence+"."))
		}
	}
	for _, step := range c.derivation.Steps {
		text := p.typeset(manualName.ReplaceAllString(step.Statement, ""))
		if step.Delta > 0 {
			text += " " + p.typeset(claim.Spends(step.Delta))
		}
		steps = append(steps, text)
	}
	var list doc.List
	for i, step := range steps {
		list.Items = append(list.Items, doc.Item{Mark: strconv.Itoa(i+1) + ".", Text: step})
	}
	lead := doc.Textf("Apply %s.", references(ids...))
	if slices.ContainsFunc(steps, func(step doc.Text) bool { return strings.Contains(string(step), "$A(") }) {
		lead += " Here $A(k)$ holds the states that $k$ levels of events can produce."
	}
	body := []doc.Block{doc.Paragraph{Text: lead}, list}
	if c.usesDensity(pt) {
		body = append(body, doc.Paragraph{Text: "The program found these counts by the recurrence of the density lemma. No certificate covers them."})
	}
	if c.leastN > 0 {
		body = append(body, doc.Paragraph{Text: doc.Textf("The same recurrence gives the claim for some $n' \\le %s$, so [[density-larger]] gives it from there on.",
			doc.Number(numeral.AtLeast(c.leastN)))})
	}
	if pt.method == bounds.CensusName {
		body = append(body, censusEnd(pt))
	}
	p.Add(doc.Proof{Title: doc.Textf("Proof of %s, for majority %d", pt.mark, c.majority), Body: body})
}
