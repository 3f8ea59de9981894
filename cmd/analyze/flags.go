package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
)

func text(name, byDefault, usage string) []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: name, DefaultText: byDefault, Usage: usage}}
}

func toggle(name, usage string) []cli.Flag {
	return []cli.Flag{&cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}}
}

func limitFlag(l limit.Limit) []cli.Flag {
	return text(l.Flag, numeral.Int(l.Default), "allow `N` "+l.What)
}

// formatFlag takes the first format as the default, and refuses any other.
func formatFlag(formats ...string) []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: "format", Value: formats[0], Usage: "the output's `FORMAT`: " + words.Join(formats, "or"),
		Action: func(_ *cli.Context, format string) error {
			if !slices.Contains(formats, format) {
				return fmt.Errorf("--format cannot be %s here; %s", format, words.Suggest(format, formats))
			}
			return nil
		}}}
}

func outputFlag(usage string) []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: usage, TakesFile: true}}
}

func sweepOutputFlag() []cli.Flag {
	return []cli.Flag{&cli.StringSliceFlag{Name: "output", Aliases: []string{"o"}, TakesFile: true, Usage: "also write `FILE`: .csv, .jsonl, .json, .svg, .pdf or .html; - is CSV on standard output"}}
}

// withoutTrials is sharedFlags for a command that neither simulates nor bounds.
func withoutTrials(unused ...string) []cli.Flag {
	return sharedFlags(append(unused, "delta", "effort", "trials", "seed", "jobs", "engine", "max-time", limit.Live.Flag)...)
}

// sharedFlags are taken by every command that reads a spec, so that one set of
// flags serves them all. Its help hides those that a command has no use for.
func sharedFlags(unused ...string) []cli.Flag {
	flags := slices.Concat(
		text("n", "100000", "`N` nodes, as in 1e9, 2^40 or 1,000,000"),
		text("p", "0.7", "the majority's `SHARE`, as in 0.6 or 60%"),
		text("lead", "", "instead of --p: the majority has `EXPR` more nodes, as in 1 or 'sqrt(n * ln(n))'"),
		text("ones", "", "exactly `K` nodes start with bit 1, instead of --p and --majority"),
		text("majority", "both; for exact and export, 1", "the majority `BIT`: 0, 1 or both"),
		text("eps", "min(p − ½, 1 − p)", "the `MARGIN` that a spec's expressions read as eps"),
		text("model", "the spec's", "the `MODEL`: async or sync"),
		text("preset", "", "use the spec's preset `NAME`"),
		[]cli.Flag{&cli.StringSliceFlag{Name: "set", Usage: "give a param another expression, as `NAME=VALUE`"}},
		text("delta", "0.01", "the `PROBABILITY` with which a proved bound may fail"),
		text("effort", "1", "allow proofs `K` times the default work"),
		text("trials", "20", "`N` trials for each majority; 0 skips simulation"),
		text("seed", "1", "the `SEED` of the trials"),
		text("jobs", "one a CPU", "run `N` trials at once; results do not depend on it"),
		text("engine", "auto", "the `ENGINE`: auto, nodes, counts, or fluid, which is approximate"),
		text("max-time", "by n and the spec", "end a trial at time `T`: rings per node, or rounds"),
		limitFlag(limit.States), limitFlag(limit.Steps), limitFlag(limit.Sets), limitFlag(limit.Live),
		[]cli.Flag{&cli.BoolFlag{Name: "full", Usage: "list states by name, however many", DisableDefaultText: true, Hidden: slices.Contains(unused, "full")}},
	)
	for _, f := range flags {
		if f, ok := f.(*cli.StringFlag); ok {
			f.Hidden = slices.Contains(unused, f.Name)
		}
	}
	return flags
}

// flagReader keeps the first error, so that flags can be read in a row.
type flagReader struct {
	*cli.Context
	err error
}

// refuse keeps an error, unless there is one already.
func (r *flagReader) refuse(err error) {
	if r.err == nil {
		r.err = err
	}
}

// read stores a flag's value, if the flag is given.
func read[T any](r *flagReader, name string, into *T, parse func(string) (T, error)) {
	if r.err != nil || !r.IsSet(name) {
		return
	}
	var err error
	if *into, err = parse(strings.TrimSpace(r.String(name))); err != nil {
		r.err = fmt.Errorf("--%s %s: %w", name, r.String(name), err)
	}
}

func oneOf[T ~string](options ...string) func(string) (T, error) {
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

// mostJobs is above the CPUs of any one machine, so a larger number is a slip.
const mostJobs = 4096

// commonOptions reads the shared flags but --n, --p and --set, which a sweep
// reads as lists.
func commonOptions(r *flagReader) check.Options {
	o := check.Defaults()
	read(r, "ones", &o.Ones, parseWhole)
	read(r, "majority", &o.Majorities, parseMajority)
	read(r, "eps", &o.Eps, parsePositive)
	read(r, "model", &o.Model, oneOf[automaton.Model]("async", "sync"))
	read(r, "delta", &o.Delta, parsePositive)
	read(r, "effort", &o.Effort, parsePositive)
	read(r, "trials", &o.Trials, wholeIn[int](0, math.MaxInt32))
	read(r, "seed", &o.Seed, wholeIn[uint64](0, math.MaxUint64))
	read(r, "jobs", &o.Jobs, wholeIn[int](1, mostJobs))
	read(r, "engine", &o.Engine, oneOf[sim.Engine]("auto", "nodes", "counts", "fluid"))
	read(r, "max-time", &o.MaxTime, parsePositive)
	read(r, limit.States.Flag, &o.MaxStates, wholeIn[uint64](1, math.MaxUint64))
	read(r, limit.Steps.Flag, &o.MaxSteps, wholeIn[uint64](1, limit.Steps.Ceiling))
	read(r, limit.Sets.Flag, &o.MaxSetSizes, wholeIn[uint64](1, limit.Sets.Ceiling))
	read(r, limit.Live.Flag, &o.MaxLiveStates, wholeIn[uint64](1, limit.Live.Ceiling))
	read(r, limit.Configurations.Flag, &o.MaxConfigurations, wholeIn[int](1, limit.Configurations.Ceiling))
	o.Preset = r.String("preset")
	o.Full = r.Bool("full")
	o.Lead = strings.TrimSpace(r.String("lead"))
	o.Set = map[string]string{}
	for _, assignment := range r.StringSlice("set") {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			r.refuse(fmt.Errorf("--set %s: write name=value", assignment))
		}
		o.Set[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	if r.IsSet("lead") && (r.IsSet("p") || o.Lead == "") {
		r.refuse(errors.New("--lead takes an expression in n, and replaces --p; give one or the other"))
	}
	if r.IsSet("ones") && (r.IsSet("p") || r.IsSet("majority")) {
		r.refuse(errors.New("--ones replaces --p and --majority; give one or the other"))
	}
	return o
}

func options(c *cli.Context) (check.Options, error) {
	r := &flagReader{Context: c}
	o := commonOptions(r)
	read(r, "n", &o.N, parseWhole)
	// The floats serve the checks of range, and the fractions all else.
	read(r, "p", &o.P, parseReal)
	read(r, "p", &o.ExactP, parseRat)
	read(r, "eps", &o.ExactEps, parseRat)
	return o, r.err
}
