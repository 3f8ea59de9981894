package check

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/reach"
	"github.com/popbound/popbound/specs"
)

// Validation is what [Validate] found in one spec.
type Validation struct {
	Header
	// Diagnostics has errors, failed expectations and warnings, in file order.
	Diagnostics specs.Diagnostics `json:"diagnostics"`
}

// Validate checks a spec and its expectations, without simulation. Faults of
// the spec are part of the result, not an error.
func Validate(ctx context.Context, spec *specs.Spec, o Options) (*Validation, error) {
	v := &Validation{Header: Header{Format: Format, Spec: SpecInfo{Name: spec.Name, Hash: spec.Hash}}, Diagnostics: specs.Diagnostics{}}
	j, err := newJob(spec, o)
	if err == nil {
		v.Header = j.Header
		err = j.validate(ctx, v)
	}
	if err != nil && !errors.As(err, &v.Diagnostics) {
		return nil, err
	}
	slices.SortStableFunc(v.Diagnostics, func(a, b specs.Diagnostic) int { return cmp.Or(a.Line-b.Line, a.Column-b.Column) })
	return v, nil
}

func (j *job) validate(ctx context.Context, v *Validation) (err error) {
	spec := j.protocol.Spec
	l := &linter{spec: spec, family: j.protocol.Family, fired: make([]bool, len(spec.Rules)), hiddenBy: make([]int, len(spec.Rules))}
	l.r, err = j.analyze(ctx, func(s automaton.State, side automaton.Side, partner automaton.State) {
		matching := j.protocol.Matching(s, side, partner)
		for i, rule := range matching {
			if l.fired[rule] = l.fired[rule] || i == 0; i > 0 {
				l.hiddenBy[rule] = matching[0] + 1
			}
		}
	})
	if err != nil {
		return err
	}
	l.theory = bounds.Classify(l.family, l.r)
	unmet, err := j.unmet(l.r, l.theory)
	for _, check := range lints {
		check(l)
	}
	v.Diagnostics = slices.Concat(v.Diagnostics, unmet, l.warnings)
	if v.Diagnostics == nil {
		v.Diagnostics = specs.Diagnostics{}
	}
	return err
}

// linter holds what the warnings look at.
type linter struct {
	spec   *specs.Spec
	family automaton.Family
	r      *reach.Analysis
	theory bounds.Theory
	// By rule: whether it ever applies, and an earlier rule that takes its
	// events, plus one.
	fired    []bool
	hiddenBy []int
	warnings specs.Diagnostics
}

func (l *linter) warn(at specs.Place, name, message string, notes ...string) {
	if !slices.Contains(l.spec.Ignore, name) {
		d := at.Diagnose(specs.Warning, name, message)
		d.Notes = notes
		l.warnings = append(l.warnings, d)
	}
}
