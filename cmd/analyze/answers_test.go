package main

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
	"github.com/popbound/popbound/sweep"
)

// These tests hold what each command answers about random specs against spectest.Twin, a brute force that shares no code with them.

// variedSpec is four-state, which is always right, with a few random rules for the pairs that it leaves
// alone. Those apply with chance q. So some of these specs are still right, and others fail now and then.
func variedSpec(seed int) string {
	dice := spectest.Seeded(seed)
	rules := []string{"A + B -> a + b", "B + A -> b + a", "A + b -> A + a", "b + A -> a + A", "B + a -> B + b", "a + B -> b + B"}
	for _, rule := range []string{"a + b -> a + a", "b + a -> b + b", "A + a -> A + A", "B + b -> B + B", "B + B -> B + b"} {
		if dice(3) == 0 {
			rules = append(rules, rule+[]string{" @ q", " @ q/3"}[dice(2)])
		}
	}
	return "params: {q: 0.5}\nstates: {A: {belief: 0}, B: {belief: 1}, a: {belief: 0}, b: {belief: 1}}\ninitial: {0: A, 1: B}\n" +
		"interactions: [" + strings.Join(rules, ", ") + "]\n"
}

// truth is the law of the cost on one input.
type truth struct {
	law           []float64
	success, mean float64
	deviation     float64
}

// maxCalls is as far as the twin's law is followed. The runs of these specs are far shorter.
const maxCalls = 600

func truthOf(t *testing.T, spec *specs.Spec, set map[string]string, n, ones int) truth {
	protocol := spectest.Must(spec.Build(specs.Settings{N: float64(n), Eps: 0.2, Model: automaton.Async, Set: set}))(t)
	tr := truth{law: spectest.NewTwin(t, spectest.Must(protocol.Automaton())(t), n, ones).Law(maxCalls)}
	tr.success = floats.Sum(tr.law)
	squares := 0.0
	for calls, p := range tr.law {
		tr.mean += float64(calls) * p / tr.success
		squares += float64(calls*calls) * p / tr.success
	}
	tr.deviation = math.Sqrt(squares - tr.mean*tr.mean)
	return tr
}

// below is P(N < calls).
func (tr truth) below(calls float64) float64 { return floats.Sum(tr.law[:int(min(calls, maxCalls))]) }

// agreesWith reports whether trials are within five standard errors of the truth.
func (tr truth) agreesWith(s check.Summary) bool {
	trials := float64(s.Trials)
	isRateNear := math.Abs(float64(s.Consensus)-trials*tr.success) <= 5*math.Sqrt(trials*tr.success*max(1-tr.success, 0))+1
	return isRateNear && math.Abs(s.Communications.Mean-tr.mean) <= 5*tr.deviation/math.Sqrt(float64(s.Consensus))
}

