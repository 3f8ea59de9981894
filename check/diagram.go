package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Diagram is the graph of steps between states or, for a large automaton,
// between roles.
type Diagram struct {
	ByRole bool          `json:"by_role"`
	Nodes  []DiagramNode `json:"nodes"`
	Edges  []DiagramEdge `json:"edges"`
	// Rules is the key to the edges' rule numbers: number k is Rules[k−1]. It has the
	// rules that some edge names, in the spec's order. Rules that read alike share a number.
	Rules []string `json:"rules"`
}

// DiagramNode is a role, or a state as a role of one.
type DiagramNode struct {
	RoleSummary
	// Belief and Silent (it does not initiate) are set for a state.
	Belief string `json:"belief,omitempty"`
	Silent bool   `json:"silent,omitempty"`
}

// DiagramEdge joins two nodes, by their index. A label says how: "calls A",
// "called by A" or "idle", and between roles "on reply", "on contact" or "on idle".
type DiagramEdge struct {
	From   int      `json:"from"`
	To     int      `json:"to"`
	Labels []string `json:"labels"`
	// Rules has rising numbers from the diagram's key. Between states they are the rules
	// that take the step. Between roles they are all that are written to lead this way.
	Rules []int `json:"rules"`
}

// maxDiagramStates is the most states that get a node each. More would not fit on a page.
const maxDiagramStates = 20

// nodeIndex gives the node that stands for a reachable state.
type nodeIndex func(automaton.State) int

// diagram builds the graph of an analysis. Its nodes come lowest level first.
func diagram(spec *specs.Spec, r *reach.Analysis) *Diagram {
	if r.Reachable() > maxDiagramStates {
		return roleDiagram(spec, r)
	}
	return stateDiagram(spec, r)
}

func stateDiagram(spec *specs.Spec, r *reach.Analysis) *Diagram {
	d := &Diagram{}
	nodeOfState := map[automaton.State]int{}
	var steps []reach.Step
	for f := range r.States() {
		name := r.Automaton().Name(f.State)
		node := DiagramNode{
			RoleSummary: RoleSummary{Name: name, Reachable: 1, Example: name, Level: f.Level},
			Belief:      f.Belief.String(),
			Silent:      !f.Initiates,
		}
		node.add(f)
		nodeOfState[f.State] = len(d.Nodes)
		d.Nodes = append(d.Nodes, node)
		steps = append(steps, r.Steps(f.State)...)
	}
	node := func(s automaton.State) int { return nodeOfState[s] }
	d.join(steps, node)
	d.number(spec, rulesOfSteps(spec, r.Automaton(), steps, node))
	return d
}

func roleDiagram(spec *specs.Spec, r *reach.Analysis) *Diagram {
	d := &Diagram{ByRole: true}
	roles, _ := byRole(r)
	nodeOfRole := map[int]int{}
	for f := range r.States() {
		if _, seen := nodeOfRole[f.Role]; !seen {
			nodeOfRole[f.Role] = len(d.Nodes)
			d.Nodes = append(d.Nodes, DiagramNode{RoleSummary: roles[f.Role]})
		}
	}
	d.join(r.RoleSteps(), func(s automaton.State) int {
		f, _ := r.Facts(s)
		return nodeOfRole[f.Role]
	})
	d.number(spec, rulesOfRoles(r.Automaton(), nodeOfRole))
	return d
}

// How an edge's label starts, by the side that the node plays.
var (
	stateVerbs = [...]string{automaton.Caller: "calls ", automaton.Responder: "called by ", automaton.Idle: "idle"}
	roleVerbs  = [...]string{automaton.Caller: "on reply", automaton.Responder: "on contact", automaton.Idle: "on idle"}
)

// join merges the steps between two nodes into one edge, with a label for each side.
func (d *Diagram) join(steps []reach.Step, node nodeIndex) {
	verbs := stateVerbs
	if d.ByRole {
		verbs = roleVerbs
	}
	labelsOf := map[[2]int][len(stateVerbs)]string{} // by the ends of an edge, and by side
	for _, s := range steps {
		ends := [2]int{node(s.From), node(s.To)}
		labels := labelsOf[ends]
		switch {
		case s.Side == automaton.Idle || d.ByRole:
			labels[s.Side] = verbs[s.Side]
		case labels[s.Side] == "":
			labels[s.Side] = verbs[s.Side] + d.Nodes[node(s.Partner)].Name
		default:
			labels[s.Side] += ", " + d.Nodes[node(s.Partner)].Name
		}
		labelsOf[ends] = labels
	}
	d.Edges = []DiagramEdge{}
	for ends, labels := range labelsOf {
		edge := DiagramEdge{From: ends[0], To: ends[1]}
		for _, label := range labels {
			if label != "" {
				edge.Labels = append(edge.Labels, strings.TrimSpace(label))
			}
		}
		d.Edges = append(d.Edges, edge)
	}
	slices.SortFunc(d.Edges, func(a, b DiagramEdge) int { return cmp.Or(a.From-b.From, a.To-b.To) })
}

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
