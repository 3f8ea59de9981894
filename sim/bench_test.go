package sim_test

import (
	"fmt"
	"math/big"
	"math/bits"
	"strings"
	"testing"

	"github.com/popbound/popbound/specs"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

const benchNodes = 1_000_000

// bareRings draws two indices and updates an array, with the engines' generator.
func bareRings[T uint8 | uint16](nodes []T, rng sample.Source) sample.Source {
	var x, y uint64
	for range benchNodes {
		x, rng = rng.Next()
		y, rng = rng.Next()
		i, _ := bits.Mul64(x, benchNodes)
		j, _ := bits.Mul64(y, benchNodes)
		nodes[j] += nodes[i] + 1
	}
	return rng
}

func bareLoop[T uint8 | uint16](b *testing.B) {
	nodes, rng := make([]T, benchNodes), sample.New(1).Source
	for b.Loop() {
		rng = bareRings(nodes, rng)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/benchNodes, "ns/ring")
}

// The node engine keeps three-state in bytes and fhpr-polling in 16-bit words.
func BenchmarkBareLoop(b *testing.B) {
	b.Run("8-bit", bareLoop[uint8])
	b.Run("16-bit", bareLoop[uint16])
}

// The time limits end each run before a node can be terminal, so that every
// activation counted is an activation played.
func BenchmarkNodes(b *testing.B) {
	for name, time := range map[string]float64{"three-state": 15, "fhpr-polling": 100} {
		b.Run(name, func(b *testing.B) {
			a := spectest.Build(b, spectest.Load(b, name), benchNodes, "")
			rings := 0.0
			for i := 0; b.Loop(); i++ {
				c := sim.Config{N: benchNodes, Ones: 600_000, Engine: sim.Nodes, MaxTime: time}
				rings += benchNodes * spectest.Must(sim.RunTrial(b.Context(), a, c, i))(b).Time
			}
			b.ReportMetric(float64(b.Elapsed())/rings, "ns/ring")
		})
	}
}

func benchTrials(b *testing.B, a automaton.Automaton, c sim.Config) {
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		spectest.Must(sim.RunTrial(b.Context(), a, c, i))(b)
	}
}

func BenchmarkAsyncCounts(b *testing.B) {
	a := spectest.Build(b, spectest.Load(b, "three-state"), 10, "")
	for _, n := range []int64{1e6, 1e8, 1e9, 1e10, 1e12} {
		b.Run(fmt.Sprintf("n=%.0e", float64(n)), func(b *testing.B) {
			benchTrials(b, a, sim.Config{N: n, Ones: n / 10 * 6, Engine: sim.Counts, MaxTime: 100})
		})
	}
}

// The first ten rounds have the same states at every n.
func BenchmarkSyncRound(b *testing.B) {
	const rounds = 10
	a := spectest.Build(b, spectest.Load(b, "sync-three-state"), 10, "")
	for _, n := range []int64{1e6, 1e15} {
		b.Run(fmt.Sprintf("n=%.0e", float64(n)), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				spectest.Must(sim.Census(b.Context(), a, sim.Config{N: n, Ones: n / 10 * 7, Engine: sim.Counts, MaxTime: rounds}, i, rounds))(b)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rounds, "ns/round")
		})
	}
}

// The paper's async protocols have thousands of states, most of them rare. Averaging has states² reactions.
func BenchmarkWide(b *testing.B) {
	for name, c := range map[string]sim.Config{
		"fhpr-async-practical": {N: 1e8, MaxTime: 5000}, "fhpr-polling": {N: 1e7, MaxTime: 5000},
		"m=50": {N: 1e8, MaxTime: 10}, "m=200": {N: 1e8, MaxTime: 10}, "m=500": {N: 1e8, MaxTime: 10}, "m=10000": {N: 1e5, MaxTime: 10, Engine: sim.Nodes},
	} {
		b.Run(name, func(b *testing.B) {
			settings := specs.Settings{N: float64(c.N), Eps: 0.2}
			if m, ok := strings.CutPrefix(name, "m="); ok {
				name, settings.Set = spectest.Data("faults/averaging.yaml"), map[string]string{"m": m}
			}
			c.Ones = c.N / 10 * 7
			benchTrials(b, spectest.Must(spectest.Must(spectest.Load(b, name).Build(settings))(b).Automaton())(b), c)
		})
	}
}

func BenchmarkFluid(b *testing.B) {
	n := new(big.Int).Lsh(big.NewInt(1), 128)
	c := sim.Config{BigN: n, BigOnes: new(big.Int).Mul(new(big.Int).Quo(n, big.NewInt(10)), big.NewInt(7)), Engine: sim.Fluid, MaxTime: 20_000}
	for name, preset := range map[string]string{"three-state": "", "fhpr-sync": "", "fhpr-async-practical": "", "fhpr-async": "vast"} {
		b.Run(name, func(b *testing.B) {
			benchTrials(b, spectest.Must(spectest.Must(spectest.Load(b, name).Build(specs.Settings{N: 0x1p128, Eps: 0.2, Preset: preset}))(b).Automaton())(b), c)
		})
	}
}