func TestAnswersOnRandomSpecs(t *testing.T) {
	t.Parallel()
	const n, ones, input, tolerance = 5, 4, " --n 5 --ones 4", 1e-4
	for seed := range spectest.Size(4, 30) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			spec, path := spectest.Parse(t, variedSpec(seed)), specNamed(t, variedSpec(seed))
			tr := truthOf(t, spec, nil, n, ones)
			proof := filepath.Join(t.TempDir(), "proof.json")

			exact := resultOf[check.ExactResult](t, "exact "+path+input)
			if math.Abs(exact.PConsensus-tr.success) > tolerance || math.Abs(*exact.MeanCommunications/tr.mean-1) > 10*tolerance {
				t.Errorf("exact gives %g and %g calls; the truth is %g and %g", exact.PConsensus, *exact.MeanCommunications, tr.success, tr.mean)
			}

			simulated := resultOf[check.Simulation](t, "simulate "+path+input+" --trials 2000")
			swept := resultOf[sweep.Summary](t, "sweep "+path+" --n 5 --p 0.8 --majority 1 --trials 2000 --seed 2 --no-bounds")
			tuned := resultOf[design.Tuned](t, "tune "+path+input+" --vary q=0.1,0.9 --success 0.2 --trials 2000").Best[0]
			if !tr.agreesWith(simulated.Summaries[0]) || !tr.agreesWith(swept.Series[0].Rows[0].Summary) {
				t.Errorf("simulate or sweep is far from %g and %g calls", tr.success, tr.mean)
			}
			if chosen := truthOf(t, spec, map[string]string{"q": fmt.Sprint(tuned.Set["q"])}, n, ones); !chosen.agreesWith(tuned.Summaries[0]) {
				t.Errorf("tune is far from %g and %g calls", chosen.success, chosen.mean)
			}

			checked := resultOf[check.Result](t, "check "+path+input+" --trials 0 --delta 0.3 --effort 0.05")
			if checked.Best(1) == nil {
				t.Error("check proves no lower bound")
			}
			for _, b := range checked.Bounds {
				if tr.below(b.Value()) > b.Delta+tolerance {
					t.Errorf("the lower bound %s is false", b.Name)
				}
			}
			for _, b := range checked.UpperBounds {
				if tr.below(b.Communications+1) < 1-b.Delta-tolerance {
					t.Errorf("the upper bound %s is false", b.Name)
				}
			}

			said(t, "check "+path+input+" --trials 0 --delta 0.3 --effort 0.05 --certificate "+proof)
			for _, c := range resultOf[certificate.Result](t, "verify "+proof).Claims {
				isTrue := c.Kind == "lower" && tr.below(*c.Communications) <= c.Delta+tolerance ||
					c.Kind == "upper" && tr.below(*c.Communications+1) >= 1-c.Delta-tolerance ||
					c.Kind == "exact-majority" && tr.success > 1-tolerance
				if !c.Follows || !isTrue {
					t.Errorf("verify says %+v", c)
				}
			}

			switch proved := resultOf[check.Proof](t, "prove "+path); {
			case proved.Result == check.Correct && min(tr.success, truthOf(t, spec, nil, 3, 1).success) < 1-tolerance:
				t.Error("prove calls a spec correct that can fail")
			case proved.Result == check.Incorrect && truthOf(t, spec, nil, int(proved.Counterexample.N), int(proved.Counterexample.Ones)).success > 1-tolerance:
				t.Errorf("the counterexample at n = %d does not fail", proved.Counterexample.N)
			case proved.Result == check.Unknown && tr.success < 1-tolerance:
				t.Error("prove misses a failure at n = 5")
			}

			// The tests of package export solve such models, and hold them against the exact chain.
			o := check.Defaults()
			o.N, o.Ones = big.NewInt(n), big.NewInt(ones)
			var want bytes.Buffer
			if err := export.PRISM(&want, *spectest.Must(check.Export(spectest.Must(specs.Load(path))(t), o))(t)); err != nil {
				t.Fatal(err)
			}
			if got, _ := analyze(t, "", strings.Fields("export "+path+input)...); got != want.String() {
				t.Errorf("export writes another model:\n%s", got)
			}
		})
	}
}

// The twin cannot reach the n of a search, so the exact chain stands in for it.
func TestSearchReportsTheCostOfItsTables(t *testing.T) {
	t.Parallel()
	for seed := range spectest.Size(1, 4) {
		result := resultOf[design.SearchResult](t, fmt.Sprintf("search --states 3 --n 100 --p 0.9 --effort 0.02 --success 0.9 --trials 400 --seed %d", seed))
		row := result.Frontier[0]
		exact := resultOf[check.ExactResult](t, "exact --n 100 --p 0.9 "+specNamed(t, row.Spec))
		mean := *exact.MeanCommunications / 100
		if exact.PConsensus < 0.9 || math.Abs(row.CallsPerNode-mean) > 2.5**row.HalfWidth {
			t.Errorf("seed %d: search gives %g calls per node, and the chain %g with a chance of %g", seed, row.CallsPerNode, mean, exact.PConsensus)
		}
	}
}
