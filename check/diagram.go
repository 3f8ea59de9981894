package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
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
