package sim_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/sim"
)

// The node engine sees every event, and the count engine must work out the rules
// of those that it plays in bulk.
func TestRuleCountsAgreeInLaw(t *testing.T) {
	for seed := range spectest.Size(16, 60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			spec, n := spectest.Parse(t, spectest.Seeded(seed).Spec()), []int64{9, 400}[seed/2%2]
			a := spectest.Build(t, spec, 10, spectest.Models[seed%2])
			var counts [2][][]float64 // by engine and rule
			for i, engine := range engines {
				c := sim.Config{N: n, Ones: n * 2 / 3, Seed: uint64(i), Engine: engine, MaxTime: 3}
				plain := run(t, a, c, 3, 1)
				c.CountRules, counts[i] = true, make([][]float64, len(spec.Rules))
				for k, trial := range run(t, a, c, 300, 1) {
					for rule, fired := range trial.Fired {
						// How soon an outcome is known differs between engines.
						if trial.Outcome == sim.Timeout {
							counts[i][rule] = append(counts[i][rule], numeral.Float(fired))
						}
					}
					if trial.Fired = nil; k < len(plain) && !reflect.DeepEqual(trial, plain[k]) {
						t.Errorf("%s: counting turns %+v into %+v", engine, plain[k], trial)
					}
				}
			}
			for rule := range spec.Rules {
				if x, y := counts[0][rule], counts[1][rule]; len(x) > 0 && len(y) > 0 && sameLaw(x, y) < spectest.Alarm {
					t.Errorf("line %d fires up to %v times with nodes, and %v with counts", spec.Rules[rule].Line, slices.Max(x), slices.Max(y))
				}
			}
		})
	}
}

// A rule that changes nothing has fired too: every call is under one of these.
func TestRuleCountsAddUpToTheCalls(t *testing.T) {
	a := spectest.Build(t, spectest.Parse(t, `
coins: {h: 0.25}
initial: {become: r, set: {b: bit}}
roles: {r: {fields: {b: 0..1}, belief: b, on_reply: [{when: h, set: {b: peer.b}}, {}]}}`), 10, "")
	for _, engine := range engines {
		fired := run(t, a, sim.Config{N: 1e5, Ones: 6e4, Engine: engine, MaxTime: 2, CountRules: true}, 1, 1)[0].Fired
		if x, y := int(fired[0].Int64()), int(fired[1].Int64()); x+y != 2e5 || spectest.Fit([]int{x, y}, []float64{0.25, 0.75}) < spectest.Alarm {
			t.Errorf("%s: the rules fire %d and %d times", engine, x, y)
		}
	}
}
