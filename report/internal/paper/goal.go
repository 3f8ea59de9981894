package paper

import (
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/report/internal/doc"
)

// This file has what a report says in place of document_claims.go, for a spec with a start or a goal of its own.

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

// claimLemma leads from an envelope to a kind of part.
func (p *paper) claimLemma(kind partKind) string {
	name := [...]string{lowerPart: "lower", upperPart: "upper", failurePart: "failure"}[kind]
	if p.conditions().AreOwn() {
		return "goal-" + name
	}
	return "claim-" + name
}

// goalProof proves a part from its envelope. label is that of the table of its numbers.
func (p *paper) goalProof(pt part, label string) doc.Text {
	sentences := []doc.Text{doc.Textf("Apply [[%s]], with the numbers of %s.", p.claimLemma(pt.kind), references(label))}
	for group, state := range pt.cases[0].envelope.Extras {
		sentences = append(sentences, doc.Textf("Group %d is the nodes that start in %s.", firstExtra+group, code(state)))
	}
	for _, c := range pt.cases {
		sentences = append(sentences, doc.Textf("For majority %d, %s", c.majority, goalEvidence(pt.kind, c)))
	}
	if p.isSync() && pt.cases[0].claim.Set != nil {
		sentences = append(sentences, setTimes(pt.kind))
	}
	if pt.kind == failurePart {
		sentences = append(sentences, `So $\mathbb{P}(\text{consensus}) \le \delta_1 + \delta_2$, which by [[tab-delta]] is at most $\delta$.`)
	} else {
		sentences = append(sentences, `[[calls]] gives $\delta_3$ from $\theta$, $y$ and the $\ln U_b$. `+
			`So the claim fails with a chance of at most $\delta_1 + \delta_2 + \delta_3$, which by [[tab-delta]] is at most $\delta$.`)
	}
	return doc.Join(sentences, " ")
}

// firstExtra is the number of the first group without an input.
const firstExtra = 2

// goalEvidence says where δ₂ comes from, and what the ranges have to show.
func goalEvidence(kind partKind, c partCase) doc.Text {
	g := c.envelope.Goal
	tail := doc.Text("[[burden-tail]]")
	if g.IsUnanimous() {
		tail = "[[node-left]]"
	}
	var text doc.Text
	switch {
	case kind == lowerPart:
		text = doc.Textf(`$\delta_2$ is from %s, for the burden of each bit that may win.`, tail)
	case kind == failurePart && c.claim.Set != nil:
		text = doc.Textf(`$\delta_2$ is from %s, for the sealed set %s of wrong states.`, tail, stateSet(c.claim.Set))
	case kind == failurePart:
		text = doc.Textf(`$\delta_2$ is from %s, for the least burden of each bit that may win.`, tail)
	case c.claim.Set != nil:
		text = doc.Textf(`bit %d wins. $\delta_2$ is from [[none-left]], where $R$ is %s and $Q$ is %s.`,
			c.claim.Tails[0].Bit, stateSet(c.claim.Set), stateSet(c.claim.Bulk))
	case g.Once:
		text = doc.Textf(`bit %d wins. $\delta_2$ is from %s, for its burden.`, c.claim.Tails[0].Bit, tail)
	default:
		text = doc.Textf(`bit %d wins. $\delta_2$ is from %s, for its most burden.`, c.claim.Tails[0].Bit, tail)
	}
	if kind != upperPart && g.Once {
		text += " The ranges of every step up to $T$ rule the goal out, as the checker finds by [[burden-ranges]]."
	}
	if c.claim.Ending.Met > 0 {
		text += doc.Textf(" The ranges from the time $T' = %s$ on show that the goal is met, as the checker finds by [[burden-ranges]].",
			decimalTeX(c.claim.CallsTime, shownDigits))
	}
	return text
}
