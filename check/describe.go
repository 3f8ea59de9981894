package check

import "github.com/popbound/popbound/specs"

// Describe builds a spec, and returns the header that any result for these options has. It proves and
// simulates nothing, so unlike [NewExperiment] it accepts sizes that are beyond the engines.
func Describe(spec *specs.Spec, o Options) (Header, error) {
	j, err := newJob(spec, o)
	if err != nil {
		return Header{}, err
	}
	return j.Header, nil
}
