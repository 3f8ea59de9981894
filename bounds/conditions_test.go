package bounds_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

func followWith(t *testing.T, a automaton.Automaton, n int64, delta, effort float64) *bounds.Envelope {
	in := bounds.Input{N: big.NewInt(n), Aside: automaton.ConditionsOf(a).Aside(), Share: big.NewRat(7, 10), Majority: 1}
	return spectest.Must(bounds.Follow(t.Context(), a, in, bounds.Options{Delta: delta, Effort: effort}))(t)
}

func TestGoalsAgainstTheTwin(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	var lowers, uppers, failures int
	for seed := range spectest.Size(200, 900) {
		for model, n := range map[automaton.Model]int{automaton.Async: 6, automaton.Sync: 4} {
			a := spectest.Build(t, spectest.Conditioned(t, seed, "1"), float64(n), model)
			r := followWith(t, a, int64(n), []float64{0.1, 0.5, 0.9}[seed/3%3], 0.005)
			if r.Lower == nil && r.Upper == nil && r.Failure == nil {
				continue
			}
			twin := spectest.NewTwin(t, a, n, int(r.Count(1).Int64()))
			hold := func(claim string, count *int, chance float64) {
				*count++
				if chance > r.Delta+1e-6 {
					t.Errorf("seed %d, %s: the %s is broken with probability %g > %g", seed, model, claim, chance, r.Delta)
				}
			}
			if r.Lower != nil {
				hold("lower bound", &lowers, twin.Below(min(int(r.Lower.Calls), 200)))
			}
			if r.Upper != nil && r.Upper.Calls < 100 {
				hold("upper bound", &uppers, 1-twin.Below(int(r.Upper.Calls)+1))
			}
			if r.Failure != nil {
				hold("failure", &failures, twin.Below(200))
			}
		}
	}
	if min(lowers, uppers, failures) < 5 {
		t.Errorf("tried only %d lower bounds, %d upper bounds and %d failures", lowers, uppers, failures)
	}
}

// At a large n the cost hardly varies, so a bound that is off by a little is broken by every run.
func TestGoalsAgainstEngines(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	const n, trials = 20_000, 4
	seen := map[string]int{}
	for seed := range spectest.Size(120, 500) {
		for _, model := range spectest.Models {
			spec := spectest.Conditioned(t, seed, "n / 20")
			if seed%2 == 0 {
				spec = spectest.Parse(t, disturbed(spectest.Seeded(seed), model))
			}
			a := spectest.Build(t, spec, n, model)
			r := followWith(t, a, n, 1e-4, 0.05)
			g := automaton.ConditionsOf(a).Goal
			for kind, c := range map[string]*bounds.Conclusion{"lower": r.Lower, "upper": r.Upper, "failure": r.Failure} {
				if c != nil && c.Steps > 0 {
					seen[fmt.Sprintf("%s, share %t, once %t", kind, g.Share != nil, g.Once)]++
				}
			}
			for i := range trials {
				config := sim.Config{N: n, Ones: r.Count(1).Int64(), Engine: sim.Counts, MaxTime: 40}
				if broken := breaks(spectest.Must(sim.RunTrial(t.Context(), a, config, i))(t), r); broken != "" {
					t.Errorf("seed %d, %s: trial %d breaks the %s", seed, model, i, broken)
				}
			}
		}
	}
	if len(seen) < spectest.Size(10, 12) {
		t.Errorf("the claims were only of these kinds: %v", seen)
	}
}

