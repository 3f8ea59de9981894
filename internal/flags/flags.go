// Package flags turns flags, as people type them, into options. The command line and the playground share it.
package flags

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
)

// Given is the flags that a user gave, by their names without dashes.
type Given interface {
	IsSet(name string) bool
	String(name string) string
	StringSlice(name string) []string
	Bool(name string) bool
}

// Reader keeps the first error, so that flags can be read in a row.
type Reader struct {
	Given
	Err error
}

// Refuse keeps an error, unless there is one already.
func (r *Reader) Refuse(err error) {
	if r.Err == nil {
		r.Err = err
	}
}

// Read stores a flag's value, if the flag is given.
func Read[T any](r *Reader, name string, into *T, parse func(string) (T, error)) {
	if r.Err != nil || !r.IsSet(name) {
		return
	}
	var err error
	if *into, err = parse(strings.TrimSpace(r.String(name))); err != nil {
		r.Err = fmt.Errorf("--%s %s: %w", name, r.String(name), err)
	}
}

// OneOf returns a reader of one of some words.
func OneOf[T ~string](options ...string) func(string) (T, error) {
	return func(s string) (T, error) {
		s = strings.ToLower(s)
		if !slices.Contains(options, s) {
			return "", errors.New("there is no such choice; " + words.Suggest(s, options))
		}
		return T(s), nil
	}
}

func parseMajority(s string) ([]int, error) {
	bits, ok := map[string][]int{"0": {0}, "1": {1}, "both": {0, 1}}[strings.ToLower(s)]
	if !ok {
		return nil, errors.New("write 0, 1 or both")
	}
	return bits, nil
}

// MostJobs is above the CPUs of any one machine, so a larger number is a slip.
const MostJobs = 4096

// Common reads the shared flags but --n, --p and --set, which a sweep
// reads as lists.
func Common(r *Reader) check.Options {
	o := check.Defaults()
	Read(r, "ones", &o.Ones, Whole)
	Read(r, "majority", &o.Majorities, parseMajority)
	Read(r, "eps", &o.Eps, Positive)
	Read(r, "model", &o.Model, OneOf[automaton.Model]("async", "sync"))
	Read(r, "delta", &o.Delta, Positive)
	Read(r, "effort", &o.Effort, Positive)
	Read(r, "trials", &o.Trials, WholeIn[int](0, math.MaxInt32))
	Read(r, "seed", &o.Seed, WholeIn[uint64](0, math.MaxUint64))
	Read(r, "jobs", &o.Jobs, WholeIn[int](1, MostJobs))
	Read(r, "engine", &o.Engine, OneOf[sim.Engine]("auto", "nodes", "counts", "fluid"))
	Read(r, "max-time", &o.MaxTime, Positive)
	Read(r, limit.States.Flag, &o.MaxStates, WholeIn[uint64](1, math.MaxUint64))
	Read(r, limit.Steps.Flag, &o.MaxSteps, WholeIn[uint64](1, limit.Steps.Ceiling))
	Read(r, limit.Sets.Flag, &o.MaxSetSizes, WholeIn[uint64](1, limit.Sets.Ceiling))
	Read(r, limit.Live.Flag, &o.MaxLiveStates, WholeIn[uint64](1, limit.Live.Ceiling))
	Read(r, limit.Configurations.Flag, &o.MaxConfigurations, WholeIn[int](1, limit.Configurations.Ceiling))
	o.Preset = r.String("preset")
	o.Full = r.Bool("full")
	o.Lead = strings.TrimSpace(r.String("lead"))
	o.Set = map[string]string{}
	for _, assignment := range r.StringSlice("set") {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			r.Refuse(fmt.Errorf("--set %s: write name=value", assignment))
		}
		o.Set[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	if r.IsSet("lead") && (r.IsSet("p") || o.Lead == "") {
		r.Refuse(errors.New("--lead takes an expression in n, and replaces --p; give one or the other"))
	}
	if r.IsSet("ones") && (r.IsSet("p") || r.IsSet("majority")) {
		r.Refuse(errors.New("--ones replaces --p and --majority; give one or the other"))
	}
	return o
}

// Options reads the flags of a command about one n and one input.
func Options(given Given) (check.Options, error) {
	r := &Reader{Given: given}
	o := Common(r)
	// In a sweep, a comma in these separates values.
	o.Lead = AsExpression(o.Lead)
	for name, value := range o.Set {
		o.Set[name] = AsExpression(value)
	}
	Read(r, "n", &o.N, Whole)
	// The floats serve the checks of range, and the fractions all else.
	Read(r, "p", &o.P, Real)
	Read(r, "p", &o.ExactP, Rat)
	Read(r, "eps", &o.ExactEps, Rat)
	return o, r.Err
}
