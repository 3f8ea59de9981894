package design_test

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"math"
	"math/big"
	"reflect"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

func wholeRange(param string, low, high int) design.Range {
	r := design.Range{Param: param}
	for value := low; value <= high; value++ {
		r.Values = append(r.Values, strconv.Itoa(value))
	}
	return r
}

func tuningAt(n int64, vary ...design.Range) design.Tuning {
	o := check.Defaults()
	o.N = big.NewInt(n)
	o.Engine = sim.Nodes
	return design.Tuning{Vary: vary, Options: o}
}

func tuneOne(t *testing.T, spec *specs.Spec, tuning design.Tuning) design.Choice {
	t.Helper()
	return spectest.Must(design.Tune(t.Context(), spec, tuning))(t).Best[0]
}

func pollSpec(t *testing.T) *specs.Spec {
	return spectest.Must(specs.Load("testdata/tune_poll.yaml"))(t)
}

func everySet(ranges []design.Range) []map[string]string {
	sets := []map[string]string{{}}
	for _, r := range ranges {
		var longer []map[string]string
		for _, set := range sets {
			for _, value := range r.Values {
				next := maps.Clone(set)
				next[r.Param] = value
				longer = append(longer, next)
			}
		}
		sets = longer
	}
	return sets
}

// solvedFor is the exact chance of success for the worse bit, and the mean calls per node.
func solvedFor(t *testing.T, spec *specs.Spec, o check.Options, set map[string]string) (chance, cost float64) {
	o.Set = set
	solutions := spectest.Must(check.Exact(t.Context(), spec, o))(t).Solutions
	chance = 1
	for _, s := range solutions {
		chance = min(chance, s.PConsensus)
		if s.MeanCommunications != nil {
			cost += *s.MeanCommunications / float64(len(solutions)) / float64(o.N.Int64())
		}
	}
	return chance, cost
}

// hastySpec is cheaper and less often right as c rises. It is biased, so the bits differ.
const hastySpec = `
version: 1
name: hasty
params: {c: 0}
initial: {become: node, set: {b: bit, strong: 1}}
coins: {rash: c}
roles:
  node:
    fields: {b: 0..1, strong: 0..1}
    belief: b
    on_meet:
      - {when: rash and b == 0 and peer.b == 1, set: {b: 1}}
      - {when: strong == 1 and peer.strong == 1 and peer.b != b, set: {strong: 0}}
      - {when: strong == 0 and peer.strong == 1, set: {b: peer.b}}
`

func TestTuneAgreesWithTheChain(t *testing.T) {
	spec := spectest.Parse(t, hastySpec)
	tuning := tuningAt(10, design.Range{Param: "c", Values: []string{"0", "0.01", "0.2", "0.4", "0.8"}})
	tuning.Success = 0.8
	for seed := range uint64(spectest.Size(5, 100)) {
		tuning.Options.Seed = seed
		choice := tuneOne(t, spec, tuning)
		if !choice.Confirmed || choice.Standing != design.Works {
			t.Fatalf("seed %d: nothing was confirmed, though c = 0 is always right", seed)
		}
		chance, cost := solvedFor(t, spec, tuning.Options, choice.Set)
		if chance < tuning.Success {
			t.Errorf("seed %d: %v succeeds with chance %g", seed, choice.Set, chance)
		}
		if math.Abs(*choice.CallsPerNode-cost) > 2**choice.HalfWidth {
			t.Errorf("seed %d: %v costs %g, not %g ± %g", seed, choice.Set, cost, *choice.CallsPerNode, *choice.HalfWidth)
		}
		dropped := choice.Margins[1].Dropped
		if dropped == nil {
			t.Fatalf("seed %d: no higher c is said to fail", seed)
		}
		if chance, _ := solvedFor(t, spec, tuning.Options, dropped.Set); dropped.Standing == design.Fails && chance >= tuning.Success {
			t.Errorf("seed %d: %v is said to fail, and succeeds with chance %g", seed, dropped.Set, chance)
		}
	}
}

// Among many candidates just below the share, screening finds lucky ones. They must not pass.
func TestTuneIsNotFooledByLuck(t *testing.T) {
	spectest.Slow(t)
	spec := spectest.Parse(t, strings.Replace(hastySpec, "{c: 0}", "{c: 0.1, idle: 0}", 1))
	tuning := tuningAt(10, wholeRange("idle", 1, 40))
	chance, _ := solvedFor(t, spec, tuning.Options, nil)
	tuning.Success = chance + 0.03
	choice := tuneOne(t, spec, tuning)
	if choice.Set != nil || choice.Confirmations == 0 {
		t.Fatalf("chose %v after %d confirmations; each succeeds with chance %g", choice.Set, choice.Confirmations, chance)
	}
	if choice.NearestMiss == nil {
		t.Error("there is no nearest miss")
	}
}