// disturbed is a table that works, with one more state that has random rules, under a random start and goal.
// Few tables that are random throughout have an upper bound.
func disturbed(d spectest.Dice, model automaton.Model) string {
	// In sync, those who believe 0 listen.
	text := fmt.Sprintf(`
states: {s0: {belief: 0, initiates: %t}, s1: {belief: 1}, s2: {belief: none, initiates: %[1]t}, s3: {belief: %d, initiates: %t}}
initial: {0: s0, 1: s1}
interactions: [s0 + s1 -> s0 + s2, s1 + s0 -> s1 + s2, s0 + s2 -> 2s0, s1 + s2 -> 2s1, s3 + s%d -> s3 + s%d @ 0.3, s2 + s2 -> s2 + s%d]
`, model == automaton.Async, d(2), d(2) == 0, d(3), d(4), 2+d(2))
	return text + d.Conditions(4, "n / 20")
}

// breaks names a claim of the envelope that a trial contradicts.
func breaks(trial sim.Trial, r *bounds.Envelope) string {
	switch {
	case trial.Outcome == sim.Failed && r.Upper != nil:
		return "upper bound"
	case trial.Outcome == sim.Timeout && r.Upper != nil && r.Upper.Time < trial.Time && trial.RightSince == nil:
		return "upper bound"
	case trial.Outcome != sim.Consensus:
		return ""
	case r.Failure != nil:
		return "failure"
	case r.Lower != nil && numeral.Float(trial.Communications) < r.Lower.Calls:
		return "lower bound"
	case r.Upper != nil && numeral.Float(trial.Communications) > r.Upper.Calls:
		return "upper bound"
	}
	return ""
}

// Both sides are proved, hold the runs between them, and are close.
func TestGoalsAreProvedClosely(t *testing.T) {
	t.Parallel()
	const n = 1_000_000
	with := func(name, more string) string { return string(spectest.Must(specs.Bundled(name))(t)) + more }
	for text, mostRatio := range map[string]float64{
		with("liars", ""):                                            1.15,
		with("noisy-calls", ""):                                      1.15,
		with("zealots", ""):                                          1.6,
		with("three-state", "goal: {share: 0.9}"):                    1.15,
		with("three-state", "goal: {winner: either, holds: once}"):   1.8,
		with("sync-three-state", "goal: {share: 0.99, holds: once}"): 1.2,
	} {
		a := spectest.Build(t, spectest.Parse(t, text), n, "")
		r := followWith(t, a, n, 0.01, 1)
		if r.Lower == nil || r.Upper == nil || r.Upper.Calls > mostRatio*r.Lower.Calls {
			t.Errorf("%s\ngot %+v and %+v, want a ratio of at most %g", text, r.Lower, r.Upper, mostRatio)
		}
		trial := spectest.Must(sim.RunTrial(t.Context(), a, sim.Config{N: n, Ones: r.Count(1).Int64(), MaxTime: 1000}, 0))(t)
		if trial.Outcome != sim.Consensus || breaks(trial, r) != "" {
			t.Errorf("%s\nthe trial %+v is not between the bounds", text, trial)
		}
	}
}

func TestThePapersBoundsStayInThePapersSetting(t *testing.T) {
	threeState := string(spectest.Must(specs.Bundled("three-state"))(t))
	for more, apply := range map[string]bool{
		"goal: {ties: 1}": true, "goal: {winner: 1}": true, "goal: {winner: 0}": false, "goal: {winner: either}": false,
		"goal: {share: 0.9}": false, "goal: {holds: once}": false, "goal: {exempt: U}": false, "start: {state: U, nodes: 1}": false,
	} {
		s := analyze(t, spectest.Parse(t, threeState+more), 1e4, automaton.Async)
		in := s.input(7)
		in.Aside = automaton.ConditionsOf(s.a).Aside()
		quick, _ := bounds.Quick(s.Family, s.r, in, 0.01)
		if len(quick) > 0 != apply {
			t.Errorf("%s: got %d quick bounds", more, len(quick))
		}
		// A family that does not own up to its conditions gets no theorem either.
		s.Departure = ""
		if order, _ := bounds.Classify(s.Family, s.r).Claim(in, quick); (order != nil) != (more == "goal: {ties: 1}") {
			t.Errorf("%s: got the order %v", more, order)
		}
	}
}
