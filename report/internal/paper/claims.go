package paper

import (
	"slices"
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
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
	label := "tab-part-" + strings.Trim(pt.mark, "()")
	period, gamma := doc.Text("by time $T$"), doc.Text(`\tfrac12`)
	if p.isSync() {
		gamma = `\gamma`
	}
	if p.isSync() && pt.kind == lowerPart {
		period = "in the first $T + 1$ rounds"
	}
	var text doc.Text
	switch pt.kind {
	case lowerPart:
		text = doc.Textf(lowerProof, references(label), period, gamma)
	case upperPart:
		text = doc.Textf(upperProof, references(label), period, gamma, p.sets(pt))
	case failurePart:
		text = doc.Textf(failureProof, references(label), p.sets(pt))
	}
	if p.conditions().AreOwn() {
		text = p.goalProof(pt, label)
	}
	p.Add(doc.Proof{Title: doc.Textf("Proof of %s", pt.mark), Body: doc.Blocks(text)})
	p.Add(doc.Table{Rows: claimRows(pt), Label: label, Caption: doc.Textf("The numbers for part %s.", pt.mark)})
}

// sets names those of an upper bound or a failure.
func (p *paper) sets(pt part) doc.Text {
	var sentences []doc.Text
	for _, c := range pt.cases {
		var sets doc.Text
		switch {
		case pt.kind == failurePart:
			sets = doc.Textf("$G$ is %s", stateSet(c.claim.Set))
		case slices.Equal(c.claim.Set, c.claim.Bulk):
			sets = doc.Textf("$R$ and $Q$ are both %s", stateSet(c.claim.Set))
		case c.claim.Bulk == nil:
			sets = doc.Textf("$R$ is %s, and $Q$ is empty", stateSet(c.claim.Set))
		default:
			sets = doc.Textf("$R$ is %s, and $Q$ is %s", stateSet(c.claim.Set), stateSet(c.claim.Bulk))
		}
		sentences = append(sentences, doc.Textf("For majority %d, %s.", c.majority, sets))
	}
	if p.isSync() {
		sentences = append(sentences, setTimes(pt.kind))
	}
	return doc.Join(sentences, " ")
}

// setTimes says when the sets of a sync proof hold the states that it lists, and what they hold later.
func setTimes(kind partKind) doc.Text {
	if kind == failurePart {
		return "Those are the states of $G$ at time $T$. Later it holds all that they lead to, in any company."
	}
	return "Those are the states of $R$ at time $T$, and of $Q$ at time $T_0$. Later each holds all that its members lead to among themselves."
}

// claimRows has all that goes into the lemmas of a part, and the chances that they give.
func claimRows(pt part) [][]doc.Text {
	q := quantities[partCase]{columns: pt.cases, groups: len(pt.cases[0].envelope.Nodes)}
	q.add("", func(c partCase) doc.Text { return doc.Textf("majority %d", c.majority) })
	q.addGroups("$n_%s$", func(c partCase, group int) doc.Text { return exact(c.envelope.Nodes[group]) })
	q.add("$T$", func(c partCase) doc.Text { return doc.Numeral(numeral.Round(c.claim.Time, shownDigits)) })
	q.add("steps of the envelope", func(c partCase) doc.Text { return doc.Textf("%d", c.claim.Ending.Steps) })
	q.add(`$\gamma$`, func(c partCase) doc.Text { return exact(c.envelope.Gamma) })
	if slices.ContainsFunc(pt.cases, func(c partCase) bool { return pt.kind == upperPart && c.claim.Set != nil }) {
		q.add("$T_0$", func(c partCase) doc.Text { return doc.Numeral(numeral.Round(c.claim.BulkTime, shownDigits)) })
	}
	for i, tail := range pt.cases[0].claim.Tails { // all inputs of a report have as many
		var ofBit doc.Text
		if len(pt.cases[0].claim.Tails) > 1 {
			ofBit = doc.Textf(" for bit %d", tail.Bit)
		}
		q.addGroups("$V_%s$"+ofBit, func(c partCase, group int) doc.Text {
			return factor(c.claim.Tails[i].Cover[group], c.envelope.Nodes[group])
		})
		if slices.ContainsFunc(pt.cases, func(c partCase) bool { return c.claim.Tails[i].Theta > 0 }) {
			q.add(`$\theta$ of the burden`+ofBit, func(c partCase) doc.Text { return exact(c.claim.Tails[i].Theta) })
		}
	}
	q.add(`$\delta_2$`, func(c partCase) doc.Text { return risk(c.claim.Risks[1]) })
	if pt.kind == failurePart {
		return q.rows
	}
	q.add("$y$", func(c partCase) doc.Text { return exact(c.claim.Calls) })
	q.add(`$\theta$`, func(c partCase) doc.Text { return exact(c.claim.Ending.Theta) })
	q.addGroups(`$\ln U_%s$`, func(c partCase, group int) doc.Text {
		return factor(c.claim.LogCallCover[group], c.envelope.Nodes[group])
	})
	q.add(`$\delta_3$`, func(c partCase) doc.Text { return risk(c.claim.Risks[2]) })
	return q.rows
}
