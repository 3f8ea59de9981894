package check

import (
	"fmt"

	"github.com/popbound/popbound/check/internal/input"
	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/specs"
)

// Export returns a spec at one input, for package export to write. That is the
// input of the last of Options.Majorities.
func Export(spec *specs.Spec, o Options) (*export.Problem, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return nil, err
	}
	a, err := j.protocol.Automaton()
	if err != nil {
		return nil, err
	}
	n, ones := input.Population(j.inputs[len(j.inputs)-1])
	return &export.Problem{Automaton: a, Title: fmt.Sprintf("%s (SHA-256 %.12s)", spec.Name, spec.Hash), N: n, Ones: ones, MaxTime: j.Flags.MaxTime}, nil
}
