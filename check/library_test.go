package check_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/sim"
)

func TestZeroOptionsDoForEveryInput(t *testing.T) {
	spec := spectest.Load(t, "four-state")
	if r := spectest.Must(check.Prove(t.Context(), spec, check.Options{}))(t); r.Result != check.Correct {
		t.Errorf("Prove says %s", r.Answer)
	}
	if v := spectest.Must(check.DecideUpTo(t.Context(), spec, check.Options{}, 5))(t); !v.CertainWithoutTies || v.UpTo != 5 {
		t.Errorf("DecideUpTo gives %+v", v)
	}
}

func TestVerifyIsDecideUpTo(t *testing.T) {
	v := spectest.Must(check.Verify(t.Context(), spectest.Load(t, "three-state"), quick(), 4))(t)
	if v.UpTo != 4 || v.Counterexample == nil {
		t.Errorf("got %+v", v)
	}
}

func TestMarshalledCertificateVerifies(t *testing.T) {
	r := spectest.Must(check.Prove(t.Context(), spectest.Load(t, "four-state"), check.Options{}))(t)
	for _, c := range []any{r.Certificate, *r.Certificate} {
		text := spectest.Must(json.Marshal(c))(t)
		v := spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(text)))(t)
		if !v.Holds() || len(v.Claims) != 1 {
			t.Errorf("a %T has the claims %+v", c, v.Claims)
		}
	}
}

// cmd/analyze/testdata/option_names.txtar has the other side: the command line names flags.
func TestErrorsNameFields(t *testing.T) {
	type options = check.Options
	spec := spectest.Load(t, "fhpr-polling")
	run := func(o options) error { _, err := check.Run(t.Context(), spec, o); return err }
	exact := func(o options) error { _, err := check.Exact(t.Context(), spec, o); return err }
	prove := func(o options) error { _, err := check.Prove(t.Context(), spec, o); return err }
	upTo := func(o options) error { _, err := check.DecideUpTo(t.Context(), spec, o, 1); return err }
	why := func(o options) error { _, err := check.Analyze(t.Context(), spec, o, "nobody"); return err }
	for _, c := range []struct {
		call        func(options) error
		change      func(*options)
		field, flag string
		overLimit   bool
	}{
		{run, func(o *options) { o.N = nil }, "Options.N must", "--n must", false},
		{run, func(o *options) { o.P = 0.2 }, "Options.Majorities", "60%, and choose the bit with --majority", false},
		{run, func(o *options) { o.ExactEps = big.NewRat(2, 3) }, "Options.Eps", "--eps", false},
		{run, func(o *options) { o.Majorities = []int{2} }, "Options.Majorities", "--majority", false},
		{run, func(o *options) { o.Delta = 2 }, "Options.Delta", "--delta", false},
		{run, func(o *options) { o.Lead = "m" }, "Options.Lead", "--lead m", false},
		{run, func(o *options) { o.Set = map[string]string{spec.Params()[0]: "1 +"} }, "Set ", "--set ", false},
		{run, func(o *options) { o.TraceBy = []string{"nothing"} }, "Options.TraceBy", "--trace-by", false},
		{run, func(o *options) { o.Engine, o.Rules = sim.Fluid, true }, "drop Rules", "drop --rules", false},
		{run, func(o *options) { o.MaxStates = 2 }, "MaxStates is 2", "--max-states is 2", true},
		{run, func(o *options) { o.N = big.NewInt(1e14) }, "Engine = fluid", "--engine fluid", true},
		{exact, func(o *options) { o.MaxConfigurations = 5 }, "MaxConfigurations is 5", "--max-configurations is 5", true},
		{prove, func(o *options) { o.Model = automaton.Sync }, "DecideUpTo", "exact --up-to N", false},
		{upTo, func(*options) {}, "upTo must", "--up-to must", false},
		{why, func(*options) {}, "why:", "--why:", false},
	} {
		o := quick()
		c.change(&o)
		err := c.call(o)
		if err == nil {
			t.Errorf("no error with %s", c.field)
			continue
		}
		if !strings.Contains(err.Error(), c.field) || strings.Contains(err.Error(), "--") {
			t.Errorf("a program reads %q, want %q and no flag", err, c.field)
		}
		if got := option.CommandLine(err); !strings.Contains(got, c.flag) {
			t.Errorf("the command line reads %q, want %q", got, c.flag)
		}
		if errors.Is(err, automaton.ErrLimit) != c.overLimit {
			t.Errorf("%q must wrap ErrLimit: %t", err, c.overLimit)
		}
	}
}
