package sim_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sim/exact"
)

// census counts the nodes of a three-state table.
type census [3]int

// lawAfter multiplies out the async chain, activation by activation.
func lawAfter(t *testing.T, a automaton.Automaton, start census, rings int) map[census]float64 {
	n := float64(start[0] + start[1] + start[2])
	law := map[census]float64{start: 1}
	for range rings {
		next := map[census]float64{}
		for from, p := range law {
			for pair := range automaton.State(9) {
				caller, called, to := pair/3, pair%3, from
				to[caller]--
				ways := from[caller] * to[called]
				if to[called]--; ways > 0 {
					to[spectest.Must(a.Next(caller, automaton.Caller, called))(t)]++
					to[spectest.Must(a.Next(called, automaton.Responder, caller))(t)]++
					next[to] += p * float64(ways) / (n * (n - 1))
				}
			}
		}
		law = next
	}
	return law
}

// Here the order of two activations on one node decides its state, so a batch that
// gets the order of its collisions wrong shows.
func TestBatchesHaveTheExactLaw(t *testing.T) {
	spectest.Slow(t)
	const n, ones, rings = 60, 20, 15
	trials := spectest.Size(15_000, 150_000)
	a := spectest.Build(t, spectest.Parse(t, `
states: {A: {belief: 0}, B: {belief: 1}, C: {belief: none}}
initial: {0: A, 1: B}
interactions: [A + A -> C + C, A + B -> C + C, B + A -> C + C, A + C -> B + B, C + A -> B + B, C + C -> B + B]`), n, "")
	law := lawAfter(t, a, census{n - ones, ones}, rings)
	cells := slices.SortedFunc(maps.Keys(law), func(x, y census) int { return slices.Compare(x[:], y[:]) })
	for _, rash := range []bool{false, true} {
		t.Run(fmt.Sprint("rash=", rash), func(t *testing.T) {
			t.Parallel()
			seen := map[census]int{}
			for i := range trials {
				x := spectest.Must(sim.Snapshot(a, sim.Config{N: n, Ones: ones, Engine: sim.Counts}, i, rings, rash))(t)
				seen[census{int(x[0]), int(x[1]), int(x[2])}]++
			}
			counts, masses, possible := make([]int, len(cells)), make([]float64, len(cells)), 0
			for i, c := range cells {
				counts[i], masses[i], possible = seen[c], law[c], possible+seen[c]
			}
			if p := spectest.Fit(counts, masses); p < spectest.Alarm || possible != trials {
				t.Errorf("the counts do not fit the chain (p = %g, %d impossible)", p, trials-possible)
			}
		})
	}
}

// At this n the engines play many activations at a time, and must place τ among them.
func TestTimeOfConsensusIsExact(t *testing.T) {
	spectest.Slow(t)
	const n, ones = 40, 36
	trials := spectest.Size(2000, 20_000)
	for _, name := range []string{"three-state", "quiet-blank"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := spectest.Build(t, spectest.Load(t, name), n, "")
			want := *spectest.Must(exact.Solve(t.Context(), a, exact.Problem{N: n, Ones: ones}))(t).MeanTime
			for _, v := range variants(automaton.Async) {
				var times []float64
				for i := range trials {
					if trial := v.trial(t, a, sim.Config{N: n, Ones: ones, MaxTime: 1000}, i); trial.Outcome == sim.Consensus {
						times = append(times, trial.Time)
					}
				}
				if mean, stdErr := stats.Mean(times); len(times) < trials/2 || math.Abs(mean-want) > 4.5*stdErr {
					t.Errorf("%v: mean time %g ± %g over %d trials, want %g", v, mean, stdErr, len(times), want)
				}
			}
		})
	}
}
