package sim_test

import (
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// rumour is unlike the bundled specs: it has chance in every call, and most nodes are dormant at any time.
const rumour = `states: {S: {belief: 0, initiates: false}, I: {belief: 1}}
initial: {0: S, 1: I}
interactions: [I + S -> I + I @ 1/2, I + S -> S + S @ 1/2]`

// BenchmarkNetworks times whole trials, with their placement and their looks for an outcome,
// beside the node engine on the complete graph. Drawing a network is not timed.
func BenchmarkNetworks(b *testing.B) {
	cases := []struct {
		name, text string
		ones       int64
		time       float64
	}{
		{"three-state", "", 600_000, 15},
		{"fhpr-polling", "", 600_000, 40},
		{"sync-three-state", "", 600_000, 15},
		{"rumour", rumour, 50_000, 100},
	}
	for _, graph := range []string{"complete", "regular:10", "random:10", "geometric:10", "small-world:10", "scale-free:10"} {
		g := spectest.Must(sim.LoadGraph(graph))(b)
		for _, bc := range cases {
			b.Run(graph+"/"+bc.name, func(b *testing.B) {
				var spec *specs.Spec
				if bc.text == "" {
					spec = spectest.Load(b, bc.name)
				} else {
					spec = spectest.Parse(b, bc.text)
				}
				a := spectest.Build(b, spec, benchNodes, "")
				c := sim.Config{N: benchNodes, Ones: bc.ones, Engine: sim.Nodes, MaxTime: bc.time, Graph: g}
				c = spectest.Must(c.Resolve(a))(b)
				spectest.Must(c.Network(b.Context()))(b)
				rings := 0.0
				for i := 0; b.Loop(); i++ {
					rings += benchNodes * spectest.Must(sim.RunTrial(b.Context(), a, c, i))(b).Time
				}
				b.ReportMetric(float64(b.Elapsed())/rings, "ns/ring")
			})
		}
	}
}
