package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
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
