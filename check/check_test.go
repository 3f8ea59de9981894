package check_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// The sets, the bounds and the engines share no findings, so any disagreement
// is a fault in one of them.
func TestRandomSpecsPassTheCrossCheck(t *testing.T) {
	spectest.Slow(t)
	spectest.Property(t, func(t *rapid.T) {
		dice, o := spectest.Shrinking(t), quick()
		spec := spectest.Parse(t, dice.Spec())
		o.N, o.Model, o.Majorities = big.NewInt([]int64{300, 2000}[dice(2)]), spectest.Models[dice(2)], []int{dice(2)}
		o.Trials, o.MaxTime, o.Delta, o.Details = 2, 12, 1e-7, true
		if r := spectest.Must(check.Run(context.Background(), spec, o))(t); !*r.Agrees {
			t.Fatal(r.CrossCheck.Contradictions)
		}
	})
}

func TestBundledSpecsAreClean(t *testing.T) {
	o := quick()
	o.N = big.NewInt(1000)
	for _, name := range specs.Names() {
		spec := spectest.Must(specs.Load(name))(t)
		if v := spectest.Must(check.Validate(t.Context(), spec, o))(t); len(v.Diagnostics) > 0 || spec.Name != name || spec.Source == "" {
			t.Errorf("%s is called %s, cites %q, and has\n%v", name, spec.Name, spec.Source, v.Diagnostics)
		}
	}
}

func TestProvedFailureIsConfirmed(t *testing.T) {
	o := quick()
	r := spectest.Must(check.Run(t.Context(), spectest.Load(t, "eager-commit"), o))(t)
	for bit, s := range r.Simulation.Summaries {
		if !r.Best(bit).Failure || s.Failed != o.Trials {
			t.Errorf("majority %d: failure proved: %t; %d trials failed", bit, r.Best(bit).Failure, s.Failed)
		}
	}
}

func TestInterruptKeepsTheTrialsDone(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o := quick()
	o.Jobs, o.Trials, o.Progress = 1, 1000, func(p check.Progress) {
		if p.Done == 3 {
			cancel()
		}
	}
	r, err := check.Run(ctx, spectest.Load(t, "three-state"), o)
	if !errors.Is(err, context.Canceled) || !r.Simulation.Interrupted || len(r.Simulation.Trials) != 3 {
		t.Errorf("got %d trials and %v, want 3 and a cancellation", len(r.Simulation.Trials), err)
	}
}

func TestDecideUpTo(t *testing.T) {
	for _, c := range []struct {
		name    string
		set     map[string]string
		upTo    int64
		certain bool
	}{
		{"four-state", nil, 20, true},
		{"average-and-conquer", map[string]string{"m": "5", "d": "2"}, 6, true},
		{"three-state", nil, 20, false},
	} {
		o := quick()
		o.Set = c.set
		v := spectest.Must(check.DecideUpTo(t.Context(), spectest.Load(t, c.name), o, c.upTo))(t)
		if v.CertainWithoutTies != c.certain || v.Certain || !c.certain && len(v.Counterexample.Run) != 3 {
			t.Errorf("%s: certain %t, without ties %t, counterexample %+v", c.name, v.Certain, v.CertainWithoutTies, v.Counterexample)
		}
	}
}

func TestExactMajorityProtocols(t *testing.T) {
	spectest.Slow(t)
	for _, name := range []string{"cancel-double", "doty-majority"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			spec, o := spectest.Load(t, name), quick()
			// The shortest timers make the fast path fail most, and keep the chain small.
			o.Set = map[string]string{"C": "1"}
			if v := spectest.Must(check.DecideUpTo(t.Context(), spec, o, int64(spectest.Size(3, 4))))(t); !v.Certain {
				t.Errorf("it can fail: %+v, %+v", v.Counterexample, v.TieCounterexample)
			}
			o.Set, o.N, o.Lead, o.Trials = nil, big.NewInt(10_001), "1", spectest.Size(1, 20)
			for _, s := range spectest.Must(check.Simulate(t.Context(), spec, o))(t).Summaries {
				if s.Consensus != o.Trials || s.Communications.Mean > 1000*10_001 {
					t.Errorf("majority %d: %d right trials, at %+v calls", s.Majority, s.Consensus, s.Communications)
				}
			}
		})
	}
}

func TestLead(t *testing.T) {
	for _, c := range []struct {
		lead    string
		n, want int64
	}{{"1", 101, 1}, {"1", 100, 2}, {"0", 100, 0}, {"0", 101, 1}, {"sqrt(n * ln(n))", 100, 22}, {"sqrt(n)", 100, 10}, {"n", 7, 7}, {"0.3", 2, 2}} {
		o := quick()
		o.N, o.Lead, o.Majorities = big.NewInt(c.n), c.lead, []int{0}
		if p := spectest.Must(check.Export(spectest.Load(t, "voter"), o))(t); p.N-2*p.Ones != c.want {
			t.Errorf("%+v: %d nodes have bit 1", c, p.Ones)
		}
	}
}

func TestWhyNot(t *testing.T) {
	const spec = `
initial: {become: a, set: {c: 0, b: bit}}
roles:
  a:
    fields: {c: 0..9, b: 0..1}
    belief: b
    on_reply:
      - {when: c < 4, set: {c: c + 1}}
      - {when: c == 2, become: hidden}
      - {when: c == 7 and peer.belief == 1, become: high}
      - {when: b == 0 and b + c == 5, become: apart}
      - {peer: high, become: lonely}
    on_idle: [{become: idle}]
  hidden: {belief: 0, on_reply: [{become: behind}]}
  high: {belief: 0}
  apart: {belief: 0}
  lonely: {belief: 0}
  idle: {belief: 0}
  behind: {belief: 0}
  orphan: {belief: 0}`
	for pattern, want := range map[string]string{
		"hidden": "9: an earlier rule, such as that at line 8", "high": "10: it never has c == 7", "apart": "11: the parts of its condition never hold together",
		"lonely": "12: no node of a meets a partner of role high", "idle": "13: no node of a ever idles", "behind": "14: no node reaches the role hidden",
		"a(c=6)": "8: the nearest state that it gives is a(c=4", "c = 6, b = 1": "8: the nearest state that it gives is a(c=4,b=1)",
		"orphan": "", "c=3": "reachable: 2 from a(c=3,b=0)",
	} {
		w, got := spectest.Must(check.Analyze(t.Context(), spectest.Parse(t, spec), quick(), pattern))(t).Why, ""
		for _, m := range w.Makers {
			got += fmt.Sprintf("%d: %s", m.Line, m.Lacks)
		}
		if w.Reachable {
			got = fmt.Sprintf("reachable: %d from %s", w.Fitting, w.State)
		}
		if !strings.HasPrefix(got, want) || len(w.Makers) > 1 || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
}

func quick() check.Options {
	o := check.Defaults()
	o.Effort = spectest.Effort
	return o
}
