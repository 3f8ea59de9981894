package check

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// edgeRules has, for the two ends of an edge, indexes into Spec.Rules, perhaps repeated.
type edgeRules map[[2]int][]int

// rulesOfSteps finds the rules that take some steps.
func rulesOfSteps(spec *specs.Spec, a automaton.Automaton, steps []reach.Step, node nodeIndex) edgeRules {
	text, ok := a.(ruletext.Rules)
	if !ok {
		return nil
	}
	rules := edgeRules{}
	for _, step := range steps {
		ends := [2]int{node(step.From), node(step.To)}
		owner := step
		if step.Side == automaton.Responder && spec.IsTable() {
			// A line of a table belongs to the caller.
			owner = reach.Step{From: step.Partner, Side: automaton.Caller, Partner: step.From}
		}
		for _, toss := range tossesOf(a, step) {
			if matching := text.Matching(owner.From, owner.Side, owner.Partner, toss); len(matching) > 0 {
				rules[ends] = append(rules[ends], matching[0])
			}
		}
	}
	return rules
}

// tossesOf lists the outcomes of the coins under which a step's event leads to the step's next state.
func tossesOf(a automaton.Automaton, step reach.Step) []uint64 {
	random, ok := a.(automaton.Random)
	if !ok {
		return []uint64{0}
	}
	var tosses []uint64
	for _, toss := range random.Tosses(step.From, step.Side, step.Partner) {
		next, err := random.NextAfter(step.From, step.Side, step.Partner, toss.ID)
		if err == nil && next == step.To {
			tosses = append(tosses, toss.ID)
		}
	}
	return tosses
}

// rulesOfRoles reads from the rules' text which of them lead from one reachable role to
// another. To learn which of those ever apply would take a second analysis.
func rulesOfRoles(a automaton.Automaton, nodeOfRole map[int]int) edgeRules {
	mover, ok := a.(ruletext.Mover)
	if !ok {
		return nil
	}
	rules := edgeRules{}
	for _, move := range mover.Moves() {
		from, leaves := nodeOfRole[move.From]
		to, arrives := nodeOfRole[move.To]
		if leaves && arrives {
			ends := [2]int{from, to}
			rules[ends] = append(rules[ends], move.Rule)
		}
	}
	return rules
}

// number makes the key, and gives each edge the numbers of its rules.
func (d *Diagram) number(spec *specs.Spec, rules edgeRules) {
	used := make([]bool, len(spec.Rules))
	for _, e := range d.Edges {
		for _, rule := range rules[[2]int{e.From, e.To}] {
			used[rule] = true
		}
	}
	d.Rules = []string{}
	numberOfText := map[string]int{}
	numberOfRule := make([]int, len(spec.Rules))
	for i, rule := range spec.Rules {
		if !used[i] {
			continue
		}
		text := keyText(spec, rule)
		if numberOfText[text] == 0 {
			d.Rules = append(d.Rules, text)
			numberOfText[text] = len(d.Rules)
		}
		numberOfRule[i] = numberOfText[text]
	}
	for i, e := range d.Edges {
		numbers := []int{}
		for _, rule := range rules[[2]int{e.From, e.To}] {
			numbers = append(numbers, numberOfRule[rule])
		}
		slices.Sort(numbers)
		d.Edges[i].Rules = slices.Compact(numbers)
	}
}

// keyText writes a rule for the diagram's key. It adds the kind of event, unless the rule is a table's line for a call, which shows it.
func keyText(spec *specs.Spec, rule specs.Rule) string {
	switch {
	case spec.IsTable() && rule.Side != automaton.Idle:
		return rule.Text
	case rule.Meet:
		return "on meet, " + rule.Text
	}
	return roleVerbs[rule.Side] + ", " + rule.Text
}
