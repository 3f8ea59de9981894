package check_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/work/progress"
)

// impatient calls stop whenever the work looks into its context, as it does for each report.
type impatient struct {
	context.Context
	stop func()
}

func (c impatient) Value(key any) any {
	c.stop()
	return c.Context.Value(key)
}

func TestInterruptKeepsTheEnvelopeSoFar(t *testing.T) {
	t.Parallel()
	var meter progress.Meter
	ctx, cancel := context.WithCancel(meter.Watch(t.Context()))
	defer cancel()
	atTheTube := func() {
		if strings.Contains(meter.Status(), "the tube") {
			cancel()
		}
	}
	o := check.Defaults()
	o.N, o.P, o.Majorities, o.Trials, o.Effort = big.NewInt(1e6), 0.51, []int{1}, 0, 0.1
	r, err := check.Run(impatient{ctx, atTheTube}, spectest.Load(t, "three-state"), o)
	if !errors.Is(err, context.Canceled) || len(r.Envelopes) != 1 || r.Envelopes[0].Ended != "it was interrupted" {
		t.Fatalf("got %v and %+v", err, r.Envelopes)
	}
	var file bytes.Buffer
	if err := r.Certificate.Write(&file); err != nil {
		t.Fatal(err)
	}
	if verified := spectest.Must(certificate.Verify(t.Context(), &file))(t); !verified.Holds() {
		t.Errorf("%+v", verified.Claims)
	}
}

// What Proved gets is the result without trials, and it leaves the final one as it is.
func TestProvedComesBeforeTheTrials(t *testing.T) {
	t.Parallel()
	spec := spectest.Load(t, "three-state")
	o := check.Defaults()
	o.N, o.Trials = big.NewInt(30), 3
	asJSON := func(r *check.Result) string {
		copied := *r
		copied.Flags.Trials = 0
		return string(spectest.Must(json.Marshal(copied))(t))
	}
	run := func(o check.Options) string { return asJSON(spectest.Must(check.Run(t.Context(), spec, o))(t)) }
	final := run(o)
	untried := o
	untried.Trials = 0

	var early []string
	o.Proved = func(r *check.Result) { early = append(early, asJSON(r)) }
	if run(o) != final {
		t.Error("Proved changes the result")
	}
	if len(early) != 1 || early[0] != run(untried) {
		t.Errorf("Proved got %q", early)
	}
}
