package tube

import (
	"math"
	"slices"
	"testing"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/sim"
)

// counts is a population with at most three states.
type counts [3]int

// survivors is the law of the exact chain after a leg, without the runs that have left its ranges at any moment.
func (w *twin) survivors(law map[counts]float64, n float64, ranges envelope.Given) map[counts]float64 {
	const negligibleChance = 1e-12
	within := func(c counts) bool {
		byClass := make([]float64, len(ranges.Low))
		for state, class := range w.model.Layers[0].Class {
			byClass[class] += float64(c[state])
		}
		for class, nodes := range byClass {
			if nodes < ranges.Low[class] || nodes > ranges.High[class] {
				return false
			}
		}
		return true
	}
	// The leg has a Poisson number of activations.
	mean := n * ranges.Time
	end := map[counts]float64{}
	for rings, weight := 1.0, math.Exp(-mean); rings < mean || weight > negligibleChance; rings++ {
		next := map[counts]float64{}
		for c, chance := range law {
			if chance < negligibleChance || !within(c) {
				continue
			}
			end[c] += weight * chance
			x := []float64{float64(c[0]) / n, float64(c[1]) / n, float64(c[2]) / n}
			next[c] += chance
			for _, r := range w.rings {
				after := c
				for node := range r.from {
					after[r.from[node]]--
					after[r.to[node]]++
				}
				next[after] += chance * r.rate(x, n)
				next[c] -= chance * r.rate(x, n)
			}
		}
		law, weight = next, weight*mean/rings
	}
	return end
}

func TestRangesAgainstTheExactChain(t *testing.T) {
	t.Parallel()
	const n = 200
	broken := 0 // the specs in which runs do leave the ranges
	for seed := range spectest.Size(16, 150) {
		w := newTwin(t, spectest.Seeded(seed).AnyTable(2+seed%2))
		tube := w.tube(t, n, true)
		var start counts
		start[w.model.Start[0]] += 0.3 * n
		start[w.model.Start[1]] += 0.7 * n
		law, risk := map[counts]float64{start: 1}, 0.0
		for range 3 {
			ranges, err := tube.Extend(t.Context(), Leg{Time: 1.0 / 32, Degree: 4, Risk: 0.04, Anchor: 0.02 * float64(seed/2%2)})
			if err != nil {
				break
			}
			law = w.survivors(law, n, ranges)
			risk += ranges.Risk
		}
		left := 1.0
		for _, chance := range law {
			left -= chance
		}
		if left > risk+1e-6 {
			t.Errorf("seed %d: runs leave the ranges with chance %g, against %g", seed, left, risk)
		}
		if left > 1e-6 {
			broken++
		}
	}
	if broken == 0 {
		t.Error("no range was near enough to be left")
	}
}

// An anchor's risk is for one set, so each set is held to it by itself.
func TestAnchorsAgainstRuns(t *testing.T) {
	t.Parallel()
	const n, legs, time, risk = 100_000, 8, 0.125, 0.4
	trials, closest := spectest.Size(30, 100), 0.0
	for seed := range spectest.Size(12, 100) {
		w := newTwin(t, spectest.Seeded(seed).Spec())
		tube := w.tube(t, n, true)
		for range legs {
			spectest.Must(tube.Extend(t.Context(), Leg{Time: time, Degree: 6, Risk: 1e-6, Anchor: 1e-6, Deep: true}))(t)
		}
		sets := tube.anchored(Leg{Deep: true})
		radii := spectest.Must(tube.history.anchor(t.Context(), sets, newTail(n, tube.nodesPerEvent, risk)))(t)
		passed := make([]int, len(sets))
		for trial := range trials {
			rings := sample.New(uint64(trial)).Binomial(1<<60, legs*time*n/(1<<60))
			x := make([]float64, w.states())
			config := sim.Config{N: n, Ones: 0.7 * n, Engine: sim.Counts, MaxTime: 10}
			for state, nodes := range spectest.Must(sim.Census(t.Context(), w.a, config, trial, rings))(t) {
				x[w.number[state]] = float64(nodes) / n
			}
			for set, radius := range radii {
				off := math.Abs(dot(tube.indicator(tube.sets[set]), tube.errorsAt(x))) - slack
				closest = max(closest, off/radius)
				if off > radius {
					passed[set]++
				}
			}
		}
		if maxShare := slices.Max(passed); stats.BinomialTail(maxShare, trials, risk) < spectest.Alarm {
			t.Errorf("seed %d: %d of %d runs pass an anchor", seed, maxShare, trials)
		}
	}
	if closest < 0.8 {
		t.Errorf("no run came nearer to an anchor than %g of it", closest)
	}
}
