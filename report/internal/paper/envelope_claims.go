package paper

import (
	"slices"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/report/internal/doc"
)

// The proofs of an envelope's claims. Each has a place for the table of its numbers.
const (
	lowerProof doc.Text = `Apply [[claim-lower]], with the numbers of %[1]s. By [[node-left]] for the set of all wrong states,
the chance that the envelope holds before $T$ and no node is wrong at $T$ is at most

$$\delta_2 = \bigl((1 + V_0)^{n_0} (1 + V_1)^{n_1}\bigr)^\gamma.$$

By [[calls]] with $\varepsilon = -1$, the chance that it holds and the nodes make fewer than $y$ calls %[2]s is at most

$$\delta_3 = \exp\bigl(%[3]s (n_0 \ln U_0 + n_1 \ln U_1 + \theta (y - 1))\bigr).$$

So $\mathbb{P}(N < y) \le \delta_1 + \delta_2 + \delta_3$, which by [[tab-delta]] is at most $\delta$.`

	upperProof doc.Text = `Apply [[claim-upper]], with the numbers of %[1]s. %[4]s

All states of $R$ are right. By the rules, $R$ and $Q$ are closed ([[closed]]),
and at time $T$ the bulk $Q$ lies within $R$. By [[none-left]], the chance that the envelope holds before $T$ and some node is outside $R$ at $T$ is at most

$$\delta_2 = n_0 V_0 + n_1 V_1.$$

By [[calls]] with $\varepsilon = 1$, the chance that it holds and the nodes make more than $y$ calls %[2]s is at most

$$\delta_3 = \exp\bigl(%[3]s (n_0 \ln U_0 + n_1 \ln U_1 - \theta (y + 1))\bigr).$$

So there is consensus with $N \le y$, but for a chance of $\delta_1 + \delta_2 + \delta_3$, which by [[tab-delta]] is at most $\delta$.`

	failureProof doc.Text = `Apply [[claim-failure]], with the numbers of %[1]s. %[2]s

All states of $G$ are wrong, and by the rules $G$ is sealed ([[closed]]).
By [[node-left]], the chance that the envelope holds before $T$ and no node is in $G$ at $T$ is at most

$$\delta_2 = \bigl((1 + V_0)^{n_0} (1 + V_1)^{n_1}\bigr)^\gamma.$$

So $\mathbb{P}(\text{consensus}) \le \delta_1 + \delta_2$, which by [[tab-delta]] is at most $\delta$.`
)

// claimProof proves a part from its envelope.
func (p *paper) claimProof(pt part) {
	label := "tab-part-" + pt.letter
	period, gamma := doc.Text("by time $T$"), doc.Text(`\tfrac12`)
	if p.isSync() {
		gamma = `\gamma`
	}
	if p.isSync() && pt.Kind == proved.Lower {
		period = "in the first $T + 1$ rounds"
	}
	var text doc.Text
	switch pt.Kind {
	case proved.Lower:
		text = doc.Textf(lowerProof, references(label), period, gamma)
	case proved.Upper:
		text = doc.Textf(upperProof, references(label), period, gamma, p.sets(pt))
	case proved.Failure:
		text = doc.Textf(failureProof, references(label), p.sets(pt))
	}
	if p.conditions().AreOwn() {
		text = p.goalProof(pt, label)
	}
	p.Add(doc.Proof{Title: doc.Textf("Proof of %s", pt.mark()), Body: doc.Blocks(text)})
	p.Add(doc.Table{Rows: claimRows(pt), Label: label, Caption: doc.Textf("The numbers for part %s.", pt.mark())})
}

// sets lists the members of the sets that the proof of an upper bound or a failure uses.
func (p *paper) sets(pt part) doc.Text {
	var sentences []doc.Text
	for _, c := range pt.cases {
		var sets doc.Text
		switch {
		case pt.Kind == proved.Failure:
			sets = doc.Textf("$G$ is %s", stateSet(c.numbers.Set))
		case slices.Equal(c.numbers.Set, c.numbers.Bulk):
			sets = doc.Textf("$R$ and $Q$ are both %s", stateSet(c.numbers.Set))
		case c.numbers.Bulk == nil:
			sets = doc.Textf("$R$ is %s, and $Q$ is empty", stateSet(c.numbers.Set))
		default:
			sets = doc.Textf("$R$ is %s, and $Q$ is %s", stateSet(c.numbers.Set), stateSet(c.numbers.Bulk))
		}
		sentences = append(sentences, doc.Textf("For majority %d, %s.", c.Majority, sets))
	}
	if p.isSync() {
		sentences = append(sentences, setTimes(pt.Kind))
	}
	return doc.Join(sentences, " ")
}

// setTimes says when the sets of a sync proof hold the states that it lists, and what they hold later.
func setTimes(kind proved.Kind) doc.Text {
	if kind == proved.Failure {
		return "Those are the states of $G$ at time $T$. Later it holds all that they lead to, in any company."
	}
	return "Those are the states of $R$ at time $T$, and of $Q$ at time $T_0$. Later each holds all that its members lead to among themselves."
}

