package paper

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/everyn"
	"github.com/popbound/popbound/internal/workings"
	"github.com/popbound/popbound/report/internal/doc"
)

// A proof that is longer than these is left to the certificate from there on, and the report says so.
const maxCaseLines, maxTerms, maxListed = 60, 40, 24

// everyNProof proves the theorem for every n, case by case.
func (p *paper) everyNProof() {
	if !p.provesEveryN() {
		return
	}
	p.section("The proof of [[thm-every-n]]", "every-n")
	p.Say("By [[every-n]], it is enough to show that no final class that an input leads to has a configuration $C$ with a wrong node. " +
		"We suppose that there is one, and find a contradiction for each kind of input. That lemma also defines the *run*, and *barred* and *live* moves; [[rule-deduce]] defines *usable* ones. " +
		"The method builds on that of [@bejm].")
	if p.conditions().AreOwn() {
		p.Say("[[every-n-goal]] carries all this over to the start and the goal at hand.")
	}
	if p.workings.EveryN == nil {
		p.Say("The steps are in the certificate. They use %s.", references(slices.Compact(slices.Sorted(slices.Values(everyNLemmas(p.r.Proof))))...))
		return
	}
	a := newCaseWriter(p.workings.EveryN.Net)
	a.introduce(p)
	for _, c := range p.workings.EveryN.Cases {
		p.Add(a.caseProof(c))
	}
}

// caseWriter puts the steps of a proof into words.
type caseWriter struct {
	*everyn.Net
	// byName is set if every state's name can stand in a formula. Otherwise they go by their numbers.
	byName bool
}

var shortName = regexp.MustCompile(`^[A-Za-z0-9]{1,10}$`)

func newCaseWriter(net *everyn.Net) caseWriter {
	return caseWriter{net, !slices.ContainsFunc(net.Names, func(name string) bool { return !shortName.MatchString(name) })}
}

// symbol is a state within a formula.
func (a caseWriter) symbol(state int) doc.Text {
	if a.byName {
		return doc.Textf(`\mathtt{%s}`, doc.Plain(a.Names[state]))
	}
	return doc.Textf(`\sigma_{%d}`, state+1)
}

// introduce gives the notation, and numbers the moves.
func (a caseWriter) introduce(p *paper) {
	p.Say(`We write $\#\sigma$ for the number of nodes in a state $\sigma$. The rules give the following moves, in which the order of two nodes does not matter. `+
		`Nodes start in $%s$ for bit 0 and in $%s$ for bit 1.`, a.symbol(int(a.Start[0])), a.symbol(int(a.Start[1])))
	for _, extra := range a.Extras {
		p.Say(`Every input also has %s in $%s$.`, words.CountBig(extra.Nodes, "extra node"), a.symbol(int(extra.State)))
	}
	if !a.byName {
		rows := [][]doc.Text{{"symbol", "state", "belief"}}
		for state, name := range a.Names {
			rows = append(rows, []doc.Text{"$" + a.symbol(state) + "$", code(name), doc.Plain(a.Belief[state].String())})
		}
		p.Add(doc.Table{Rows: capped(rows)})
	}
	rows := [][]doc.Text{{"move", "change"}}
	for i, m := range a.Moves {
		rows = append(rows, []doc.Text{a.moves([]int{i}), doc.Textf(`$%s \to %s$`, a.nodes(m.From), a.nodes(m.To))})
	}
	p.Add(doc.Table{Rows: capped(rows)})
}

// nodes is a sum of states, within a formula.
func (a caseWriter) nodes(states []int32) doc.Text {
	return doc.Join(doc.Each(states, func(state int32) doc.Text { return a.symbol(int(state)) }), " + ")
}

// listed names the first of some numbers, and counts the rest.
func listed(numbers []int, conjunction doc.Text, name func(int) doc.Text) doc.Text {
	var texts []doc.Text
	for _, number := range numbers[:min(len(numbers), maxListed)] {
		texts = append(texts, "$"+name(number)+"$")
	}
	if more := len(numbers) - maxListed; more > 0 {
		texts = append(texts, doc.Textf("%s more", numeral.Int(more)))
	}
	return doc.Series(texts, conjunction)
}

