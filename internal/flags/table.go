package flags

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
)

// Kind says what follows a flag.
type Kind int

const (
	// Value flags take one value.
	Value Kind = iota
	// Switch flags take none.
	Switch
	// List flags may be repeated, with one value each time.
	List
)

// Flag is a row of [Table].
type Flag struct {
	Name string
	Kind Kind
	// Default and Usage are for the help. Backticks in Usage mark the name of the value.
	Default, Usage string
	// IsShared is set if every command that reads a spec takes the flag.
	IsShared bool

	// read stores the flag's value, if it is given.
	read func(*Reader, *check.Options)
	// write returns the values that give the option again, and none if the flag can be left
	// out. It is nil for a flag that cannot change a result.
	write func(check.Options) []string
}

// options is short for the rows below.
type options = check.Options

// Table has a row for each flag that sets a field of [check.Options], in the order of the help.
// It drives the help, the parsing, the commands that reproduce a result, and a sweep's identity.
var Table = []Flag{
	valued("n", "100000", "`N` nodes, as in 1e9, 2^40 or 1,000,000", Whole, func(o *options) **big.Int { return &o.N }),
	exact("p", "0.7", "the `SHARE` of the nodes that start with the majority's bit, as in 0.6 or 60%", Real, func(o *options) (*float64, **big.Rat) { return &o.P, &o.ExactP }),
	valued("lead", "", "instead of --p: the majority has `EXPR` more nodes, as in 1 or 'sqrt(n * ln(n))'", expression, func(o *options) *string { return &o.Lead }),
	valued("ones", "", "exactly `K` nodes start with bit 1, instead of --p and --majority", Whole, func(o *options) **big.Int { return &o.Ones }),
	{Name: "majority", Default: "both; for exact and export, 1", Usage: "the majority `BIT`: 0, 1 or both", IsShared: true, read: readMajority, write: writeMajority},
	exact("eps", "min(p − ½, 1 − p)", "the `MARGIN` by which a spec may assume that p exceeds ½; its expressions read it as eps", Positive, func(o *options) (*float64, **big.Rat) { return &o.Eps, &o.ExactEps }),
	valued("model", "the spec's", "the `MODEL`: async or sync", OneOf[automaton.Model]("async", "sync"), func(o *options) *automaton.Model { return &o.Model }),
	valued("preset", "", "use the spec's preset `NAME`", verbatim, func(o *options) *string { return &o.Preset }),
	{Name: "set", Kind: List, Usage: "give a param another expression, as `NAME=VALUE`", IsShared: true, read: readParams, write: writeParams},
	valued("delta", "0.01", "the `PROBABILITY` with which a proved bound may fail", Positive, func(o *options) *float64 { return &o.Delta }),
	valued("effort", "1", "let the proofs take `K` times the default work", Positive, func(o *options) *float64 { return &o.Effort }).omittingDefault(),
	valued("trials", "20; check and report run fewer if they are slow, except for JSON", "`N` trials for each majority; 0 skips simulation", WholeIn[int](0, math.MaxInt32), func(o *options) *int { return &o.Trials }).
		writtenAs(writeTrials),
	valued("seed", "1", "the `SEED` of the trials", WholeIn[uint64](0, math.MaxUint64), func(o *options) *uint64 { return &o.Seed }).
		writtenAs(func(o options) []string { return []string{fmt.Sprint(o.Seed)} }),
	valued("jobs", "one a CPU", "run `N` trials at once; results do not depend on it", WholeIn[int](1, MaxJobs), func(o *options) *int { return &o.Jobs }).writtenAs(nil),
	valued("engine", "auto", "the `ENGINE`: auto, nodes, counts, or fluid, which is approximate",
		OneOf[sim.Engine]("auto", "nodes", "counts", "fluid"), func(o *options) *sim.Engine { return &o.Engine }).omittingDefault(),
	valued("max-time", "by n and the spec", "end a trial at parallel time `T`, or after T rounds if sync", Positive, func(o *options) *float64 { return &o.MaxTime }),
	limited(limit.States, math.MaxUint64, func(o *options) *uint64 { return &o.MaxStates }),
	limited(limit.Steps, limit.Steps.Ceiling, func(o *options) *uint64 { return &o.MaxSteps }),
	limited(limit.Sets, limit.Sets.Ceiling, func(o *options) *uint64 { return &o.MaxSetSizes }),
	limited(limit.Live, limit.Live.Ceiling, func(o *options) *uint64 { return &o.MaxLiveStates }),
	toggled("full", "list states by name, however many", func(o *options) *bool { return &o.Full }).writtenAs(nil),

	limited(limit.Configurations, limit.Configurations.Ceiling, func(o *options) *int { return &o.MaxConfigurations }).writtenAs(nil).unshared(),
	toggled("stop-at-consensus", "end each trial at consensus, without waiting for the nodes to fall silent", func(o *options) *bool { return &o.StopAtConsensus }).unshared(),
}

