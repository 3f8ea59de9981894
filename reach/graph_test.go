package reach

import (
	"testing"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/traverse"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// BenchmarkSearchBack is why the search is written by hand. Both ways find the
// states that lead to belief 0, among 1.1 million.
func BenchmarkSearchBack(b *testing.B) {
	p := spectest.Must(spectest.Load(b, "fhpr-polling").Build(specs.Settings{N: 1e4, Eps: 0.2, Set: map[string]string{"C0": "79"}}))(b)
	r := spectest.Must(Analyze(b.Context(), spectest.Must(p.Automaton())(b), Options{}))(b)
	var starts []uint32
	for id := range uint32(r.nodes.Len()) {
		if r.node(id).belief == 0 {
			starts = append(starts, id)
		}
	}
	flat := func() {
		seen := make([]bool, r.nodes.Len())
		r.searchBack(starts[:len(starts):len(starts)], func(from, _, _ uint32) bool {
			fresh := !seen[from] && r.node(from).belief != 0
			seen[from] = true
			return fresh
		})
	}
	library := func() {
		g, root := simple.NewDirectedGraph(), simple.Node(-1)
		for _, id := range starts {
			g.SetEdge(simple.Edge{F: root, T: simple.Node(id)})
		}
		for to := range uint32(r.nodes.Len()) {
			for at := r.node(to).last; at != 0; at = r.edges.At(int(at)).previous {
				g.SetEdge(simple.Edge{F: simple.Node(to), T: simple.Node(r.edges.At(int(at)).from)})
			}
		}
		new(traverse.BreadthFirst).Walk(g, root, func(graph.Node, int) bool { return false })
	}
	for name, pass := range map[string]func(){"flat": flat, "gonum": library} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				pass()
			}
		})
	}
}
