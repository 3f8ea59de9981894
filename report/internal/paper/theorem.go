package paper

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/phrase"
)

// provedClaim is a claim for one majority, with all that its proof shows.
type provedClaim struct {
	proved.Claim
	bounds.Derivation
	// minN is the n from which on a failure is claimed too, or 0.
	minN float64
	// envelope and numbers are set for the claim of an envelope, if the result has details.
	envelope *workings.Envelope
	numbers  *workings.Claim
}

// part is one statement of the theorem on the cost. It joins the claims that read alike, and embeds the first.
type part struct {
	provedClaim
	// cases has a claim for each majority of which the statement holds.
	cases []provedClaim
	// letter is a, b and so on.
	letter    string
	statement prose.Text
}

func (pt part) mark() string { return "(" + pt.letter + ")" }

func claimsOf(parts []part) (all []provedClaim) {
	for _, pt := range parts {
		all = append(all, pt.cases...)
	}
	return all
}

// theoremParts has the best lower bound or failure of each majority, and then the upper bounds.
func (p *paper) theoremParts() (parts []part) {
	add := func(stated proved.Claim, d bounds.Derivation, minN float64) {
		c := provedClaim{Claim: stated, Derivation: d, minN: minN}
		if e := p.workings.Envelope(c.Majority); e != nil && c.Method == bounds.EnvelopeName {
			c.envelope, c.numbers = e, e.Claims[c.Kind]
		}
		statement := claim.Statement(stated, p.r.Flags.N, minN)
		i := slices.IndexFunc(parts, func(other part) bool { return other.Method == c.Method && other.statement == statement })
		if i < 0 {
			i = len(parts)
			parts = append(parts, part{provedClaim: c, letter: string(rune('a' + i)), statement: statement})
		}
		parts[i].cases = append(parts[i].cases, c)
	}
	for _, majority := range p.r.Flags.Majorities {
		if b := provedHere(p.r, majority); b != nil {
			kind := proved.Lower
			if b.Failure {
				kind = proved.Failure
			}
			add(proved.Claim{Kind: kind, Method: b.Name, Majority: majority, Calls: b.Value(), Delta: b.Delta}, b.Derivation, b.LeastN)
		}
	}
	for _, b := range p.r.UpperBounds {
		name := cmp.Or(b.Name, bounds.EnvelopeName) // the JSON of an earlier release has none
		add(proved.Claim{Kind: proved.Upper, Method: name, Majority: b.Majority, Calls: b.Communications, Delta: b.Delta}, b.Derivation, 0)
	}
	return parts
}

// provedHere returns the lower bound that a report proves, or nil. It is the best at this n.
// The envelope's wins a tie, since a certificate covers it.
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
	return doc.Textf("majority %d", pt.Majority)
}

func (p *paper) provesEveryN() bool { return p.r.Proof != nil && p.r.Proof.Result == check.Correct }

// theorems opens the report.
func (p *paper) theorems() {
	if p.r.Agrees != nil && !*p.r.Agrees {
		p.Say("**%s** See [[sec-measurements]].", p.r.Answer)
	}
	if p.parts == nil {
		p.Say("No bound on the cost is proved here (%s). [[sec-other]] has what is known.", phrase.Setting(p.r.Header))
	} else {
		p.costTheorem()
	}
	if p.provesEveryN() {
		statement := doc.Textf("%s %s", p.subject(), claim.ExactMajority(p.r.Proof.Ties == check.Correct, p.conditions()))
		title := doc.Text("Exact majority")
		if p.conditions().AreOwn() {
			title = "Correctness"
		}
		p.Add(doc.Statement{Kind: doc.Theorem, Label: "thm-every-n", Title: title, Body: []doc.Block{doc.Paragraph{Text: statement}}})
	}
	p.guide()
}

// subject is the opening of a theorem: the protocol, with all that a claim about it assumes.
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
	input := doc.Textf("The setting is %s.", phrase.Setting(p.r.Header))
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
		list.Items = append(list.Items, doc.Item{Mark: pt.mark(), Text: doc.Textf("For %s: %s", pt.scope(), pt.statement)})
	}
	p.Add(doc.Statement{Kind: doc.Theorem, Label: "thm-cost", Title: title, Body: []doc.Block{doc.Paragraph{Text: lead}, list}})
}

// countsCalls reports whether some part is a bound on the calls, and not a failure.
func countsCalls(parts []part) bool {
	return slices.ContainsFunc(parts, func(pt part) bool { return pt.Kind.HasCalls() })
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
	for m, parts := range p.byMethod {
		if sentence := m.leftToProgram(parts); sentence != "" {
			text += " " + sentence
		}
	}
	p.Say("%s [[sec-other]] has further results, which no proof uses.", text)
}

// nodeCount writes a number without rounding, since a theorem is about exactly these nodes.
func nodeCount(n *big.Int) doc.Text {
	const maxZeros = 6
	digits := n.String()
	significant := strings.TrimRight(digits, "0")
	if len(significant) == 1 && len(digits)-1 > maxZeros {
		return doc.Number(fmt.Sprintf("%se%d", significant, len(digits)-1))
	}
	return doc.Number(claim.Nodes(n))
}

// conditions returns the start and the goal.
func (p *paper) conditions() claim.Conditions {
	c := claim.ConditionsOf(p.r.Premises)
	c.MayBeVacuous = p.r.MayBeVacuous || p.provesEveryN() && p.r.Proof.MayBeVacuous
	return c
}

// conditionsSentence goes on from the subject of a theorem. It is empty for the default start and goal.
func (p *paper) conditionsSentence() doc.Text {
	c := p.conditions()
	if !c.AreOwn() {
		return ""
	}
	text := doc.Text(" The start and the goal are as in [[conditions]].")
	if c.Start != "" {
		text += doc.Textf(" The start has %s without an input.", c.Start)
	}
	return text + doc.Textf(" Consensus means that %s.%s", c.GoalInFull(), c.Caveat())
}
