package paper

import (
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/report/internal/doc"
	"github.com/popbound/popbound/report/internal/phrase"
	"github.com/popbound/popbound/report/internal/plots"
	"github.com/popbound/popbound/specs"
)

// maxRows keeps a table of thousands of states from burying the report.
const maxRows = 200

// capped cuts a table after maxRows rows, and says how many more there are.
func capped(rows [][]doc.Text) [][]doc.Text {
	more := len(rows) - 1 - maxRows
	if more <= 0 {
		return rows
	}
	last := make([]doc.Text, len(rows[0]))
	last[0] = doc.Textf("… %s more", numeral.Int(more))
	return append(rows[:maxRows+1], last)
}

// code sets text from a spec, such as a state or a rule, in typewriter type.
func code(text string) doc.Text {
	if text == "" {
		return ""
	}
	return doc.Textf("`%s`", text)
}

func (p *paper) protocolSection() {
	spec := p.r.Spec
	p.section("The protocol", "protocol")
	if spec.Description != "" {
		p.Say("%s", spec.Description)
	}
	if spec.Source != "" {
		p.Say("**Source.** %s", spec.Source)
	}
	if params := claim.Params(p.r.Premises); params != "" && p.parts == nil {
		p.Say("**Params.** %s.", code(params))
	}
	p.Say("**Notation.** The share of the inputs that are the majority bit is $p$.%s", p.aboutEps())
	if c := p.conditions(); c.AreOwn() {
		p.Say("**Start.** %s. **Goal.** %s.", phrase.Capitalize(c.StartInFull()), phrase.Capitalize(c.GoalInFull()))
	}
	if coins := p.details.Coins; len(coins) > 0 {
		p.Say("**Coins.** %s. A rule reads a coin as 1 with the probability after its name, and otherwise as 0. "+
			"Every event tosses the coins afresh, and both nodes of a call see the same toss.", code(strings.Join(coins, "; ")))
	}
	if initial := p.details.Initial; len(initial) == 2 {
		p.Say("A node with bit 0 starts in %s, and one with bit 1 in %s. Where no rule applies, nothing changes.", code(initial[0]), code(initial[1]))
	}
	switch {
	case p.details.Roles == nil:
		p.Say("Its rules are those of the spec that [[sec-reproduce]] names.")
	case p.details.Table:
		p.stateTables()
	default:
		p.roleTables()
	}
}

// aboutEps explains eps, if the protocol reads it.
func (p *paper) aboutEps() doc.Text {
	if !slices.ContainsFunc(p.r.Premises, func(premise specs.Premise) bool { return premise.Name == "eps" }) {
		return ""
	}
	return " The protocol reads a constant `eps`, the margin that it may assume between $p$ and both $1/2$ and 1."
}

// stateTables has the states of a table, its calls and its idle steps, each after the notation that it uses.
func (p *paper) stateTables() {
	states := [][]doc.Text{{"state", "belief", "initiates"}}
	var calls, idle []string
	for _, role := range p.details.Roles {
		states = append(states, []doc.Text{code(role.Name), doc.Plain(role.Belief), doc.Plain(role.Initiates)})
		calls = append(calls, role.Rules[automaton.Caller]...)
		idle = append(idle, role.Rules[automaton.Idle]...)
	}
	p.Add(doc.Table{Rows: capped(states)})
	mentions := func(rules []string, mark string) bool {
		return slices.ContainsFunc(rules, func(rule string) bool { return strings.Contains(rule, mark) })
	}
	if mentions(calls, " @ ") || mentions(idle, " @ ") {
		p.Say("A rule that ends in `@` and a value applies with that probability. " +
			"Rules with the same left side are alternatives, and with the probability that remains, nothing changes.")
	}
	if mentions(calls, "(and swapped)") {
		p.Say("A rule that is marked *and swapped* also applies if its second node is the caller.")
	}
	p.ruleTable("In a call, two nodes change their states as follows. Each side of a rule has the caller first.", "call", calls)
	when := doc.Text("when its clock rings and its state does not initiate")
	if p.isSync() {
		when = "in a round in which it takes part in no exchange"
	}
	p.ruleTable("A node takes an *idle step*, by itself and at no cost, "+when+".", "idle step", idle)
}

// ruleTable lists some rules after a sentence, unless there are none.
func (p *paper) ruleTable(sentence, header doc.Text, rules []string) {
	rows := [][]doc.Text{{header}}
	for _, rule := range rules {
		rows = append(rows, []doc.Text{code(rule)})
	}
	if rules != nil {
		p.Add(doc.Paragraph{Text: sentence}, doc.Table{Rows: capped(rows)})
	}
}

