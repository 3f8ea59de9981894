package sweep_test

import (
	"bytes"
	"math/big"
	"reflect"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
	"github.com/popbound/popbound/sweep"
)

// Shards of one identity are merged, so an option must either change the identity or change no record.
// A new field of check.Options fails this test until it has a line here.
func TestOptionsChangeTheIdentityOrNothing(t *testing.T) {
	type options = check.Options
	ring := spectest.Must(sim.LoadGraph("ring"))(t)
	changes := map[string]func(*options){
		"N": func(o *options) { o.N = big.NewInt(7) }, "P": func(o *options) { o.P = 0.9 },
		"ExactP": func(o *options) { o.ExactP = big.NewRat(9, 10) }, "ExactEps": func(o *options) { o.ExactEps = big.NewRat(1, 9) },
		"Majorities": func(o *options) { o.Majorities = []int{1, 0} }, "Ones": func(o *options) { o.Ones = big.NewInt(3) },
		"Lead": func(o *options) { o.Lead = "2" }, "Eps": func(o *options) { o.Eps = 0.1 }, "Model": func(o *options) { o.Model = "async" },
		"Set": func(o *options) { o.Set = map[string]string{"L": "2"} }, "Delta": func(o *options) { o.Delta = 0.1 },
		"Effort": func(o *options) { o.Effort = 0.002 }, "Trials": func(o *options) { o.Trials = 1 }, "Seed": func(o *options) { o.Seed = 2 },
		"TrialBudget": func(o *options) { o.TrialBudget = true },
		"Engine":      func(o *options) { o.Engine = sim.Counts }, "Graph": func(o *options) { o.Graph = ring },
		"Jobs": func(o *options) { o.Jobs = 3 }, "MaxTime": func(o *options) { o.MaxTime = 1 }, "MaxStates": func(o *options) { o.MaxStates = 99 },
		"MaxSteps": func(o *options) { o.MaxSteps = 9999 }, "MaxSetSizes": func(o *options) { o.MaxSetSizes = 99 },
		"MaxLiveStates": func(o *options) { o.MaxLiveStates = 99 }, "MaxConfigurations": func(o *options) { o.MaxConfigurations = 1 },
		"StopAtConsensus": func(o *options) { o.StopAtConsensus = true }, "Full": func(o *options) { o.Full = true },
		"Trace": func(o *options) { o.Trace = true }, "Rules": func(o *options) { o.Rules = true }, "Details": func(o *options) { o.Details = true },
		"Progress": func(o *options) { o.Progress = func(check.Progress) {} }, "Proved": func(o *options) { o.Proved = func(*check.Result) {} },
		"Analysed": func(o *options) { o.Analysed = func(*check.Result) {} },
		// These need a spec or a network to match. The first two are among the flags, and no record keeps the others.
		"Preset": nil, "Placement": nil, "TraceBy": nil, "Picture": nil,
	}
	run := func(change func(*options)) (identity string, file []byte) {
		o := check.Defaults()
		o.Trials, o.Effort = 2, 0.001
		change(&o)
		g := sweep.Grid{Specs: []*specs.Spec{spectest.Load(t, "four-state")}, N: []*big.Int{big.NewInt(300)}, P: []float64{0.7}, Options: o}
		records := spectest.Must(spectest.Must(sweep.NewPlan(g))(t).Run(t.Context(), sweep.Shard{}, "", nil))(t)
		var b bytes.Buffer
		if err := sweep.WriteJSONL(&b, records...); err != nil {
			t.Fatal(err)
		}
		return records[0].Sweep, b.Bytes()
	}
	plainIdentity, plainFile := run(func(*options) {})
	for field := range reflect.TypeFor[options]().Fields() {
		change, isListed := changes[field.Name]
		if field.IsExported() && !isListed {
			t.Errorf("%s is not tested", field.Name)
		}
		if change == nil {
			continue
		}
		identity, file := run(change)
		if identity == plainIdentity && (field.Name == "StopAtConsensus" || !bytes.Equal(file, plainFile)) {
			t.Errorf("%s changes the records, but not the identity", field.Name)
		}
	}
}
