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
	Line  int
	Role  string
	Rule  string
	Lacks string
}

// Answer is what an Inquiry finds.
type Answer struct {
	// Pattern is the one asked about, with a state's name as the automaton spells it.
	Pattern string
	// Fitting counts the reachable states that fit. If there are some, First is the first; if not, Makers says why.
	Fitting int
	First   automaton.State
	Makers  []Maker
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

// Answer looks among the reachable states. If none fits it finds out why, from a second
// analysis under the same limits: following the rules would slow the first.
func (q *Inquiry) Answer(ctx context.Context, r *reach.Analysis, limits reach.Options) (Answer, error) {
	answer := Answer{Pattern: q.pattern}
	for f := range r.States() {
		if !q.rules.Fits(f.State) {
			continue
		}
		if answer.Fitting == 0 {
			answer.First = f.State
		}
		answer.Fitting++
	}
	if answer.Fitting > 0 {
		return answer, nil
	}
	stepper := lazy.NewStepper(r.Automaton())
	limits.Visit = func(s automaton.State, side automaton.Side, partner automaton.State) {
		for _, toss := range stepper.Tosses(s, side, partner) {
			q.rules.Visit(s, side, partner, toss.ID)
		}
	}
	if _, err := reach.Analyze(ctx, r.Automaton(), limits); err != nil {
		return Answer{}, fmt.Errorf("%s is not reachable, and while finding why: %w", q.pattern, err)
	}
	answer.Makers = q.makers(r)
	return answer, nil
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
