package design_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/certificate"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/internal/work/progress"
)

func quickSearch(model automaton.Model, states ...int) design.SearchOptions {
	o := design.SearchDefaults()
	o.States = states
	o.Model = model
	o.N = big.NewInt(60_000) // beyond a census, which would take most of the time
	o.P = 0.8
	o.Effort = 0.02
	o.Trials = 20
	return o
}

func TestSearchReturnsTablesThatWork(t *testing.T) {
	spectest.Slow(t)
	for _, model := range spectest.Models {
		t.Run(string(model), func(t *testing.T) {
			t.Parallel()
			o := quickSearch(model, 2, 3, 4, 6)
			r := spectest.Must(design.Search(t.Context(), o))(t)
			// Two states cannot amplify a lead. In rounds, three cannot either.
			if want := map[automaton.Model]int{automaton.Async: 1, automaton.Sync: 2}[model]; len(r.NoneFound) != want || len(r.Frontier) != 4-want {
				t.Fatalf("none is found for %v, and the frontier has %d rows", r.NoneFound, len(r.Frontier))
			}
			previous, certified := math.Inf(1), 0
			for _, row := range r.Frontier {
				if row.CallsPerNode >= previous || row.Exhaustive != (row.States <= 3) || !strings.Contains(row.Spec, "# "+r.Command) {
					t.Errorf("after a cost of %g comes %+v", previous, row)
				}
				previous = row.CallsPerNode
				holdAgainstTrials(t, o, row)
				if row.Certificate != nil {
					certified++
					file := spectest.Must(json.Marshal(row.Certificate))(t)
					if !spectest.Must(certificate.Verify(t.Context(), bytes.NewReader(file)))(t).Holds() {
						t.Errorf("the certificate for %d states does not hold", row.States)
					}
				}
			}
			if certified == 0 {
				t.Error("no table has a certificate")
			}
		})
	}
}

// holdAgainstTrials treats a row's spec as a user would.
func holdAgainstTrials(t *testing.T, o design.SearchOptions, row design.FoundTable) {
	spec := spectest.Parse(t, row.Spec)
	c := check.Defaults()
	c.N, c.P, c.Trials, c.Seed = o.N, o.P, o.Trials, o.Seed
	if v := spectest.Must(check.Validate(t.Context(), spec, c))(t); len(v.Diagnostics) > 0 {
		t.Errorf("%v in\n%s", v.Diagnostics, row.Spec)
	}
	again := spectest.Must(check.Simulate(t.Context(), spec, c))(t).Summaries
	if mean := (again[0].Communications.Mean + again[1].Communications.Mean) / 2 / 60_000; math.Abs(mean-row.CallsPerNode) > 1e-9 {
		t.Errorf("simulate gives %g with the same seed, and the search %g", mean, row.CallsPerNode)
	}
	for i, want := range []struct {
		n int64
		p float64
	}{{6000, 0.8}, {60_000, 0.65}, {600_000, 0.8}} {
		got := row.Checks[1+i]
		if got.N.Int64() != want.n || got.P != want.p || got.Seed == o.Seed {
			t.Errorf("check %d is at n = %v, p = %g, with seed %d", i, got.N, got.P, got.Seed)
		}
		c.N, c.P, c.Trials, c.Seed = got.N, got.P, 3, 77
		for _, s := range spectest.Must(check.Simulate(t.Context(), spec, c))(t).Summaries {
			if s.Consensus < s.Trials {
				t.Errorf("at n = %v and p = %g, majority %d fails in\n%s", c.N, c.P, s.Majority, row.Spec)
			}
		}
	}
}

func TestSearchDoesNotDependOnJobs(t *testing.T) {
	spectest.Slow(t)
	t.Parallel()
	run := func(jobs int) string {
		o := quickSearch(automaton.Async, 5)
		o.Jobs = jobs
		return string(spectest.Must(json.Marshal(spectest.Must(design.Search(t.Context(), o))(t)))(t))
	}
	if one, five := run(1), run(5); one != five {
		t.Errorf("one job gives\n%s\nand five\n%s", one, five)
	}
}

// The mean flow likes any lead, but among ten nodes one of two is lost in the noise.
func TestSearchRejectsWhatOnlyTheFlowLikes(t *testing.T) {
	t.Parallel()
	o := quickSearch(automaton.Async, 3)
	o.N, o.P, o.Trials = big.NewInt(100), 0.6, 200
	if r := spectest.Must(design.Search(t.Context(), o))(t); len(r.Frontier) > 0 || r.Rejected == 0 {
		t.Errorf("%d tables were rejected, and the frontier is %+v", r.Rejected, r.Frontier)
	}
}

func TestInterruptedSearchKeepsItsBest(t *testing.T) {
	t.Parallel()
	var meter progress.Meter
	ctx, cancel := context.WithCancel(meter.Watch(t.Context()))
	go func() {
		for ctx.Err() == nil && !strings.Contains(meter.Status(), " states: walk") {
			time.Sleep(time.Millisecond)
		}
		for ctx.Err() == nil && strings.HasPrefix(meter.Status(), "4 states") {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	r, err := design.Search(ctx, quickSearch(automaton.Async, 3, 32))
	if !errors.Is(err, context.Canceled) || !r.Interrupted || len(r.Frontier) != 1 || r.Unconfirmed == nil {
		t.Fatalf("the error is %v, and the result %+v", err, r)
	}
	if r.Unconfirmed.Estimate >= r.Frontier[0].CallsPerNode || !strings.Contains(spectest.Parse(t, r.Unconfirmed.Spec).Description, "not confirmed") {
		t.Errorf("after a cost of %g comes %+v", r.Frontier[0].CallsPerNode, r.Unconfirmed)
	}
}

func TestSearchNamesABadField(t *testing.T) {
	for field, spoil := range map[string]func(*design.SearchOptions){
		"States":  func(o *design.SearchOptions) { o.States = nil },
		"N":       func(o *design.SearchOptions) { o.N = nil },
		"P":       func(o *design.SearchOptions) { o.P = math.NaN() },
		"Model":   func(o *design.SearchOptions) { o.Model = "rounds" },
		"Success": func(o *design.SearchOptions) { o.Success = 99 },
		"Effort":  func(o *design.SearchOptions) { o.Effort = -1 },
	} {
		o := design.SearchDefaults()
		spoil(&o)
		if r, err := design.Search(t.Context(), o); r != nil || err == nil || !strings.Contains(err.Error(), "Options."+field+" ") {
			t.Errorf("a bad %s gives %v", field, err)
		}
	}
}
