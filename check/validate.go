package check

import (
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
	slices.SortStableFunc(v.Diagnostics, inFileOrder)
	return v, nil
}

func (j *job) validate(ctx context.Context, v *Validation) error {
	l := newLinter(j.protocol)
	analysis, err := j.analyze(ctx, l.visit)
	if err != nil {
		return err
	}
	theory := bounds.Classify(j.protocol.Family, analysis)
	unmet, err := j.unmet(ctx, analysis, theory)
	v.Diagnostics = append(append(v.Diagnostics, unmet...), l.lint(analysis, theory)...)
	return err
}
