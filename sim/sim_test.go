package sim_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"reflect"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

var engines = []sim.Engine{sim.Nodes, sim.Counts}

func run(t *testing.T, a automaton.Automaton, c sim.Config, trials, jobs int) (all []sim.Trial) {
	t.Helper()
	if err := sim.Run(t.Context(), a, c, trials, jobs, func(trial sim.Trial) { all = append(all, trial) }); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestJobsAndTracesChangeNothing(t *testing.T) {
	for _, name := range []string{"quiet-blank", "turn-taking", "polling"} {
		for _, engine := range engines {
			a := spectest.Build(t, spectest.Load(t, name), 1000, "")
			c := sim.Config{N: 1000, Ones: 800, Seed: 3, Engine: engine, MaxTime: 1000}
			plain := run(t, a, c, 4, 1)
			c.Trace = true
			traced := run(t, a, c, 4, 3)
			for i, trial := range traced {
				checkTrace(t, c.N, trial)
				traced[i].Trace = nil
			}
			if !reflect.DeepEqual(plain, traced) || reflect.DeepEqual(plain[0].Communications, plain[1].Communications) {
				t.Errorf("%s, %s:\n%v\n%v", name, engine, plain, traced)
			}
		}
	}
}

// checkTrace holds the last sample's calls against the trial's own count.
func checkTrace(t *testing.T, n int64, trial sim.Trial) {
	t.Helper()
	calls := new(big.Int)
	for _, sample := range trial.Trace {
		nodes := int64(0)
		calls.SetInt64(0)
		for _, g := range sample.Groups {
			nodes += g.Nodes
			calls.Add(calls, g.Calls)
		}
		if nodes != n {
			t.Fatalf("%d nodes at time %g", nodes, sample.Time)
		}
	}
	if end := trial.TerminalCommunications; calls.Cmp(trial.Communications) < 0 || end != nil && calls.Cmp(end) != 0 {
		t.Errorf("the trace has %v calls, and the trial %v and %v", calls, trial.Communications, end)
	}
}

func TestOutcomes(t *testing.T) {
	const commit = `
states: {A: {belief: 0}, B: {belief: 1}, done: {belief: 1, initiates: false}}
initial: {0: A, 1: B}
interactions: [B + B -> done + B, B + done -> done + done, A + done -> done + done, A + B -> B + B]`
	// The last B can meet no other B, so it stays right without a twin to spoil it.
	const lone = `
states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}}
initial: {0: A, 1: B}
interactions: [A + B -> C + C, B + B -> A + A]`
	for _, c := range []struct {
		name, text string
		model      automaton.Model
		n, ones    int64
		maxTime    float64
		want       sim.Outcome
		terminal   bool
	}{
		{name: "three-state", n: 1000, ones: 1000, maxTime: 1, want: sim.Consensus},
		{name: "three-state", n: 1000, ones: 900, maxTime: 1, want: sim.Timeout},
		{name: "three-state", model: automaton.Sync, n: 1000, ones: 900, maxTime: 1e9, want: sim.Failed},
		{name: "four-state", n: 100, ones: 50, maxTime: 1e9, want: sim.Failed},
		{name: "relapse", n: 1000, ones: 100, maxTime: 1e9, want: sim.Failed},
		{text: commit, n: 1000, ones: 900, maxTime: 1e9, want: sim.Consensus, terminal: true},
		{text: commit, n: 1000, ones: 1000, maxTime: 1, want: sim.Consensus},
		{text: lone, n: 3, ones: 2, maxTime: 1e9, want: ""},
	} {
		load := func() *specs.Spec {
			if c.name != "" {
				return spectest.Load(t, c.name)
			}
			return spectest.Parse(t, c.text)
		}
		for _, engine := range engines {
			seen := map[sim.Outcome]bool{}
			for _, trial := range run(t, spectest.Build(t, load(), 100, c.model), sim.Config{N: c.n, Ones: c.ones, Engine: engine, MaxTime: c.maxTime}, 20, 0) {
				if seen[trial.Outcome] = true; (trial.TerminalCommunications != nil) != c.terminal || (trial.Communications != nil) != (trial.Outcome == sim.Consensus) {
					t.Errorf("%+v, %s: %+v", c, engine, trial)
				}
			}
			want := map[sim.Outcome]bool{c.want: true}
			if c.want == "" {
				want = map[sim.Outcome]bool{sim.Consensus: true, sim.Failed: true}
			}
			if !reflect.DeepEqual(seen, want) {
				t.Errorf("%+v, %s: outcomes %v", c, engine, seen)
			}
		}
	}
}

func TestCallsBeyond64Bits(t *testing.T) {
	const n, rounds = int64(1e15), 20_000
	a := spectest.Build(t, spectest.Parse(t, `
model: sync
initial: {become: r, set: {d: 0}}
roles: {r: {fields: {d: 0..20000}, belief: d == 20000, on_idle: [{set: {d: "min(d + 1, 20000)"}}]}}`), 10, "")
	got := run(t, a, sim.Config{N: n, Ones: n, MaxTime: 1e6}, 1, 1)[0].Communications
	if want := new(big.Int).Mul(big.NewInt(n), big.NewInt(rounds)); got.Cmp(want) != 0 {
		t.Errorf("got %v calls, want %v", got, want)
	}
}

// At 10^12 nodes the last few changes are 10^11 activations apart, and each is one jump.
func TestJumpsAtTheLimit(t *testing.T) {
	const n = 1_000_000_000_000
	a := spectest.Build(t, spectest.Parse(t, `
states: {A: {belief: 0}, B: {belief: 1}}
initial: {0: A, 1: B}
interactions: [B + A -> B + B]`), n, "")
	trial := run(t, a, sim.Config{N: n, Ones: n - 3, MaxTime: 1000}, 1, 1)[0]
	if trial.Outcome != sim.Consensus || float64(trial.Communications.Int64())/n != trial.Time {
		t.Errorf("got %+v, in which every ring should be a call", trial)
	}
}

// A long counter makes the node engine renumber its states many times over.
func TestLongCounter(t *testing.T) {
	const top = 150_000
	a := spectest.Build(t, spectest.Parse(t, `
initial: {become: r, set: {d: 0}}
roles: {r: {fields: {d: 0..150000}, belief: d == 150000, initiates: d < 150000, on_reply: [{set: {d: d + 1}}]}}`), 10, "")
	for _, engine := range engines {
		if got := run(t, a, sim.Config{N: 3, Ones: 3, Engine: engine, MaxTime: 1e6}, 1, 1)[0]; got.TerminalCommunications.Int64() != 3*top {
			t.Errorf("%s: got %+v, want %d calls", engine, got, 3*top)
		}
	}
}

func TestPapersProtocolsTerminate(t *testing.T) {
	spectest.Slow(t)
	for name, sizes := range map[string][]int64{"fhpr-polling": {1e4}, "fhpr-sync": {1e6, 1e9, 1e12, 1e15}, "fhpr-async-practical": {2e5}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, n := range sizes {
				a := spectest.Build(t, spectest.Load(t, name), float64(n), "")
				for _, ones := range []int64{n / 10 * 3, n / 10 * 7} {
					if trial := run(t, a, sim.Config{N: n, Ones: ones, Seed: 1, MaxTime: 3000}, 1, 1)[0]; trial.TerminalCommunications == nil {
						t.Errorf("n = %d: %+v", n, trial)
					}
				}
			}
		})
	}
}