// MaxJobs is above the CPUs of any one machine, so a larger number is a slip.
const MaxJobs = 4096

// Named returns a row of the table.
func Named(name string) Flag {
	return Table[slices.IndexFunc(Table, func(f Flag) bool { return f.Name == name })]
}

// valued is a shared flag that sets one field, and is written unless that has its zero value.
func valued[T comparable](name, byDefault, usage string, parse func(string) (T, error), field func(*options) *T) Flag {
	read := func(r *Reader, o *options) { Read(r, name, field(o), parse) }
	write := func(o options) []string {
		var zero T
		if *field(&o) == zero {
			return nil
		}
		return []string{fmt.Sprint(*field(&o))}
	}
	return Flag{Name: name, Default: byDefault, Usage: usage, IsShared: true, read: read, write: write}
}

// exact is a number that is kept as a float, for the checks of its range, and as a fraction, for all else.
func exact(name, byDefault, usage string, parse func(string) (float64, error), fields func(*options) (*float64, **big.Rat)) Flag {
	f := valued(name, byDefault, usage, parse, func(o *options) *float64 {
		rounded, _ := fields(o)
		return rounded
	})
	readRounded, writeRounded := f.read, f.write
	f.read = func(r *Reader, o *options) {
		_, fraction := fields(o)
		readRounded(r, o)
		Read(r, name, fraction, Rat)
	}
	return f.writtenAs(func(o options) []string {
		if _, fraction := fields(&o); *fraction != nil {
			return []string{(*fraction).RatString()}
		}
		return writeRounded(o)
	})
}

func limited[T int | uint64](l limit.Limit, highest uint64, field func(*options) *T) Flag {
	return valued(l.Flag, numeral.Int(l.Default), "allow `N` "+l.What, WholeIn[T](1, highest), field)
}

func toggled(name, usage string, field func(*options) *bool) Flag {
	f := valued(name, "", usage, strconv.ParseBool, field)
	f.Kind = Switch
	f.read = func(r *Reader, o *options) { *field(o) = r.Bool(name) }
	return f
}

func (f Flag) writtenAs(write func(options) []string) Flag {
	f.write = write
	return f
}

// omittingDefault also leaves the flag out if it has the value that the help gives as its default.
func (f Flag) omittingDefault() Flag {
	return f.writtenAs(func(o options) []string {
		return slices.DeleteFunc(f.write(o), func(value string) bool { return value == f.Default })
	})
}

func (f Flag) unshared() Flag {
	f.IsShared = false
	return f
}

func verbatim(s string) (string, error) { return s, nil }

func expression(s string) (string, error) { return AsExpression(s), nil }

func readMajority(r *Reader, o *options) {
	Read(r, "majority", &o.Majorities, func(s string) ([]int, error) {
		bits, ok := map[string][]int{"0": {0}, "1": {1}, "both": {0, 1}}[strings.ToLower(s)]
		if !ok {
			return nil, errors.New("write 0, 1 or both")
		}
		return bits, nil
	})
}

// writeTrials leaves the flag out under a budget, which the flag would lift.
func writeTrials(o options) []string {
	if o.TrialBudget {
		return nil
	}
	return []string{strconv.Itoa(o.Trials)}
}

func writeMajority(o options) []string {
	if len(o.Majorities) != 1 {
		return nil
	}
	return []string{strconv.Itoa(o.Majorities[0])}
}

// Assignments splits the values of a flag such as --set at their equals signs. An error advises the form.
func Assignments(r *Reader, flag, form string, take func(name, value string)) {
	for _, assignment := range r.StringSlice(flag) {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			r.Refuse(&option.ValueError{Flag: flag, Value: assignment, Reason: errors.New("write " + form)})
		}
		take(strings.TrimSpace(name), strings.TrimSpace(value))
	}
}

func readParams(r *Reader, o *options) {
	o.Set = map[string]string{}
	Assignments(r, "set", "name=value", func(name, value string) { o.Set[name] = AsExpression(value) })
}

func writeParams(o options) (assignments []string) {
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		assignments = append(assignments, name+"="+o.Set[name])
	}
	return assignments
}