// claimRows tabulates the numbers that go into the lemmas of a part, and the probabilities that they give.
func claimRows(pt part) [][]doc.Text {
	q := quantities[provedClaim]{columns: pt.cases, groups: len(pt.envelope.Nodes)}
	q.add("", func(c provedClaim) doc.Text { return doc.Textf("majority %d", c.Majority) })
	q.addGroups("$n_%s$", func(c provedClaim, group int) doc.Text { return exact(c.envelope.Nodes[group]) })
	q.add("$T$", func(c provedClaim) doc.Text { return doc.Numeral(numeral.Round(c.numbers.Time, shownDigits)) })
	q.add("steps of the envelope", func(c provedClaim) doc.Text { return doc.Textf("%d", c.numbers.Ending.Steps) })
	q.add(`$\gamma$`, func(c provedClaim) doc.Text { return exact(c.envelope.Gamma) })
	if slices.ContainsFunc(pt.cases, func(c provedClaim) bool { return pt.Kind == proved.Upper && c.numbers.Set != nil }) {
		q.add("$T_0$", func(c provedClaim) doc.Text { return doc.Numeral(numeral.Round(c.numbers.BulkTime, shownDigits)) })
	}
	for i, tail := range pt.numbers.Tails { // all inputs of a report have as many
		var ofBit doc.Text
		if len(pt.numbers.Tails) > 1 {
			ofBit = doc.Textf(" for bit %d", tail.Bit)
		}
		q.addGroups("$V_%s$"+ofBit, func(c provedClaim, group int) doc.Text {
			return preciseFactor(c.numbers.Tails[i].Cover[group], c.envelope.Nodes[group])
		})
		if slices.ContainsFunc(pt.cases, func(c provedClaim) bool { return c.numbers.Tails[i].Theta > 0 }) {
			q.add(`$\theta$ of the burden`+ofBit, func(c provedClaim) doc.Text { return exact(c.numbers.Tails[i].Theta) })
		}
	}
	q.add(`$\delta_2$`, func(c provedClaim) doc.Text { return risk(c.numbers.Risks[1]) })
	if pt.Kind == proved.Failure {
		return q.rows
	}
	q.add("$y$", func(c provedClaim) doc.Text { return exact(c.numbers.Calls) })
	q.add(`$\theta$`, func(c provedClaim) doc.Text { return exact(c.numbers.Ending.Theta) })
	q.addGroups(`$\ln U_%s$`, func(c provedClaim, group int) doc.Text {
		return preciseFactor(c.numbers.LogCallCover[group], c.envelope.Nodes[group])
	})
	q.add(`$\delta_3$`, func(c provedClaim) doc.Text { return risk(c.numbers.Risks[2]) })
	return q.rows
}

// claimLemma is the ID of the lemma that derives a kind of claim from an envelope.
func (p *paper) claimLemma(kind proved.Kind) string {
	if p.conditions().AreOwn() {
		return "goal-" + string(kind)
	}
	return "claim-" + string(kind)
}

// goalProof is the proof of a part under a spec's own start or goal. label is that of the table of its numbers.
func (p *paper) goalProof(pt part, label string) doc.Text {
	sentences := []doc.Text{doc.Textf("Apply [[%s]], with the numbers of %s.", p.claimLemma(pt.Kind), references(label))}
	for group, state := range pt.envelope.Extras {
		sentences = append(sentences, doc.Textf("Group %d is the nodes that start in %s.", firstExtra+group, code(state)))
	}
	for _, c := range pt.cases {
		sentences = append(sentences, doc.Textf("For majority %d, %s", c.Majority, goalEvidence(pt.Kind, c)))
	}
	if p.isSync() && pt.numbers.Set != nil {
		sentences = append(sentences, setTimes(pt.Kind))
	}
	if pt.Kind == proved.Failure {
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
func goalEvidence(kind proved.Kind, c provedClaim) doc.Text {
	g := c.envelope.Goal
	tail := doc.Text("[[burden-tail]]")
	if g.IsUnanimous() {
		tail = "[[node-left]]"
	}
	var text doc.Text
	switch {
	case kind == proved.Lower:
		text = doc.Textf(`$\delta_2$ is from %s, for the burden of each bit that may win.`, tail)
	case kind == proved.Failure && c.numbers.Set != nil:
		text = doc.Textf(`$\delta_2$ is from %s, for the sealed set %s of wrong states.`, tail, stateSet(c.numbers.Set))
	case kind == proved.Failure:
		text = doc.Textf(`$\delta_2$ is from %s, for the least burden of each bit that may win.`, tail)
	case c.numbers.Set != nil:
		text = doc.Textf(`bit %d wins. $\delta_2$ is from [[none-left]], where $R$ is %s and $Q$ is %s.`,
			c.numbers.Tails[0].Bit, stateSet(c.numbers.Set), stateSet(c.numbers.Bulk))
	case g.Once:
		text = doc.Textf(`bit %d wins. $\delta_2$ is from %s, for its burden.`, c.numbers.Tails[0].Bit, tail)
	default:
		text = doc.Textf(`bit %d wins. $\delta_2$ is from %s, for its most burden.`, c.numbers.Tails[0].Bit, tail)
	}
	if kind != proved.Upper && g.Once {
		text += " The ranges of every step up to $T$ rule the goal out, as the checker finds by [[burden-ranges]]."
	}
	if c.numbers.Ending.Met > 0 {
		text += doc.Textf(" The ranges from the time $T' = %s$ on show that the goal is met, as the checker finds by [[burden-ranges]].",
			decimalTeX(c.numbers.CallsTime, shownDigits))
	}
	return text
}
