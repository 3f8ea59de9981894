package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/specs"
)

// tooLarge says why the browser leaves some work to the command line.
func tooLarge(why string) error { return &Problem{Text: why, TooLarge: true} }

// check does what analyze check does, in stages: the sets, the proofs, the trials and the report.
func (s *exchange) check(ctx context.Context) error {
	s.send(Reply{Command: command(slices.Concat([]string{"check", s.specFile()}, s.given().arguments())...)})
	spec, err := s.spec()
	if err != nil {
		return err
	}
	s.diagnose(nil)
	s.offerControls(spec, nil)
	if err := s.refuseLeftovers(spec); err != nil {
		return err
	}
	o, err := s.options()
	if err != nil {
		return err
	}
	o.Details = true
	o.TrialBudget = !s.given().IsSet("trials")
	header, err := check.Describe(spec, o)
	if err != nil {
		return err
	}
	s.offerControls(spec, header.Params)
	unsimulated := refuseTrials(o, header.Flags.Model)
	if unsimulated != nil {
		o.Trials = 0
	}
	hasSets := false
	o.Progress = s.sayTrials
	o.Analysed = func(r *check.Result) {
		hasSets = true
		s.showSets(r)
	}
	o.Proved = s.showProofs
	r, err := check.Run(limit.InBrowser(ctx), spec, o)
	if err != nil && !hasSets {
		return inBrowser(err)
	}
	if err != nil {
		return err
	}
	s.show(report.OutlineCheck(r))
	s.diagnose(slices.Concat(r.Unmet, r.Warnings))
	s.offer("report.html", func(w io.Writer) error { return report.HTML(w, r) })
	return unsimulated
}

// showSets sends what is known long before a hard proof: the regime, the diagram and the warnings.
func (s *exchange) showSets(r *check.Result) {
	s.show(report.OutlineReach(&check.ReachResult{Header: r.Header, Reach: r.Reach, Diagram: r.Details.Diagram}))
	s.show(report.OutlineCheck(r))
	s.diagnose(r.Warnings)
}

// inBrowser rewords a refusal by one of the limits that limit.InBrowser lowers, since its flag is none of the page's.
func inBrowser(err error) error {
	var refusal *limit.Refusal
	if !errors.As(err, &refusal) {
		return err
	}
	lowered := map[string]limit.Limit{limit.States.Flag: limit.BrowserStates, limit.Steps.Flag: limit.BrowserSteps, limit.Sets.Flag: limit.BrowserSets}
	if l, ok := lowered[refusal.Flag]; ok {
		return tooLarge("This protocol is too large for a browser: " + l.Passed() + ".")
	}
	return err
}

// refuseTrials is nil if a browser may run them.
func refuseTrials(o check.Options, model automaton.Model) error {
	var l limit.Limit
	switch {
	case o.Trials == 0 || o.Engine == sim.Fluid:
		return nil
	case o.Engine == sim.Nodes:
		l = limit.BrowserNodeArray
	case model == automaton.Async:
		l = limit.BrowserAsyncNodes
	default:
		return nil
	}
	if o.N.Cmp(new(big.Int).SetUint64(l.Default)) <= 0 {
		return nil
	}
	return tooLarge("The trials were left out, as they are too large for a browser: " + l.Passed() + ".")
}

// offerControls takes the values of the params, or nil if they are not known yet.
func (s *exchange) offerControls(spec *specs.Spec, values map[string]float64) {
	controls := &Controls{Params: []Param{}, Presets: append([]string{}, spec.Presets()...)}
	for _, name := range spec.Params() {
		param := Param{Name: name}
		if value, known := values[name]; known {
			param.Value = numeral.Round(value, paramDigits)
		}
		controls.Params = append(controls.Params, param)
	}
	s.send(Reply{Controls: controls})
}

// paramDigits fit into a control. The claims state each param in full.
const paramDigits = 6

// showProofs sends what the trials will not take back.
func (s *exchange) showProofs(r *check.Result) {
	s.show(report.OutlineCheck(r))
	s.diagnose(slices.Concat(r.Unmet, r.Warnings))
	if p := r.Proof; p != nil && (p.Result == check.Unknown || p.Ties == check.Unknown) {
		s.send(Reply{Undecided: true})
	}
	if r.Certificate.Claims() > 0 {
		s.offer("certificate.json", r.Certificate.Write)
	}
}

func (s *exchange) offer(name string, write func(io.Writer) error) {
	var text strings.Builder
	if err := write(&text); err != nil {
		s.fail(fmt.Errorf("%s could not be written: %w", name, err))
		return
	}
	s.send(Reply{File: &File{name, text.String()}})
}
