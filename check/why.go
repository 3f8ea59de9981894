package check

import (
	"context"
	"fmt"

	"golang.org/x/text/unicode/norm"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/ruletext"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Maker is a rule that could lead to a state that is not reachable.
type Maker struct {
	Line int    `json:"line"`
	Role string `json:"role,omitempty"`
	Rule string `json:"rule"`
	// Lacks says why it does not.
	Lacks string `json:"lacks"`
}

// inquiry is a question about the states that fit a pattern.
type inquiry struct {
	ruletext.Inquiry
	spec    *specs.Spec
	pattern string
}

func newInquiry(spec *specs.Spec, a automaton.Automaton, pattern string) (q *inquiry, err error) {
	q = &inquiry{spec: spec, pattern: norm.NFC.String(pattern)}
	if s, err := a.Lookup(q.pattern); err == nil {
		q.pattern = a.Name(s)
	}
	q.Inquiry, err = a.(ruletext.Rules).Inquire(q.pattern)
	return q, err
}

func (q *inquiry) answer(ctx context.Context, j *job, r *reach.Analysis) (*Witness, error) {
	var w *Witness
	for f := range r.States() {
		if !q.Fits(f.State) {
			continue
		}
		if w == nil {
			w = witness(r, f.State)
		}
		w.Fitting++
	}
	if w != nil {
		if q.pattern != w.State {
			w.Pattern = q.pattern
		}
		return w, nil
	}
	// Following the rules slows the analysis, so only a second one does it.
	stepper := lazy.NewStepper(r.Automaton())
	if _, err := j.analyze(ctx, func(s automaton.State, side automaton.Side, partner automaton.State) {
		for _, toss := range stepper.Tosses(s, side, partner) {
			q.Visit(s, side, partner, toss.ID)
		}
	}); err != nil {
		return nil, fmt.Errorf("%s is not reachable, and while finding why: %w", q.pattern, err)
	}
	w = &Witness{State: q.pattern, StuckFor: []int{}, Origin: Steps{}, Flip: Steps{}, IdlePath: Steps{}}
	for _, m := range q.Makers(func(yield func(automaton.State) bool) {
		for f := range r.States() {
			if !yield(f.State) {
				return
			}
		}
	}) {
		rule := q.spec.Rules[m.Rule]
		if w.Makers = append(w.Makers, Maker{Line: rule.Line, Rule: rule.Text, Lacks: m.Lacks}); !q.spec.IsTable() {
			w.Makers[len(w.Makers)-1].Role = q.spec.Roles[rule.Role].Name
		}
	}
	return w, nil
}
