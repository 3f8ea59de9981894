package paper

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/plots"
)

// envelopeMethod proves the claims of an envelope. This file describes the envelopes,
// and envelope_claims.go goes from them to each claim.
type envelopeMethod struct{}

func (envelopeMethod) background() []string { return []string{"rounding"} }

func (envelopeMethod) lemmas(p *paper, c provedClaim) []string {
	ids := append(envelopeLemmas(c), p.claimLemma(c.Kind))
	if c.envelope != nil && c.envelope.Tube != nil {
		ids = append(ids, "tube-rounding")
	}
	return ids
}

// envelopeLemmas are those that bound the risk of an envelope's steps.
func envelopeLemmas(c provedClaim) []string {
	ids := []string{"envelope-risk"}
	if c.envelope == nil {
		return ids
	}
	if tube := c.envelope.Tube; tube != nil {
		ids = []string{"tube-risk"}
		if tube.Anchored > 0 {
			ids = append(ids, "tube-anchor")
		}
	}
	if c.envelope.Ordered {
		ids = append(ids, "envelope-order")
	}
	return ids
}

func (envelopeMethod) leftToProgram([]part) doc.Text {
	return "One part is left to a program: it finds the values of the functions to which the lemmas are applied, " +
		"and [[sec-reproduce]] says how to have that checked."
}

func (envelopeMethod) introduce(p *paper, parts []part) {
	parts = slices.DeleteFunc(parts, func(pt part) bool { return pt.numbers == nil })
	if len(parts) > 0 {
		p.envelopes(claimsOf(parts))
		p.Subsection("From the envelope to the theorem")
		p.Say("%s", waysToFail(countsCalls(parts)))
		p.deltaTable(parts)
	}
}

// prove works with the numbers of the envelope. A result without them, such as one read from JSON, gets its derivation.
func (envelopeMethod) prove(p *paper, pt part) {
	if pt.numbers != nil {
		p.claimProof(pt)
		return
	}
	for _, c := range pt.cases {
		c.Hypotheses = nil // the only one names a lemma of the manual
		p.derivedProof(pt, c, doc.Textf("Apply %s.", references(append(envelopeLemmas(c), p.claimLemma(c.Kind))...)))
	}
}

// envelopes describes those that some claims use. It draws the first, and works out one of its ranges.
func (p *paper) envelopes(used []provedClaim) {
	slices.SortFunc(used, func(a, b provedClaim) int { return a.Majority - b.Majority })
	used = slices.CompactFunc(used, func(a, b provedClaim) bool { return a.envelope == b.envelope })
	p.Subsection("The envelope")
	var descriptions []doc.Text
	for _, c := range used {
		text := p.envelopeSize(c.envelope) + " " + p.exponent(c)
		if slices.Contains(descriptions, text) {
			p.Say("All this holds for majority %d too.", c.Majority)
		} else {
			p.Say("For majority %d, the envelope ([[envelope]]) has %s", c.Majority, text)
		}
		descriptions = append(descriptions, text)
	}
	first := used[0]
	switch e := first.envelope; {
	case e.Tube != nil:
		p.Say("[[fig-envelope]] shows the ranges for majority %d. By [[tube-risk]], each step has a *risk*. "+
			"The risks of the steps that begin before a time $T$ add up to $r(T)$.", e.Majority)
		p.Figure(plots.Envelope(p.r, e))
		if e.Example != nil {
			p.Say("After the legs, each floor and each ceiling has a risk of its own ([[envelope-risk]]). [[tab-edge]] works out two of them.")
			p.edgeTable(e)
		}
	case e.Example != nil:
		p.Say("[[fig-envelope]] shows the ranges for majority %d. By %s, each floor and each ceiling has a *risk*, which bounds the chance "+
			"that it is the first to break. [[tab-edge]] works out two of the %s. The risks of the steps that begin before a time $T$ add up to $r(T)$.",
			e.Majority, references(envelopeLemmas(first)...), numeral.Int(edges(e)))
		p.Figure(plots.Envelope(p.r, e))
		p.edgeTable(e)
	}
	p.Say("**What is left to the certificate.** %s From those and the rules, its checker computes each cover "+
		"backwards in time, rounding as in [[rounding]]. A reader takes two things from it: the start values of the covers, and the sums $r(T)$. "+
		"The tables round start values to nearest. A chance in them includes the checker's margins, so its formula may give less.", p.certificateLists(used))
}

// certificateLists says what the certificate holds of some envelopes.
func (p *paper) certificateLists(used []provedClaim) doc.Text {
	if !slices.ContainsFunc(used, func(c provedClaim) bool { return c.envelope.Tube != nil }) {
		return doc.Textf("It lists every range, with its $\\theta$%s.", p.slackClause())
	}
	text := doc.Text("For each leg, it lists the length, the number of ticks, the degree of the forecast and the chances that may be spent. " +
		"Its checker computes the forecast, the radii and the ranges of the legs, as in [[tube-rounding]].")
	if slices.ContainsFunc(used, func(c provedClaim) bool { return c.envelope.Example != nil }) {
		text += doc.Textf(" The certificate lists every other range, with its $\\theta$%s.", p.slackClause())
	}
	return text
}

