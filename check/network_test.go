package check_test

import (
	"math/big"
	"reflect"
	"strings"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

func TestTheComparisonIsTheRunWithoutTheNetwork(t *testing.T) {
	spec, o := spectest.Load(t, "three-state"), check.Defaults()
	o.N = big.NewInt(100)
	plain := spectest.Must(check.Simulate(t.Context(), spec, o))(t)
	o.Graph = spectest.Must(sim.LoadGraph("torus"))(t)
	r := spectest.Must(check.Simulate(t.Context(), spec, o))(t)
	if !reflect.DeepEqual(r.Complete, plain.Summaries) || reflect.DeepEqual(r.Summaries, plain.Summaries) {
		t.Errorf("got %+v beside %+v, want %+v", r.Complete, r.Summaries, plain.Summaries)
	}
}

func TestNoClaimIsMadeAboutANetwork(t *testing.T) {
	spec, o := spectest.Load(t, "four-state"), check.Defaults()
	o.N = big.NewInt(10)
	o.Graph = spectest.Must(sim.LoadGraph("ring"))(t)
	errs := map[string]error{}
	_, errs["Run"] = check.Run(t.Context(), spec, o)
	_, errs["Exact"] = check.Exact(t.Context(), spec, o)
	_, errs["Prove"] = check.Prove(t.Context(), spec, o)
	_, errs["DecideUpTo"] = check.DecideUpTo(t.Context(), spec, o, 4)
	_, errs["Analyze"] = check.Analyze(t.Context(), spec, o, "")
	_, errs["Export"] = check.Export(spec, o)
	for name, err := range errs {
		if err == nil || !strings.Contains(err.Error(), "Options.Graph") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
