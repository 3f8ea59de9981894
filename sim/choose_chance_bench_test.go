package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

const (
	// minTiming is how long the better engine should run, to be timed well.
	minTiming = 20 * time.Millisecond
	// cutOff ends the run of an engine that is far behind.
	cutOff = 250 * time.Millisecond
	// farOff is the time limit that auto is given: even the slowest reactions end before it.
	farOff = 1e13
)

// BenchmarkAutoByChance prints, for kinds of spec with slow reactions, the time of the engine that
// auto picks over that of the better one. The time of the choice itself is given apart, as a run
// spends it only once. A ratio after ">" is a lower bound, since the chosen engine was cut off.
func BenchmarkAutoByChance(b *testing.B) {
	worst, worstCase, longestChoice := 0.0, "", time.Duration(0)
	for _, kind := range slowKinds {
		for _, chance := range []float64{1, 0.1, 1e-2, 1e-4, 1e-6, 1e-9} {
			for _, n := range []int64{100, 1000, 10_000, 1_000_000} {
				a := kind.build(b, chance, n)
				c := sim.Config{N: n, Ones: n / 10 * 7, MaxTime: farOff}
				start := time.Now()
				chosen := spectest.Must(c.Resolve(a))(b).Engine
				choice := time.Since(start)
				longestChoice = max(longestChoice, choice)

				runs := race(b, a, c)
				ratio, mark := 1.0, ""
				for _, other := range runs {
					ratio = max(ratio, runs[chosen].slowerThan(other))
				}
				if ratio > 1 && runs[chosen].cut {
					mark = ">"
				}
				name := fmt.Sprintf("%s, chance %g, n = %d", kind.name, chance, n)
				fmt.Printf("%-48s %-6s %1s%.1f   nodes/counts %-8.2g choice %v\n", name, chosen, mark, ratio,
					runs[sim.Nodes].slowerThan(runs[sim.Counts]), choice.Round(time.Millisecond))
				if ratio > worst {
					worst, worstCase = ratio, fmt.Sprintf("%s%.1f (%s)", mark, ratio, name)
				}
			}
		}
	}
	fmt.Printf("worst auto/best: %s; longest choice: %v\n", worstCase, longestChoice.Round(time.Millisecond))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(worst, "worst-auto/best")
}

// timing is how far an engine got, and how long that took.
type timing struct {
	spent  time.Duration
	trials int
	// cut is set if the last trial was cut off, at the model time reached.
	cut     bool
	reached float64
}

// slowerThan compares the times of a trial. If neither engine finished one, it compares the model times reached.
func (t timing) slowerThan(other timing) float64 {
	ratio := t.spent.Seconds() / other.spent.Seconds()
	if t.trials == 0 && other.trials == 0 {
		const instant = 1e-3 // stands for no progress
		return ratio * math.Max(other.reached, instant) / math.Max(t.reached, instant)
	}
	return ratio * float64(max(other.trials, 1)) / float64(max(t.trials, 1))
}

// race runs trials on each exact engine until it has been timed well, or is cut off.
func race(b *testing.B, a automaton.Automaton, c sim.Config) map[sim.Engine]timing {
	runs := map[sim.Engine]timing{}
	for _, engine := range []sim.Engine{sim.Nodes, sim.Counts} {
		var t timing
		c.Engine = engine
		c.Progress = func(reached float64) { t.reached = reached }
		ctx, cancel := context.WithTimeout(b.Context(), cutOff)
		for start := time.Now(); !t.cut && t.spent < minTiming; t.spent = time.Since(start) {
			_, err := sim.RunTrial(ctx, a, c, t.trials)
			switch {
			case errors.Is(err, context.DeadlineExceeded):
				t.cut = true
			case err != nil:
				b.Fatal(err)
			default:
				t.trials++
			}
		}
		cancel()
		runs[engine] = t
	}
	return runs
}