func TestTuneShowsTheNearestMiss(t *testing.T) {
	spec := spectest.Parse(t, hastySpec)
	tuning := tuningAt(10, design.Range{Param: "c", Values: []string{"0.9", "0.15", "0.6", "1"}})
	choice := tuneOne(t, spec, tuning)
	miss := choice.NearestMiss
	if choice.Set != nil || miss == nil || miss.Set["c"] != "0.15" || miss.Standing != design.Fails {
		t.Fatalf("chose %v, with the nearest miss %+v", choice.Set, miss)
	}
	chance, _ := solvedFor(t, spec, tuning.Options, miss.Set)
	if interval := miss.Summaries[0].Success; chance < interval[0] || chance > interval[1] {
		t.Errorf("its chance %g is outside %v", chance, interval)
	}
}

// With POPBOUND_LONG=1 and -v, this shows how many trials tuning saves, and how close its choice is to that of a sweep.
func TestTuneMatchesAFullSweepWithATenthOfTheTrials(t *testing.T) {
	spectest.Slow(t)
	spec := pollSpec(t)
	tuning := tuningAt(200, wholeRange("m", 1, 5), wholeRange("d", 1, 5), wholeRange("L", 0, 19))
	sets := everySet(tuning.Vary)
	swept := func(set map[string]string, trials int) (cost float64, allRight bool) {
		o := tuning.Options
		o.Set = set
		o.Trials = trials
		allRight = true
		for _, s := range spectest.Must(check.Simulate(t.Context(), spec, o))(t).Summaries {
			if s.Consensus < s.Trials {
				return 0, false
			}
			cost += s.Communications.Mean / 2 / float64(o.N.Int64())
		}
		return cost, allRight
	}
	var cheapest map[string]string
	minimum := math.Inf(1)
	for _, set := range sets {
		if _, isWorthIt := swept(set, 1); !isWorthIt {
			continue // its first trial fails, so the rest cannot make it the choice
		}
		if cost, allRight := swept(set, tuning.Options.Trials); allRight && cost < minimum {
			cheapest, minimum = set, cost
		}
	}
	const longRun = 300
	minimum, _ = swept(cheapest, longRun)
	for seed := range uint64(spectest.Size(1, 20)) {
		tuning.Options.Seed = seed + 1
		choice := tuneOne(t, spec, tuning)
		t.Logf("seed %d: %v at %.3f in %d trials; the sweep has %v at %.3f", seed+1, choice.Set, *choice.CallsPerNode, choice.TrialsRun, cheapest, minimum)
		if *choice.CallsPerNode > 1.05*minimum {
			t.Error("that is over 5% dearer")
		}
		if sweepTrials := len(sets) * 2 * tuning.Options.Trials; choice.TrialsRun > sweepTrials/10 {
			t.Errorf("that is over a tenth of %d trials", sweepTrials)
		}
	}
}

func TestSimulateRepeatsAConfirmation(t *testing.T) {
	spec := pollSpec(t)
	tuning := tuningAt(100, wholeRange("L", 0, 3))
	tuning.Success = 0.9
	choice := tuneOne(t, spec, tuning)
	o := tuning.Options
	o.Set = choice.Set
	o.Seed = *choice.Seed
	o.Trials = choice.Flags.Trials
	again := spectest.Must(check.Simulate(t.Context(), spec, o))(t)
	if !reflect.DeepEqual(again.Summaries, choice.Summaries) {
		t.Errorf("simulate gives %+v, and tune gave %+v", again.Summaries, choice.Summaries)
	}
}

func TestTuneRepeatsWhateverTheJobs(t *testing.T) {
	spectest.Slow(t)
	tuning := tuningAt(0, wholeRange("m", 0, 4), wholeRange("d", 1, 3))
	tuning.N = []*big.Int{big.NewInt(10), big.NewInt(60)}
	run := func(seed uint64, jobs int) string {
		tuning.Options.Seed, tuning.Options.Jobs = seed, jobs
		result := spectest.Must(design.Tune(t.Context(), pollSpec(t), tuning))(t)
		return string(spectest.Must(json.Marshal(result.Best))(t))
	}
	first := run(1, 1)
	if run(1, 3) != first || run(1, 32) != first {
		t.Error("the result depends on the jobs")
	}
	if strings.ReplaceAll(run(2, 1), `"seed":2,`, `"seed":1,`) == first {
		t.Error("the result does not depend on the seed")
	}
}

