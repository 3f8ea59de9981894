package flags

import (
	"reflect"
	"slices"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
)

// commandLine is the flags among some words.
type commandLine []string

func (c commandLine) IsSet(name string) bool { return slices.Contains(c, "--"+name) }
func (c commandLine) Bool(name string) bool  { return c.IsSet(name) }

func (c commandLine) String(name string) string {
	return append(c.StringSlice(name), "")[0]
}

func (c commandLine) StringSlice(name string) (values []string) {
	for i, word := range c {
		if word == "--"+name && i+1 < len(c) {
			values = append(values, c[i+1])
		}
	}
	return values
}

// Each flag that can change a result must come back from the result's header, through the command that reproduces it.
func TestFlagsSurviveARoundTrip(t *testing.T) {
	examples := map[string]string{
		"n": "2^70", "p": "0.70000000000000000001", "lead": "sqrt(n)", "ones": "7", "majority": "0", "eps": "1/22", "model": "sync", "preset": "large",
		"set": "M=9", "delta": "1e-9", "effort": "0.5", "trials": "0", "seed": "0", "engine": "fluid", "max-time": "1e7",
		"max-states": "99", "max-steps": "99", "max-set-sizes": "99", "max-live-states": "99",
	}
	spec := spectest.Parse(t, "params: {M: 1}\npresets: {large: {M: 2}}\nstates: {A: {belief: 0}, B: {belief: 1}}\ninitial: {0: A, 1: B}\ninteractions: [A + B -> B + B]")
	describe := func(words commandLine) check.Header {
		return spectest.Must(check.Describe(spec, spectest.Must(Options(words))(t)))(t)
	}
	for _, f := range Table {
		if f.write == nil || !f.IsShared {
			continue
		}
		first := describe(commandLine{"--" + f.Name, examples[f.Name]})
		if reflect.DeepEqual(first, describe(nil)) {
			t.Errorf("--%s is not in the header of a result", f.Name)
		}
		again := describe(Arguments(first.Flags.Options(), nil))
		again.Flags.EpsGiven = first.Flags.EpsGiven // the command spells the default out
		if !reflect.DeepEqual(first.Flags, again.Flags) {
			t.Errorf("--%s: %+v comes back as %+v", f.Name, first.Flags, again.Flags)
		}
	}
}
