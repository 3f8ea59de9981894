package check

import (
	"context"
	"errors"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/check/internal/expect"
	"github.com/popbound/popbound/check/internal/lint"
	"github.com/popbound/popbound/prove"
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
	slices.SortStableFunc(v.Diagnostics, lint.InFileOrder)
	return v, nil
}

func (j *job) validate(ctx context.Context, v *Validation) error {
	usage := lint.NewUsage(j.protocol)
	analysis, err := j.analyze(ctx, usage.Visit)
	if err != nil {
		return err
	}
	theory := bounds.Classify(j.protocol.Family, analysis)
	unmet, err := j.unmet(ctx, analysis, theory)
	v.Diagnostics = append(v.Diagnostics, unmet...)
	v.Diagnostics = append(v.Diagnostics, lint.Warnings(usage, analysis, theory)...)
	return err
}

// unmet returns a diagnostic for each expectation of the spec that fails. It is an error if one needs the analysis, and that is nil.
func (j *job) unmet(ctx context.Context, analysis *reach.Analysis, theory bounds.Theory) (specs.Diagnostics, error) {
	facts := expect.Facts{
		Protocol: j.protocol,
		N:        j.Flags.N,
		P:        j.Flags.P,
		Sets:     analysis,
		Theory:   theory,
		Costs:    func() ([]bounds.Cost, error) { return j.cost(ctx, analysis) },
		Proof:    func() (*prove.Proof, string, error) { return j.everyN(ctx, analysis.Automaton()) },
	}
	return facts.Unmet()
}
