package report

import (
	"strings"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/doc"
)

// The proofs of an envelope's claims. Each has a place for the table of its numbers.
const (
	lowerProof doc.Text = `This is [[claim-lower]], with the numbers of %[1]s. Let $g$ be the set of all wrong states.
By [[node-left]], the chance that the envelope holds up to $T$ and no node is then in $g$ is at most

$$\bigl((1 + V_0)^{n_0} (1 + V_1)^{n_1}\bigr)^\gamma.$$

By [[calls]], the chance that it holds and the nodes make fewer than $c$ calls %[2]s is at most

$$\exp\bigl(\gamma' (n_0 \ln U_0 + n_1 \ln U_1 + \theta (c - 1))\bigr).$$

In every other run that keeps to the envelope, a node is wrong at $T$. So consensus comes later if at all, and $N \ge c$.`

	upperProof doc.Text = `This is [[claim-upper]], with the numbers of %[1]s. All states of $R$ are right, and steps among them do not leave $R$.
Nor do steps among the states of $Q$ leave $Q$, which at $T$ lies within $R$.
By [[none-left]], the chance that the envelope holds up to $T$ and some node is then outside $R$ is at most $n_0 V_0 + n_1 V_1$.
By [[calls]], the chance that it holds and the nodes make more than $c$ calls %[2]s is at most

$$\exp\bigl(\gamma' (n_0 \ln U_0 + n_1 \ln U_1 - \theta (c + 1))\bigr).$$

In every other run that keeps to the envelope, all nodes are right from $T$ on. So there is consensus, and $N \le c$.`

	failureProof doc.Text = `This is [[claim-failure]], with the numbers of %[1]s. All states of $g$ are wrong, and no step leaves $g$, whatever the partner.
By [[node-left]], the chance that the envelope holds up to $T$ and no node is then in $g$ is at most

$$\bigl((1 + V_0)^{n_0} (1 + V_1)^{n_1}\bigr)^\gamma.$$

In every other run that keeps to the envelope, a node is wrong from $T$ on, so there is no consensus.`
)

// claimProof proves a part from its envelope.
func (p *paper) claimProof(pt part) {
	label := "tab-part-" + strings.Trim(pt.mark, "()")
	period := doc.Text("up to $T$")
	if p.isSync() && pt.kind == lowerPart {
		period = "up to the end of round $T + 1$"
	}
	var text doc.Text
	switch pt.kind {
	case lowerPart:
		text = doc.Textf(lowerProof, references(label), period)
	case upperPart:
		text = doc.Textf(upperProof, references(label), period)
	case failurePart:
		text = doc.Textf(failureProof, references(label))
	}
	p.Add(doc.Proof{Title: doc.Textf("Proof of %s", pt.mark), Body: doc.Blocks(text)})

	caption := doc.Textf("The numbers for part %s.", pt.mark)
	if p.isSync() && pt.kind != lowerPart {
		caption += " A set is given by its states that can be present at its first moment, and holds all that they lead to."
	}
	p.Add(doc.Table{Rows: claimRows(pt), Label: label, Caption: caption})
}

// claimRows has all that goes into the lemmas of a part, and the chances that they give.
func claimRows(pt part) [][]doc.Text {
	q := quantities[partCase]{columns: pt.cases}
	q.add("", func(c partCase) doc.Text { return doc.Textf("majority %d", c.majority) })
	q.addPair("$n_%d$", func(c partCase, bit int) doc.Text { return exact(c.envelope.Nodes[bit]) })
	q.add("$T$", func(c partCase) doc.Text { return formula(numeral.Round(c.claim.Time, shownDigits)) })
	q.add("steps of the envelope", func(c partCase) doc.Text { return doc.Textf("%d", c.claim.Steps) })
	switch pt.kind {
	case upperPart:
		q.add("$R$", func(c partCase) doc.Text { return stateSet(c.claim.Set) })
		q.add("$Q$", func(c partCase) doc.Text { return stateSet(c.claim.Bulk) })
		q.add("$T_0$", func(c partCase) doc.Text { return formula(numeral.Round(c.claim.BulkTime, shownDigits)) })
	case failurePart:
		q.add("$g$", func(c partCase) doc.Text { return stateSet(c.claim.Set) })
	case lowerPart:
	}
	q.addPair("$V_%d$", func(c partCase, bit int) doc.Text { return factor(c.claim.Cover[bit], c.envelope.Nodes[bit]) })
	q.add("risk of the state at $T$", func(c partCase) doc.Text { return risk(c.claim.Risks[1]) })
	if pt.kind == failurePart {
		return q.rows
	}
	q.add("$c$", func(c partCase) doc.Text { return exact(c.claim.Calls) })
	q.add(`$\theta$`, func(c partCase) doc.Text { return exact(c.claim.Theta) })
	q.add(`$\gamma'$`, func(c partCase) doc.Text { return exact(c.claim.CallGamma) })
	q.addPair(`$\ln U_%d$`, func(c partCase, bit int) doc.Text { return factor(c.claim.LogCallCover[bit], c.envelope.Nodes[bit]) })
	q.add("risk of the calls", func(c partCase) doc.Text { return risk(c.claim.Risks[2]) })
	return q.rows
}
