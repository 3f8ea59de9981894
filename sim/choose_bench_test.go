package sim_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// BenchmarkAuto reports, for each bundled spec and n, the time of a trial on each
// engine, and that of the chosen engine over the better one's. It stops raising
// n once the count engine has won by far, or a trial takes long.
func BenchmarkAuto(b *testing.B) {
	for _, name := range specs.Names() {
		for e, done := 1.0, false; !done; e += 0.5 {
			n := int64(math.Round(math.Pow(10, e)/10)) * 10
			done = true // unless the filter lets the next one run
			b.Run(fmt.Sprintf("%s/n=%.0e", name, float64(n)), func(b *testing.B) {
				p := spectest.Must(spectest.Load(b, name).Build(specs.Settings{N: float64(n), Eps: 0.2}))(b)
				a, c := spectest.Must(p.Automaton())(b), sim.Config{N: n, Ones: n / 10 * 7, MaxTime: p.MaxTime}
				seconds := timeEngines(b, a, c)
				chosen := spectest.Must(c.Resolve(a))(b).Engine
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(1000*seconds[sim.Nodes], "nodes-ms")
				b.ReportMetric(1000*seconds[sim.Counts], "counts-ms")
				b.ReportMetric(seconds[chosen]/min(seconds[sim.Nodes], seconds[sim.Counts]), "auto/best")
				done = seconds[sim.Nodes] > 4*seconds[sim.Counts] || seconds[sim.Nodes] > 15
			})
		}
	}
}

// timeEngines takes the engines in turn, so that a busy machine slows both.
func timeEngines(b *testing.B, a automaton.Automaton, c sim.Config) map[sim.Engine]float64 {
	seconds, trials := map[sim.Engine]float64{}, 0
	for ; seconds[sim.Nodes]+seconds[sim.Counts] < 0.3; trials++ {
		for _, c.Engine = range []sim.Engine{sim.Nodes, sim.Counts} {
			start := time.Now()
			spectest.Must(sim.RunTrial(b.Context(), a, c, trials))(b)
			seconds[c.Engine] += time.Since(start).Seconds()
		}
	}
	for engine := range seconds {
		seconds[engine] /= float64(trials)
	}
	return seconds
}
