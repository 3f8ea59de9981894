package check

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/popbound/popbound/bounds"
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
	l := newLinter(j.protocol)
	l.r, err = j.analyze(ctx, l.visit)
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