func (a caseWriter) moves(numbers []int) doc.Text {
	return listed(numbers, "and", func(i int) doc.Text { return doc.Textf("m_{%d}", i+1) })
}

// weight writes a sum of counts. Each few terms are a formula of their own, so that a line can break between them.
func (a caseWriter) weight(w everyn.Weights) doc.Text {
	const termsOfFormula = 3
	var added, taken []doc.Text
	for state, x := range w {
		term := `\#` + a.symbol(state)
		if size := new(big.Int).Abs(x).String(); size != "1" {
			term = doc.Number(size) + `\,` + term
		}
		switch x.Sign() {
		case 1:
			if added != nil {
				term = "+" + term
			}
			added = append(added, term)
		case -1:
			taken = append(taken, "-"+term)
		}
	}
	terms := slices.Concat(added, taken)
	if terms == nil {
		return "$0$"
	}
	var formulas []doc.Text
	for chunk := range slices.Chunk(terms[:min(len(terms), maxTerms)], termsOfFormula) {
		formulas = append(formulas, doc.Join(chunk, " "))
	}
	text := "$" + doc.Join(formulas, "$ ${}") + "$"
	if more := len(terms) - maxTerms; more > 0 {
		text += doc.Textf(" (and %d more terms, which the certificate has)", more)
	}
	return text
}

func (a caseWriter) caseProof(c workings.Case) doc.Proof {
	title := doc.Text("The case of a tie")
	switch c.Minority {
	case everyn.NoMinority:
		title = doc.Textf("The case that all nodes have bit %d", c.Majority)
	case everyn.SomeMinority:
		title = doc.Textf("The case of majority %d with a minority", c.Majority)
	}
	g := a.Goal(c.Case)
	lead := a.inputs(c.Case)
	for _, bit := range g.Winners {
		var wrong []int
		for state := range a.Names {
			if a.IsWrong(g, state, bit) {
				wrong = append(wrong, state)
			}
		}
		var forBit doc.Text
		if len(g.Winners) > 1 {
			forBit = doc.Textf(" for bit %d", bit)
		}
		if wrong == nil {
			return doc.Proof{Title: title, Body: []doc.Block{doc.Paragraph{Text: doc.Textf("No state is wrong%s.", forBit)}}}
		}
		lead += doc.Textf(" A node is wrong%s in %s.", forBit, listed(wrong, "or", a.symbol))
	}
	lead += a.findings(c.Start)
	body := []doc.Block{doc.Paragraph{Text: lead}}
	if c.Lines != nil {
		body = append(body, a.steps(c.Lines), doc.Paragraph{Text: "So there is no such $C$."})
	}
	return doc.Proof{Title: title, Body: body}
}

// inputs describes the inputs of a case, in the form that the lemma on invariants needs.
func (a caseWriter) inputs(c everyn.Case) doc.Text {
	major, minor := a.symbol(int(a.Start[c.Majority])), a.symbol(int(a.Start[1-c.Majority]))
	var beside doc.Text
	if a.Extras != nil {
		beside = ", the extra nodes aside"
	}
	switch {
	case c.Minority == everyn.NoMinority || major == minor:
		return doc.Textf(`The input has all nodes in $%s$%s.`, major, beside)
	case c.Minority == everyn.Tie:
		return doc.Textf(`The input has $\#%s = \#%s \ge 1$%s.`, major, minor, beside)
	}
	return doc.Textf(`The input has $\#%s > \#%s \ge 1$%s.`, major, minor, beside)
}

