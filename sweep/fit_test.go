package sweep

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/popbound/popbound/internal/spectest"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/sim"
)

// noisy makes rows whose calls per node are normal around a known curve.
func noisy(rng *rand.Rand, curve func(n float64) float64, sizes ...float64) (rows []Row) {
	for _, n := range sizes {
		trials := make([]sim.Trial, 20)
		for i := range trials {
			trials[i] = sim.Trial{Outcome: sim.Consensus, Communications: big.NewInt(int64(n * (curve(n) + rng.NormFloat64())))}
		}
		rows = append(rows, Row{X: n, Summary: check.Summarize(trials, 0)})
	}
	return rows
}

func TestFit(t *testing.T) {
	logLog := func(n float64) float64 { return 5 + 7*math.Log2(math.Log2(n)) }
	log := func(n float64) float64 { return 5 + math.Log2(n) }
	wide := []float64{1e3, 1e6, 1e9, 1e12, 1e15}
	rng := rand.New(rand.NewPCG(1, 2))
	for want, rows := range map[string][]Row{
		"only n log n fits":                   noisy(rng, log, wide...),
		"only n log log n fits":               noisy(rng, logLog, wide...),
		"cannot tell n log log n and n log n": noisy(rng, log, 1e6, 1e7, 1e8),
		"cannot tell n, n log log n and":      noisy(rng, func(float64) float64 { return 30 }, wide...),
		"none of the three":                   noisy(rng, math.Sqrt, 1e3, 1e4, 1e5, 1e6),
		"that takes 3 sizes":                  noisy(rng, log, 1e3, 1e15),
	} {
		if got := fit(rows).Conclusion; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFitRarelyRejectsTheTruth(t *testing.T) {
	spectest.Slow(t)
	const sweeps = 2000
	rng, rejected, slope := rand.New(rand.NewPCG(1, 2)), 0, 0.0
	for range sweeps {
		c := fit(noisy(rng, func(n float64) float64 { return 5 + 2*math.Log2(n) }, 1e3, 1e4, 1e5, 1e6, 1e7)).Curves[2]
		if slope += c.Slope / sweeps; c.PValue < rejectBelow {
			rejected++
		}
	}
	if rejected > 2*rejectBelow*sweeps || math.Abs(slope-2) > 0.01 {
		t.Errorf("the true curve is rejected in %d of %d sweeps, with a mean slope of %g", rejected, sweeps, slope)
	}
}