func TestTuneSkipsWhatCannotBeRun(t *testing.T) {
	tuning := tuningAt(100, design.Range{Param: "L", Values: []string{"-1", "0.5", "2", "1e17"}})
	tuning.Trials = 10
	choice := tuneOne(t, spectest.Load(t, "backoff"), tuning)
	if choice.Set["L"] != "2" || len(choice.Unusable) != 3 || choice.Margins[0].Dropped.Standing != design.Unusable {
		t.Errorf("chose %v, and skipped %+v", choice.Set, choice.Unusable)
	}
	if !choice.Confirmed || choice.Standing != design.Undecided {
		t.Errorf("10 trials are said to show that it %s", choice.Standing)
	}
}

func TestTuneTakesTheFluidEngineWhereNIsLarge(t *testing.T) {
	for _, c := range []struct {
		spec, param string
		n           int64
		engine      sim.Engine
		want        bounds.Grade
	}{
		{"backoff", "L", 1e6, sim.Auto, bounds.Measured},
		{"backoff", "L", 1e6 + 1, sim.Auto, bounds.Approximate},
		{"backoff", "L", 1e6 + 1, sim.Counts, bounds.Measured},
		{"fhpr-sync", "K", 1e15, sim.Auto, bounds.Measured},
		{"fhpr-sync", "K", 1e15 + 1, sim.Auto, bounds.Approximate},
	} {
		tuning := tuningAt(c.n, wholeRange(c.param, 3, 3))
		tuning.Options.Engine = c.engine
		tuning.Options.Majorities = []int{1}
		tuning.Trials = 1
		if got := tuneOne(t, spectest.Load(t, c.spec), tuning).Grade; got != c.want {
			t.Errorf("%+v is %s", c, got)
		}
	}
}

func TestTuneGivesItsLeaderWhenInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tuning := tuningAt(0, wholeRange("L", 0, 5))
	tuning.N = []*big.Int{big.NewInt(200), big.NewInt(300)}
	tuning.Options.Progress = func(p check.Progress) {
		const confirmation = 2 * 368
		if p.Total == confirmation && p.Done == 10 {
			cancel()
		}
	}
	result, err := design.Tune(ctx, spectest.Load(t, "backoff"), tuning)
	if !errors.Is(err, context.Canceled) || !result.Interrupted || len(result.Best) != 1 {
		t.Fatalf("got %+v, %v", result, err)
	}
	if choice := result.Best[0]; choice.Set == nil || choice.Confirmed || choice.Seed != nil {
		t.Errorf("got %+v", choice)
	}
}

func TestTuneRefusesBeforeAnyTrial(t *testing.T) {
	values := func(values ...string) []design.Range { return []design.Range{{Param: "m", Values: values}} }
	for want, spoil := range map[string]func(*design.Tuning){
		"nothing to tune":        func(u *design.Tuning) { u.Vary = nil },
		"no param k":             func(u *design.Tuning) { u.Vary[0].Param = "k" },
		"varied twice":           func(u *design.Tuning) { u.Vary = append(u.Vary, u.Vary[0]) },
		"both set and varied":    func(u *design.Tuning) { u.Options.Set = map[string]string{"m": "3"} },
		"no values":              func(u *design.Tuning) { u.Vary = values() },
		"is empty":               func(u *design.Tuning) { u.Vary = values("3", " ") },
		"vary m over x: unknown": func(u *design.Tuning) { u.Vary = values("3", "x") },
		"vary m over 2+: cannot": func(u *design.Tuning) { u.Vary = values("2+", "3") },
		"no candidate can":       func(u *design.Tuning) { u.Vary = values("0", "-1") },
		"at least 2":             func(u *design.Tuning) { u.N = []*big.Int{big.NewInt(100), big.NewInt(1)} },
		"below 1, not 1":         func(u *design.Tuning) { u.Success = 1 },
		"cannot show a share":    func(u *design.Tuning) { u.Success = 1 - 1e-9 },
		"not -1":                 func(u *design.Tuning) { u.Trials = -1 },
		"too many candidates":    func(u *design.Tuning) { u.Vary = []design.Range{wholeRange("m", 1, 101), wholeRange("d", 1, 100)} },
	} {
		var trials atomic.Int64
		tuning := tuningAt(100, wholeRange("m", 2, 3))
		tuning.Options.Progress = func(check.Progress) { trials.Add(1) }
		spoil(&tuning)
		_, err := design.Tune(t.Context(), pollSpec(t), tuning)
		if err == nil || !strings.Contains(err.Error(), want) || trials.Load() > 0 {
			t.Errorf("want %q; got %v after %d trials", want, err, trials.Load())
		}
		if isLimit := want == "too many candidates"; errors.Is(err, automaton.ErrLimit) != isLimit {
			t.Errorf("%v: whether it is a limit should be %v", err, isLimit)
		}
	}
}
