package check_test

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// The sets, the bounds and the engines share no findings, so any disagreement
// is a fault in one of them.
func TestRandomSpecsPassTheCrossCheck(t *testing.T) {
	spectest.Property(t, func(t *rapid.T) {
		dice, o := spectest.Shrinking(t), check.Defaults()
		spec := spectest.Parse(t, dice.Spec())
		o.N, o.Model, o.Majorities = big.NewInt([]int64{300, 2000}[dice(2)]), spectest.Models[dice(2)], []int{dice(2)}
		o.Trials, o.MaxTime, o.Delta, o.Details = 2, 12, 1e-7, true
		if r := spectest.Must(check.Run(context.Background(), spec, o))(t); !*r.Agrees {
			t.Fatal(r.CrossCheck.Contradictions)
		}
	})
}

func TestBundledSpecsAreClean(t *testing.T) {
	o := check.Defaults()
	o.N = big.NewInt(1000)
	for _, name := range specs.Names() {
		spec := spectest.Must(specs.Load(name))(t)
		if v := spectest.Must(check.Validate(t.Context(), spec, o))(t); len(v.Diagnostics) > 0 || spec.Name != name || spec.Source == "" {
			t.Errorf("%s is called %s, cites %q, and has\n%v", name, spec.Name, spec.Source, v.Diagnostics)
		}
	}
}

func TestProvedFailureIsConfirmed(t *testing.T) {
	o := check.Defaults()
	r := spectest.Must(check.Run(t.Context(), spectest.Load(t, "eager-commit"), o))(t)
	for bit, s := range r.Simulation.Summaries {
		if !r.Best(bit).Failure || s.Failed != o.Trials {
			t.Errorf("majority %d: failure proved: %t; %d trials failed", bit, r.Best(bit).Failure, s.Failed)
		}
	}
}

func TestInterruptKeepsTheTrialsDone(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	o := check.Defaults()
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

func TestVerify(t *testing.T) {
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
		o := check.Defaults()
		o.Set = c.set
		v := spectest.Must(check.Verify(t.Context(), spectest.Load(t, c.name), o, c.upTo))(t)
		if v.CertainWithoutTies != c.certain || v.Certain || !c.certain && len(v.Counterexample.Run) != 3 {
			t.Errorf("%s: certain %t, without ties %t, counterexample %+v", c.name, v.Certain, v.CertainWithoutTies, v.Counterexample)
		}
	}
}