func (p *paper) roleTables() {
	p.Say("A state is a role with a value for each of its fields. In a call, the caller takes a rule *on reply* and the responder one *on contact*, "+
		"and `peer` is the other node. A node that exchanges nothing takes a rule *on idle*. "+
		"Each expression reads the values from before the event, and a comparison counts as 1 or 0. "+
		"The value of `c ? a : b` is `a` if `c` holds and `b` otherwise, `%s` is the remainder, and `%s` is a power. "+
		"A belief of $-1$ is none, and `caller` is 1 for the node that called. "+
		"A field that a rule does not set keeps its value, in a new role too if that has a field of the same name.", "%", "**")
	roles := [][]doc.Text{{"role", "fields", "belief", "initiates"}}
	calls := [][]doc.Text{{"role", "event", "rule (the first that matches applies)"}}
	idle := slices.Clone(calls)
	events := [...]doc.Text{automaton.Caller: "on reply", automaton.Responder: "on contact", automaton.Idle: "on idle"}
	for _, role := range p.details.Roles {
		roles = append(roles, []doc.Text{code(role.Name), code(role.Fields), code(role.Belief), code(role.Initiates)})
		for side, texts := range role.Rules {
			rules := &calls
			if automaton.Side(side) == automaton.Idle {
				rules = &idle
			}
			// Each row has its role and event, since a long table may be cut anywhere.
			for _, text := range texts {
				*rules = append(*rules, []doc.Text{code(role.Name), events[side], code(text)})
			}
		}
	}
	p.Add(doc.Table{Rows: capped(roles)}, doc.Table{Rows: capped(calls)}, doc.Table{Rows: capped(idle)})
}

// stateTerms explains the words of the section on the reachable states.
const stateTerms = "$A(0)$ holds the initial states, and $A(k)$ those that $k$ levels of events can produce. " +
	"The sets differ up to the *depth*, and from there on repeat with the *period*. " +
	"The *idle gap* is the most idle steps that a state can take before it initiates. " +
	"A state is *passive* if neither it nor any that its idle steps lead to initiates, and *aware* if its belief is a bit that can never change. " +
	"It is *terminal* if it listens and no event changes it, and *stuck for* a bit if it can never have that belief."

func (p *paper) statesSection() {
	const roomForNames = 80
	s := p.r.Reach.Sets
	if s == nil {
		return
	}
	p.section("Reachable states", "states")
	p.Say(stateTerms)
	p.Say("Here %s; %s. %s.",
		phrase.Levels(s), phrase.Depth(s), phrase.Capitalize(strings.Join(phrase.KindPhrases(s, roomForNames), "; ")))
	if g := p.details.Diagram; g != nil {
		p.diagram(g, s)
	}
	for i, w := range p.details.Witnesses {
		givesVerdict := i == 0 && p.r.Verdict == bounds.Incorrect
		if givesVerdict || p.restsOn(w.State) {
			p.witness(&w)
		}
	}
}

func (p *paper) diagram(g *check.Diagram, s *check.Sets) {
	var caption doc.Text = "The steps between states, each state beside the first $A(k)$ that holds it. The numbers on an arrow are the rules that can cause it."
	if g.ByRole {
		caption = "The steps between roles, each role beside the first $A(k)$ that holds one of its states. The numbers on an arrow are the rules that can cause it. " +
			"A border or shade marks what holds for all of a role's states."
	}
	p.Figure(doc.Figure{Picture: plots.Diagram(g), Caption: caption, Mermaid: plots.Mermaid(g)})
	if g.ByRole {
		p.Table(phrase.RoleRows(s))
	}
}

// restsOn reports whether the theorem uses that a state is reachable.
func (p *paper) restsOn(state string) bool {
	return slices.ContainsFunc(claimsOf(p.parts), func(c provedClaim) bool { return slices.Contains(c.States, state) })
}

// witness says how a state is reached, and of what kind it is. A run of several steps is a list.
func (p *paper) witness(w *check.Witness) {
	var text doc.Text
	for i, part := range phrase.WitnessParts(w) {
		if i > 0 {
			text += " "
		}
		text += doc.Typeset(part.Claim)
		if len(part.Steps) == 1 {
			text += doc.Textf(" %s.", part.Steps[0])
		}
		if len(part.Steps) > 1 {
			p.Add(doc.Paragraph{Text: text}, doc.Bullets(part.Steps, doc.Plain))
			text = ""
		}
	}
	if text != "" {
		p.Add(doc.Paragraph{Text: text})
	}
}
