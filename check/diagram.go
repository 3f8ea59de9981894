package check

import (
	"cmp"
	"slices"
	"strings"

	"github.com/dominikbraun/graph"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/reach"
)

// Diagram is the graph of steps between states or, for a large automaton,
// between roles.
type Diagram struct {
	ByRole bool          `json:"by_role"`
	Nodes  []DiagramNode `json:"nodes"`
	Edges  []DiagramEdge `json:"edges"`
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
}

func diagram(r *reach.Analysis) *Diagram {
	const mostStates = 20
	a, d := r.Automaton(), &Diagram{ByRole: r.Reachable() > mostStates}
	var steps []reach.Step
	key, index := func(s automaton.State) int { return int(s) }, map[int]int{}
	if d.ByRole {
		key = func(s automaton.State) int { f, _ := r.Facts(s); return f.Role }
		roles, _ := byRole(r)
		for f := range r.States() {
			if role := &roles[f.Role]; role.Reachable > 0 {
				index[f.Role], d.Nodes = len(d.Nodes), append(d.Nodes, DiagramNode{RoleSummary: *role})
				role.Reachable = 0
			}
		}
		steps = r.RoleSteps()
	} else {
		for f := range r.States() {
			node := DiagramNode{RoleSummary{Name: a.Name(f.State), Reachable: 1, Example: a.Name(f.State), Level: f.Level}, f.Belief.String(), !f.Initiates}
			node.add(f)
			index[key(f.State)], d.Nodes = len(d.Nodes), append(d.Nodes, node)
			steps = append(steps, r.Steps(f.State)...)
		}
	}
	d.join(steps, func(s automaton.State) int { return index[key(s)] })
	return d
}

// join merges the steps between two nodes into one labelled edge.
func (d *Diagram) join(steps []reach.Step, node func(automaton.State) int) {
	// The graph's errors are for missing or repeated parts, which cannot occur here.
	g := graph.New(graph.IntHash, graph.Directed())
	for i := range d.Nodes {
		_ = g.AddVertex(i)
	}
	verbs := [...]string{automaton.Caller: "calls ", automaton.Responder: "called by ", automaton.Idle: "idle"}
	if d.ByRole {
		verbs = [...]string{automaton.Caller: "on reply", automaton.Responder: "on contact", automaton.Idle: "on idle"}
	}
	for _, s := range steps {
		from, to, verb := node(s.From), node(s.To), verbs[s.Side]
		edge, err := g.Edge(from, to)
		if err != nil {
			_ = g.AddEdge(from, to)
		}
		label := cmp.Or(edge.Properties.Attributes[verb], verb)
		if s.Side != automaton.Idle && !d.ByRole {
			if label != verb {
				label += ", "
			}
			label += d.Nodes[node(s.Partner)].Name
		}
		_ = g.UpdateEdge(from, to, graph.EdgeAttribute(verb, label))
	}
	edges, _ := g.Edges()
	d.Edges = make([]DiagramEdge, len(edges))
	for i, e := range edges {
		d.Edges[i] = DiagramEdge{From: e.Source, To: e.Target}
		for _, verb := range verbs {
			if label, ok := e.Properties.Attributes[verb]; ok {
				d.Edges[i].Labels = append(d.Edges[i].Labels, strings.TrimSpace(label))
			}
		}
	}
	slices.SortFunc(d.Edges, func(a, b DiagramEdge) int { return cmp.Or(a.From-b.From, a.To-b.To) })
}