func TestInterrupt(t *testing.T) {
	for _, engine := range engines {
		ctx, cancel := context.WithCancel(t.Context())
		c := sim.Config{N: 1e6, Ones: 6e5, Engine: engine, MaxTime: 1e9, Progress: func(float64) { cancel() }}
		if _, err := sim.RunTrial(ctx, spectest.Build(t, spectest.Load(t, "voter"), 10, ""), c, 0); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", engine, err)
		}
		cancel()
	}
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		model  automaton.Model
		engine sim.Engine
		n      int64
	}{{automaton.Async, sim.Nodes, 250e6}, {automaton.Async, sim.Auto, 1e12}, {automaton.Sync, sim.Counts, 1e15}} {
		a := spectest.Build(t, spectest.Load(t, "three-state"), 10, c.model)
		_, at := sim.Config{N: c.n, Engine: c.engine, MaxTime: 1}.Resolve(a)
		_, past := sim.Config{N: c.n + 1, Engine: c.engine, MaxTime: 1}.Resolve(a)
		if at != nil || !errors.Is(past, automaton.ErrLimit) {
			t.Errorf("%+v: got %v at the limit and %v past it", c, at, past)
		}
	}
}

// The last two nodes meet once in n(n−1)/2 activations, which is a time of (n−1)/2.
func TestRingsBeyond64Bits(t *testing.T) {
	const n, trials = 200_000_000_000, 200
	var times []float64
	for _, trial := range run(t, spectest.Build(t, spectest.Load(t, "dimer"), n, ""), sim.Config{N: n, Ones: n - 2, MaxTime: 1e15}, trials, 0) {
		if times = append(times, trial.Time); trial.Outcome != sim.Consensus {
			t.Fatalf("got %+v", trial)
		}
	}
	if mean, stdErr := stats.Mean(times); math.Abs(mean-n/2) > 4*stdErr {
		t.Errorf("the mean time is %g ± %g, want %g", mean, stdErr, n/2.0)
	}
}

