package paper

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/phrase"
)

// part is one statement of the theorem on the cost.
type part struct {
	// mark is (a), (b) and so on.
	mark string
	kind partKind
	// method is the name of its bound.
	method    string
	statement string
	// cases has one for each majority of which it holds.
	cases []partCase
}

type partKind int

const (
	lowerPart partKind = iota
	upperPart
	failurePart
)

// partCase is the evidence for a part under one majority.
type partCase struct {
	majority   int
	delta      float64
	derivation bounds.Derivation
	// leastN is the n from which on a failure is claimed too, or 0.
	leastN float64
	// envelope and claim are nil for a quick bound, and in a result without details.
	envelope *workings.Envelope
	claim    *workings.Claim
}

// theoremParts has the best lower bound or failure of each majority, and then the upper bounds.
func (p *paper) theoremParts() (parts []part) {
	add := func(kind partKind, method, statement string, c partCase) {
		if e := p.workings.Envelope(c.majority); e != nil && method == bounds.EnvelopeName {
			c.envelope = e
			c.claim = [...]*workings.Claim{lowerPart: e.Lower, upperPart: e.Upper, failurePart: e.Failure}[kind]
		}
		i := slices.IndexFunc(parts, func(other part) bool { return other.method == method && other.statement == statement })
		if i < 0 {
			i = len(parts)
			parts = append(parts, part{mark: fmt.Sprintf("(%c)", 'a'+i), kind: kind, method: method, statement: statement})
		}
		parts[i].cases = append(parts[i].cases, c)
	}
	for _, majority := range p.r.Flags.Majorities {
		b := provedHere(p.r, majority)
		if b == nil {
			continue
		}
		kind := lowerPart
		if b.Failure {
			kind = failurePart
		}
		c := partCase{majority: majority, delta: b.Delta, derivation: b.Derivation, leastN: b.LeastN}
		add(kind, b.Name, claim.Statement(*b, p.r.Flags.N), c)
	}
	for _, b := range p.r.UpperBounds {
		add(upperPart, cmp.Or(b.Name, bounds.EnvelopeName), claim.UpperStatement(b, p.r.Flags.N), partCase{majority: b.Majority, delta: b.Delta, derivation: b.Derivation})
	}
	return parts
}

// provedHere is the lower bound that a report proves, or nil. That is the best at this n and,
// among equals, the envelope's, since a certificate covers it.
func provedHere(r *check.Result, majority int) *bounds.Bound {
	best := r.Best(majority)
	for i, b := range r.Bounds {
		isEnvelope := b.Majority == majority && b.Name == bounds.EnvelopeName
		if isEnvelope && b.Value() == best.Value() && b.Delta <= best.Delta {
			return &r.Bounds[i]
		}
	}
	return best
}

// scope names the majorities of a part.
func (pt part) scope() doc.Text {
	if len(pt.cases) > 1 {
		return "either majority"
	}
	return doc.Textf("majority %d", pt.cases[0].majority)
}

func (p *paper) provesEveryN() bool { return p.r.Proof != nil && p.r.Proof.Result == check.Correct }

// theorems opens the report.
func (p *paper) theorems() {
	if p.r.Agrees != nil && !*p.r.Agrees {
		p.Say("**%s** See [[sec-measurements]].", p.r.Answer)
	}
	if p.parts == nil {
		p.Say("No bound on the cost is proved here (%s). [[sec-other]] has what is known.", p.typeset(phrase.Setting(p.r.Header)))
	} else {
		p.costTheorem()
	}
	if p.provesEveryN() {
		statement := doc.Textf("%s %s", p.subject(), p.typeset(claim.ExactMajority(p.r.Proof.Ties == check.Correct, p.conditions())))
		title := doc.Text("Exact majority")
		if p.conditions().AreOwn() {
			title = "Correctness"
		}
		p.Add(doc.Statement{Kind: doc.Theorem, Label: "thm-every-n", Title: title, Body: []doc.Block{doc.Paragraph{Text: statement}}})
	}
	p.guide()
}