// tubeSize says which of an envelope's steps a tube proves.
func tubeSize(e *workings.Envelope) doc.Text {
	t := e.Tube
	which := doc.Text("All its steps are")
	if t.Legs < len(e.Steps) {
		which = doc.Textf("Its steps up to time $%s$ are", decimalTeX(t.Time, shownDigits))
	}
	text := doc.Textf(" %s legs of a tube ([[tube]]): %s with %s in all, and a forecast of degree at most %d.",
		which, words.Count(t.Legs, "leg"), words.Count(t.Ticks, "tick"), t.Degree)
	if t.Anchored > 0 {
		text += doc.Textf(" It has anchors ([[tube-anchor]]) at the end of %s.", words.Count(t.Anchored, "leg"))
	}
	return text + doc.Textf(" The risks of all legs add up to at most %s.", risk(t.Risk))
}

func (p *paper) slackClause() doc.Text {
	if p.isSync() {
		return ""
	}
	return ` and $\kappa$, and the wider range that the covers of its own step assume`
}

// edges counts the floors and ceilings of all steps.
func edges(e *workings.Envelope) (count int) {
	for _, step := range e.Steps {
		count += 2 * len(step.Ranges)
	}
	return count
}

// envelopeSize gives the steps and classes of an envelope. It completes the sentence "The envelope has …".
func (p *paper) envelopeSize(e *workings.Envelope) doc.Text {
	if p.isSync() {
		maxClasses := 0
		for _, step := range e.Steps {
			maxClasses = max(maxClasses, len(step.Ranges))
		}
		return doc.Textf("%s, each with at most %d classes.", words.Count(len(e.Steps), "round"), maxClasses)
	}
	text := doc.Textf("%s that the claims use, up to time $%s$. ", words.Count(len(e.Steps), "step"), decimalTeX(e.Time, shownDigits))
	const maxClasses, roomOfClass = 8, 120
	var classes []doc.Text
	for _, class := range e.Classes[:min(len(e.Classes), maxClasses)] {
		classes = append(classes, someStates(class, roomOfClass))
	}
	if more := len(e.Classes) - maxClasses; more > 0 {
		classes = append(classes, doc.Textf("%d more", more))
	}
	text += doc.Textf("Its classes are %s.", doc.Series(classes, "and"))
	if e.Ordered {
		text += " They stand in this order, and a range counts all classes up to its own ([[envelope-order]])."
	}
	if e.Tube != nil {
		text += tubeSize(e)
	}
	return text
}

// exponent gives γ and λ, with the properties of the rules that they come from.
func (p *paper) exponent(c provedClaim) doc.Text {
	e := c.envelope
	why := prose.Original(c, c.Hypotheses[0].Evidence).Capitalized()
	gamma := doc.Textf(`%s, so [[product]] holds with $\gamma = %s$.`, why, new(big.Rat).SetFloat64(e.Gamma).RatString())
	if p.isSync() {
		return gamma
	}
	if e.Rate == 1 {
		return gamma + ` No responder changes, so [[series]] has $\lambda = 1$.`
	}
	return gamma + ` A responder may change, so [[series]] has $\lambda = 2$.`
}

// stateSet writes a set of a proof, or the start of one that would take over half a dozen lines.
func stateSet(states []string) doc.Text {
	const room = 600
	return someStates(states, room)
}

// someStates writes as much of a set as fits into so many characters.
func someStates(states []string, room int) doc.Text {
	var texts []doc.Text
	used := 0
	for i, state := range states {
		used += len(state) + len(", ")
		if i > 0 && used > room {
			texts = append(texts, doc.Textf("and %s more", numeral.Int(len(states)-i)))
			break
		}
		texts = append(texts, code(state))
	}
	return "{" + doc.Join(texts, ", ") + "}"
}

// shownDigits is enough for a number that no formula subtracts from a nearly equal one.
const shownDigits = 7

func decimalTeX(x float64, digits int) doc.Text { return doc.Number(numeral.Round(x, digits)) }

// preciseFactor writes a number with enough digits that its product with another is right to about a thousandth.
// An exponent is the small difference of such products.
func preciseFactor(x, other float64) doc.Text {
	const spare, maxDigits = 4, 17
	digits := shownDigits
	if product := math.Abs(x * other); product > 1 {
		digits = min(max(digits, len(strconv.FormatFloat(product, 'f', 0, 64))+spare), maxDigits)
	}
	return doc.Textf("$%s$", decimalTeX(x, digits))
}

// exact writes a number that a certificate holds, with all of its digits.
func exact(x float64) doc.Text { return "$" + exactTeX(x) + "$" }

