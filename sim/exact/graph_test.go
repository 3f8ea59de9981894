package exact

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/popbound/popbound/internal/spectest"
)

func gonumComponents(c *chain) (components [][]int32) {
	g := simple.NewDirectedGraph()
	g.AddNode(simple.Node(0))
	for x := range int32(len(c.keys)) {
		for _, y := range c.to[c.first[x]:c.first[x+1]] {
			if x != y {
				g.SetEdge(simple.Edge{F: simple.Node(x), T: simple.Node(y)})
			}
		}
	}
	for _, nodes := range topo.TarjanSCC(g) {
		members := make([]int32, len(nodes))
		for i, n := range nodes {
			members[i] = int32(n.ID())
		}
		components = append(components, members)
	}
	return components
}

func TestComponentsAgainstGonum(t *testing.T) {
	for seed := range 60 {
		a := spectest.Build(t, spectest.Parse(t, spectest.Seeded(seed).AnyTable(4)), 6, spectest.Models[seed%2])
		c, numbers := spectest.Must(build(t.Context(), a, Problem{N: 6, Ones: 4}))(t), map[int32]bool{}
		for _, members := range gonumComponents(c) {
			number := c.component[members[0]]
			if numbers[number] || slices.ContainsFunc(members, func(x int32) bool { return c.component[x] != number }) {
				t.Fatalf("seed %d: component %d is not gonum's %v", seed, number, members)
			}
			numbers[number] = true
		}
	}
}

// The two methods share no arithmetic, so each tests the other's error bound.
func TestEliminationAgainstIteration(t *testing.T) {
	compared := 0
	for seed := range 200 {
		a := spectest.Build(t, spectest.Parse(t, spectest.Seeded(seed).AnyTable(3+seed%2)), 7, spectest.Models[seed/2%2])
		c := spectest.Must(build(t.Context(), a, Problem{N: 7, Ones: 5}))(t)
		if !c.isOpen(0) {
			continue
		}
		compared++
		got, want := eliminate(t.Context(), c), iterate(t.Context(), c)
		for i, b := range got.all() {
			if w := want.all()[i]; !(math.Abs(b.value-w.value) <= b.bound+w.bound) || b.bound > 1e-8*b.value {
				t.Errorf("seed %d: value %d is %v by elimination and %v by iteration", seed, i, *b, *w)
			}
		}
	}
	if compared < 30 {
		t.Errorf("only %d chains were compared", compared)
	}
}

// BenchmarkComponents is why the pass is written by hand.
func BenchmarkComponents(b *testing.B) {
	a := spectest.Build(b, spectest.Load(b, "three-state"), 10, "")
	c := spectest.Must(build(b.Context(), a, Problem{N: 1000, Ones: 520}))(b)
	for name, pass := range map[string]func(){"flat": c.classify, "gonum": func() { gonumComponents(c) }} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				pass()
			}
		})
	}
}