// subject is the protocol, with all that a claim about it assumes.
func (p *paper) subject() doc.Text {
	text := doc.Textf("Let the nodes run %s ([[sec-protocol]]) in the %s model of [[model]]", code(p.r.Spec.Name), phrase.Model(p.r.Header))
	if params := claim.Params(p.r.Premises); params != "" {
		text += doc.Textf(", with %s", code(params))
	}
	text += "." + p.conditionsSentence()
	for _, tie := range claim.Ties(p.r.TakenAsEqual) {
		text += doc.Textf(" %s", tie)
	}
	return text
}

func (p *paper) costTheorem() {
	input := doc.Textf("The setting is %s.", p.typeset(phrase.Setting(p.r.Header)))
	if w := p.workings; w.Majority != nil {
		input = doc.Textf("Of the $n = %s$ nodes, let $%s$ start with the majority bit and $%s$ with the other.",
			nodeCount(p.r.Flags.N), nodeCount(w.Majority), nodeCount(w.Minority))
	}
	title := doc.Text("Failure")
	lead := doc.Textf("%s %s", p.subject(), input)
	if countsCalls(p.parts) {
		title = "Cost"
		lead += " Let $N$ be the number of calls until consensus, which is infinite in a run without it."
	}
	var list doc.List
	for _, pt := range p.parts {
		list.Items = append(list.Items, doc.Item{Mark: pt.mark, Text: doc.Textf("For %s: %s", pt.scope(), p.typeset(lowerFirst(pt.statement)))})
	}
	p.Add(doc.Statement{Kind: doc.Theorem, Label: "thm-cost", Title: title, Body: []doc.Block{doc.Paragraph{Text: lead}, list}})
}

// countsCalls reports whether some part is a bound on the calls, and not a failure.
func countsCalls(parts []part) bool {
	return slices.ContainsFunc(parts, func(pt part) bool { return pt.kind != failurePart })
}

// guide says where each proof stands, and what a reader cannot check by hand.
func (p *paper) guide() {
	var proofs []doc.Text
	if p.parts != nil {
		proofs = append(proofs, "[[sec-cost]] proves [[thm-cost]]")
	}
	if p.provesEveryN() {
		proofs = append(proofs, "[[sec-every-n]] proves [[thm-every-n]]")
	}
	if proofs == nil {
		return
	}
	text := doc.Textf("The model is that of Fanti, Holden, Peres and Ranade [@fhpr]. %s, from lemmas that [[sec-lemmas]] states and proves.", doc.Series(proofs, "and"))
	if p.usesEnvelope() {
		text += " One part is left to a program: it finds the values of the functions to which the lemmas are applied, " +
			"and [[sec-reproduce]] says how to have that checked."
	}
	if slices.ContainsFunc(p.parts, part.usesDensity) {
		text += " A program works out the recurrence of [[density-lemma]], and no certificate covers that."
	}
	if p.usesCensus() {
		text += " The sums of the census are left to a program, and [[sec-reproduce]] says how to have them checked."
	}
	p.Say("%s [[sec-other]] has further results, which no proof uses.", text)
}

func (pt part) usesDensity() bool {
	return slices.ContainsFunc(pt.cases, func(c partCase) bool { return c.usesDensity(pt) })
}

// usesDensity reports whether the proof takes counts from the density lemma.
func (c partCase) usesDensity(pt part) bool {
	return c.derivation.Guarantee != nil || pt.kind == failurePart && pt.method == "density"
}

func (p *paper) usesEnvelope() bool {
	return slices.ContainsFunc(p.parts, func(pt part) bool { return pt.method == bounds.EnvelopeName })
}

// nodeCount has every digit, since a theorem is about exactly these nodes.
func nodeCount(n *big.Int) doc.Text {
	const mostZeros = 6
	digits := n.String()
	significant := strings.TrimRight(digits, "0")
	if len(significant) == 1 && len(digits)-1 > mostZeros {
		return doc.Number(fmt.Sprintf("%se%d", significant, len(digits)-1))
	}
	return doc.Number(claim.Nodes(n))
}

// lowerFirst lets a sentence go on after a colon. One that starts with a symbol, as P(…) does, stays as it is.
func lowerFirst(sentence string) string {
	if !unicode.IsLower(rune(sentence[1])) {
		return sentence
	}
	return strings.ToLower(sentence[:1]) + sentence[1:]
}
