package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
)

func text(name, byDefault, usage string) []cli.Flag {
	return []cli.Flag{&cli.StringFlag{Name: name, DefaultText: byDefault, Usage: usage}}
}

func toggle(name, usage string) []cli.Flag {
	return []cli.Flag{&cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}}
}

// tableFlags returns rows of the table of flags, by their names.
func tableFlags(names ...string) (rows []cli.Flag) {
	for _, name := range names {
		rows = append(rows, cliFlag(flags.Named(name), false))
	}
	return rows
}

// reworded is a row of the table for a command in which its help differs. An empty text stays as it is.
func reworded(name, byDefault, usage string) []cli.Flag {
	f := flags.Named(name)
	f.Default, f.Usage = cmp.Or(byDefault, f.Default), cmp.Or(usage, f.Usage)
	return []cli.Flag{cliFlag(f, false)}
}

func cliFlag(f flags.Flag, isHidden bool) cli.Flag {
	switch f.Kind {
	case flags.Switch:
		return &cli.BoolFlag{Name: f.Name, Usage: f.Usage, DisableDefaultText: true, Hidden: isHidden}
	case flags.List:
		return &cli.StringSliceFlag{Name: f.Name, Usage: f.Usage, Hidden: isHidden}
	}
	return &cli.StringFlag{Name: f.Name, DefaultText: f.Default, Usage: f.Usage, Hidden: isHidden}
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
func sharedFlags(unused ...string) (shared []cli.Flag) {
	for _, f := range flags.Table {
		if f.IsShared {
			shared = append(shared, cliFlag(f, slices.Contains(unused, f.Name)))
		}
	}
	return shared
}