// steps numbers the lines. Those within a supposition carry its number, as 4.1 does.
func (a caseWriter) steps(lines []workings.Line) (list doc.List) {
	var counts []int
	for _, line := range lines[:min(len(lines), maxCaseLines)] {
		counts = append(counts, 0)[:line.Depth+1]
		counts[line.Depth]++
		mark := ""
		for _, count := range counts {
			mark += strconv.Itoa(count) + "."
		}
		list.Items = append(list.Items, doc.Item{Mark: mark, Text: a.sentence(line) + a.findings(line.Findings)})
	}
	if more := len(lines) - maxCaseLines; more > 0 {
		list.Items = append(list.Items, doc.Item{Mark: "…", Text: doc.Textf("The other %s lines are left to the certificate.", numeral.Int(more))})
	}
	return list
}

// sentence says why the rule of a line applies, and what it gives.
func (a caseWriter) sentence(line workings.Line) doc.Text {
	switch line.Rule {
	case everyn.Rank:
		return doc.Textf("No live move raises %s, and it falls with %s. By [[rule-rank]], %s.", a.weight(line.Weights), a.moves(line.Moves), a.areBarred(line.Moves))
	case everyn.Layer:
		return doc.Textf("Take the layer of %s, with which %s falls. No live move can end the layer's silence: "+
			"the nodes that this would need include some that are barred, or those of a move of the layer. By [[rule-layer]], %s.",
			a.moves(line.Moves), a.weight(line.Weights), a.areBarred(line.Moves))
	case everyn.Invariant:
		trend := doc.Text("lowers")
		if line.Conserved {
			trend = "changes"
		}
		return doc.Textf("No usable move %s %s. It is at least $%s$ at the input, and at most $%s$ in $C$. By [[rule-invariant]], that is a contradiction.",
			trend, a.weight(line.Weights), doc.Number(line.Start.String()), doc.Number(line.End.String()))
	case everyn.Run:
		return doc.Textf("From the nodes $%s$ of $C$, firing %s in turn gives $%s$, which are barred. By [[rule-run]], that is a contradiction.",
			a.nodes(line.Known), a.moves(line.Moves), a.nodes(line.Reached))
	case everyn.Split:
	}
	switch {
	case !line.Fewer:
		return doc.Textf(`Suppose that $\#%s \ge %d$ in $C$ ([[rule-split]]).`, a.symbol(line.State), line.AtLeast)
	case line.AtLeast == 1:
		return doc.Textf(`So $\#%s = 0$ in $C$.`, a.symbol(line.State))
	}
	return doc.Textf(`So $\#%s \le %d$ in $C$.`, a.symbol(line.State), line.AtLeast-1)
}

func (a caseWriter) areBarred(moves []int) doc.Text {
	if len(moves) == 1 {
		return a.moves(moves) + " is barred"
	}
	return a.moves(moves) + " are barred"
}

// findings says what follows without further evidence. Each sentence starts with a space.
func (a caseWriter) findings(f workings.Findings) (text doc.Text) {
	var clauses []doc.Text
	add := func(format doc.Text, states []int) {
		if states != nil {
			clauses = append(clauses, doc.Textf(format, listed(states, "or", a.symbol)))
		}
	}
	add("the run has no node in %s", f.Never)
	add("the final class has no node in %s", f.Gone)
	add("$C$ has no node in %s", f.Absent)
	add("$C$ has no two nodes in the same state %s", f.Single)
	if f.Barred != nil && f.Closed == everyn.Open {
		clauses = append(clauses, a.areBarred(f.Barred))
	}
	if clauses != nil {
		text = doc.Textf(" By [[rule-deduce]], %s.", doc.Join(clauses, "; "))
	}
	switch f.Closed {
	case everyn.AllRight:
		text += " So $C$ has no wrong node, a contradiction."
	case everyn.Clash:
		text += doc.Textf(" That leaves no room for the supposed nodes in $%s$, a contradiction.", a.symbol(f.Culprit))
	case everyn.Trapped:
		text += doc.Textf(" But nodes start in $%s$, a contradiction.", a.symbol(f.Culprit))
	case everyn.Open, everyn.ByStep:
	}
	return text
}