// exactTeX is exact within a formula.
func exactTeX(x float64) doc.Text {
	// Above this, a count has been rounded, and must not look whole.
	const maxExact = 0x1p53
	if x == math.Trunc(x) && x >= 0 && x <= maxExact {
		whole, _ := big.NewFloat(x).Int(nil)
		return nodeCount(whole)
	}
	return doc.Number(strconv.FormatFloat(x, 'g', -1, 64))
}

// quantities is a table with a row for each quantity, and a column for each of some values.
type quantities[T any] struct {
	columns []T
	// groups counts those of the start.
	groups int
	rows   [][]doc.Text
}

func (q *quantities[T]) add(name doc.Text, cell func(T) doc.Text) {
	row := []doc.Text{name}
	for _, column := range q.columns {
		row = append(row, cell(column))
	}
	q.rows = append(q.rows, row)
}

// addGroups adds a row for each group of the start, whose name has %s for its number.
func (q *quantities[T]) addGroups(name doc.Text, cell func(column T, group int) doc.Text) {
	for group := range q.groups {
		q.add(doc.Textf(name, subscript(group)), func(column T) doc.Text { return cell(column, group) })
	}
}

// subscript is a number after a _ in a formula.
func subscript(number int) doc.Text {
	if number > 9 {
		return doc.Textf("{%d}", number)
	}
	return doc.Textf("%d", number)
}

// edgeTable has all that goes into the risks of one range.
func (p *paper) edgeTable(e *workings.Envelope) {
	r := e.Example
	q := quantities[workings.Edge]{columns: r.Edges[:], groups: len(e.Nodes), rows: [][]doc.Text{{"", "floor", "ceiling"}}}
	cover := func(edge workings.Edge, v float64) doc.Text {
		return preciseFactor(v, numeral.Float(p.r.Flags.N)*portable.Expm1(float64(edge.Side)*edge.Theta))
	}
	q.add("nodes", func(edge workings.Edge) doc.Text { return exact(edge.Count) })
	q.add(`sign $\varepsilon$`, func(edge workings.Edge) doc.Text { return exact(float64(edge.Side)) })
	q.add(`$\theta$`, func(edge workings.Edge) doc.Text { return exact(edge.Theta) })
	when := doc.Textf("before round %d", r.Step)
	if p.isSync() {
		q.addGroups("$V_%s$", func(edge workings.Edge, group int) doc.Text { return cover(edge, edge.After[group]) })
	} else {
		when = doc.Textf("in step %d, which starts at time $%s$ and has the length $h = %s$", r.Step, decimalTeX(r.Start, shownDigits), exactTeX(r.Length))
		q.add(`slack $\kappa$`, func(edge workings.Edge) doc.Text { return exact(edge.Slack) })
		q.addGroups("$V_%s^-$", func(edge workings.Edge, group int) doc.Text { return cover(edge, edge.Before[group]) })
		q.addGroups("$V_%s^+$", func(edge workings.Edge, group int) doc.Text { return cover(edge, edge.After[group]) })
	}
	q.add("risk", func(edge workings.Edge) doc.Text { return risk(edge.Risk) })
	caption := doc.Textf("One range in full. It is that of the class of %s %s, for majority %d: $n_0 = %s$ and $n_1 = %s$. "+
		"The symbols are those of [[envelope-risk]].",
		code(r.State), when, e.Majority, exactTeX(e.Nodes[0]), exactTeX(e.Nodes[1]))
	if !p.isSync() {
		caption += ` The checker counts $\lambda h / \kappa + 1$ parts, which is no less than the lemma's number.`
	}
	isHeld := func(edge workings.Edge) bool { return edge.Slack == 0 }
	if !p.isSync() && slices.ContainsFunc(r.Edges[:], isHeld) {
		caption += " An edge without slack has one cover, so $V^- = V^+ = V$."
	}
	p.Add(doc.Table{Rows: q.rows, Label: "tab-edge", Caption: caption})
}

// risk writes a probability, rounded up.
func risk(chance float64) doc.Text { return doc.Numeral(numeral.Up(chance, 4)) }

// waysToFail names the events among which a claim's δ is split.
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
			row := []doc.Text{doc.Plain(pt.mark()), doc.Textf("%d", c.Majority)}
			for _, share := range roundedRisks(c.numbers.Risks[:len(chances)], c.Delta) {
				row = append(row, doc.Numeral(share))
			}
			rows = append(rows, append(row, doc.Numeral(claim.Delta(c.Delta))))
		}
	}
	p.Add(doc.Table{Rows: rows, Label: "tab-delta", Caption: `How $\delta$, the chance that a claim fails, is shared out. Each number is rounded up.`})
}

// roundedRisks writes some risks and then their sum, all rounded up, with as few digits as still show that the sum is at most delta.
func roundedRisks(risks []float64, delta float64) (texts []string) {
	const minDigits, maxDigits = 3, 15
	for digits := minDigits; digits <= maxDigits; digits++ {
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