func TestNeverPastTheTimeLimit(t *testing.T) {
	for _, c := range []struct {
		name        string
		limit, want float64
	}{{"three-state", 0.07, 0.07}, {"three-state", 0.29, 0.29}, {"three-state", 0.079, 0.07}, {"sync-three-state", 2.5, 2}, {"sync-three-state", 0.5, 0}} {
		for _, engine := range engines {
			got := run(t, spectest.Build(t, spectest.Load(t, c.name), 100, ""), sim.Config{N: 100, Ones: 70, Engine: engine, MaxTime: c.limit, Trace: true}, 1, 1)[0]
			if got.Time != c.want || got.Trace[len(got.Trace)-1].Time != c.want {
				t.Errorf("%+v, %s: it stops at %v", c, engine, got.Time)
			}
		}
	}
}

// plain hides what an automaton offers beside its own methods.
type plain struct{ automaton.Automaton }

// A clock of K values takes K² steps to go through, and has no part in the beliefs.
func TestOutcomeBesideAWideClock(t *testing.T) {
	clock := func(values string) automaton.Automaton {
		return spectest.Must(spectest.Must(spectest.Load(t, "usd-clock").Build(specs.Settings{N: 100, Set: map[string]string{"K": values}}))(t).Automaton())(t)
	}
	c := sim.Config{N: 100, Ones: 90, MaxTime: 50}
	want := run(t, clock("1e9"), c, 1, 1)[0]
	if got := run(t, plain{clock("1500")}, c, 1, 1)[0]; want.Outcome != sim.Consensus || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v step by step, and %+v by ranges", got, want)
	}
	c.MaxSteps = 1e5
	if got := run(t, plain{clock("1500")}, c, 1, 1)[0]; got.Outcome != sim.Timeout || !got.OutOfSteps || *got.RightSince != want.Time {
		t.Errorf("got %+v, want a timeout that is right since %v", got, want.Time)
	}
}

// In this protocol the minority ends dormant and the rest change for ever, so terminal consensus never comes.
func TestStopAtConsensusChangesOnlyTheWait(t *testing.T) {
	spec := spectest.Parse(t, `
states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}, asleep: {belief: 1, initiates: false}}
initial: {0: A, 1: B}
interactions: [B + A -> B + asleep, B + asleep -> C + asleep, C + asleep -> B + asleep]
`)
	a := spectest.Build(t, spec, 200, "")
	const maxTime = 500
	for _, engine := range append(engines, sim.Fluid) {
		c := sim.Config{N: 200, Ones: 150, Seed: 1, Engine: engine, MaxTime: maxTime, Trace: true}
		whole := run(t, a, c, 1, 1)[0]
		c.StopAtConsensus = true
		short := run(t, a, c, 1, 1)[0]
		if short.Outcome != sim.Consensus || short.Communications.Cmp(whole.Communications) != 0 || short.Time != whole.Time {
			t.Errorf("%s: %v calls by %g, and %v by %g if it stops", engine, whole.Communications, whole.Time, short.Communications, short.Time)
		}
		if end := whole.Trace[len(whole.Trace)-1].Time; end < maxTime/2 {
			t.Errorf("%s: the trial ends at %g anyway", engine, end)
		}
		if whole.TerminalUnknown || !short.TerminalUnknown {
			t.Errorf("%s: only the trial that stops may leave terminal consensus unknown", engine)
		}
		if end := short.Trace[len(short.Trace)-1].Time; end > maxTime/10 {
			t.Errorf("%s: consensus came at %g, and the trial went on to %g", engine, short.Time, end)
		}
	}
}
