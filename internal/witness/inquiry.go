package witness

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

// Inquiry is a question about the states that fit a pattern.
type Inquiry struct {
	rules   ruletext.Inquiry
	spec    *specs.Spec
	pattern string
}

// NewInquiry reads a pattern: a state's name, a role, or some fields. a is built from spec.
func NewInquiry(spec *specs.Spec, a automaton.Automaton, pattern string) (*Inquiry, error) {
	pattern = norm.NFC.String(pattern)
	if s, err := a.Lookup(pattern); err == nil {
		pattern = a.Name(s)
	}
	rules, err := a.(ruletext.Rules).Inquire(pattern)
	if err != nil {
		return nil, err
	}
	return &Inquiry{rules: rules, spec: spec, pattern: pattern}, nil
}

// Answer returns the witness of the first reachable state that fits. If there is none it says why,
// from a second analysis under the same limits: following the rules would slow the first.
func (q *Inquiry) Answer(ctx context.Context, r *reach.Analysis, limits reach.Options) (*Witness, error) {
	if w := q.firstFitting(r); w != nil {
		return w, nil
	}
	stepper := lazy.NewStepper(r.Automaton())
	limits.Visit = func(s automaton.State, side automaton.Side, partner automaton.State) {
		for _, toss := range stepper.Tosses(s, side, partner) {
			q.rules.Visit(s, side, partner, toss.ID)
		}
	}
	if _, err := reach.Analyze(ctx, r.Automaton(), limits); err != nil {
		return nil, fmt.Errorf("%s is not reachable, and while finding why: %w", q.pattern, err)
	}
	return &Witness{State: q.pattern, Makers: q.makers(r), StuckFor: []int{}, Origin: Steps{}, Flip: Steps{}, IdlePath: Steps{}}, nil
}

// firstFitting returns nil if no reachable state fits.
func (q *Inquiry) firstFitting(r *reach.Analysis) *Witness {
	var w *Witness
	for f := range r.States() {
		if !q.rules.Fits(f.State) {
			continue
		}
		if w == nil {
			w = Of(r, f.State)
		}
		w.Fitting++
	}
	if w != nil && w.State != q.pattern {
		w.Pattern = q.pattern
	}
	return w
}

func (q *Inquiry) makers(r *reach.Analysis) (makers []Maker) {
	reachable := func(yield func(automaton.State) bool) {
		for f := range r.States() {
			if !yield(f.State) {
				return
			}
		}
	}
	for _, m := range q.rules.Makers(reachable) {
		rule := q.spec.Rules[m.Rule]
		maker := Maker{Line: rule.Line, Rule: rule.Text, Lacks: m.Lacks}
		if !q.spec.IsTable() {
			maker.Role = q.spec.Roles[rule.Role].Name
		}
		makers = append(makers, maker)
	}
	return makers
}
