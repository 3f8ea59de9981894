package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sweep"
)

// outcome is a sweep's trials, and their summary.
type outcome struct {
	records []sweep.Record
	summary *sweep.Summary
}

func sweepWriters(c *cli.Context, paths []string) (writers []func(outcome) error, err error) {
	formats := map[string]func(io.Writer, outcome) error{".jsonl": func(w io.Writer, o outcome) error { return sweep.WriteJSONL(w, o.records...) }}
	for extension, render := range map[string]func(io.Writer, *sweep.Summary) error{
		".csv": report.SweepCSV, ".svg": report.SweepSVG, ".pdf": report.SweepPDF, ".html": report.SweepHTML, ".json": report.JSON[sweep.Summary],
	} {
		formats[extension] = func(w io.Writer, o outcome) error { return render(w, o.summary) }
	}
	for _, path := range paths {
		save, err := writerFor(c, path, formats)
		if err != nil {
			return nil, err
		}
		writers = append(writers, save)
	}
	return writers, nil
}

func finishSweep(c *cli.Context, records []sweep.Record, writers []func(outcome) error) (err error) {
	o := outcome{records, sweep.Summarize(records)}
	for _, save := range writers {
		err = cmp.Or(err, save(o))
	}
	return cmp.Or(err, show(c, o.summary, report.SweepText))
}

func grid(c *cli.Context) (sweep.Grid, error) {
	r := &flagReader{Context: c}
	o := commonOptions(r)
	g := sweep.Grid{N: []*big.Int{o.N}, P: []float64{o.P}, Set: map[string][]string{}, Options: o}
	read(r, "n", &g.N, parseSizes)
	read(r, "p", &g.P, parseShares)
	switch {
	case r.err != nil:
		return g, r.err
	case o.Ones != nil:
		return g, errors.New("a sweep takes --p, not --ones")
	case c.NArg() == 0:
		return g, errors.New("sweep takes one or more SPECs, as in analyze sweep three-state --n 1e3..1e6")
	}
	for _, name := range slices.Sorted(maps.Keys(o.Set)) {
		var err error
		if g.Set[name], err = steppedList(o.Set[name], "1"); err != nil {
			return g, fmt.Errorf("--set %s=%s: %w", name, o.Set[name], err)
		}
	}
	for _, argument := range c.Args().Slice() {
		spec, err := load(argument)
		if err != nil {
			return g, err
		}
		g.Specs = append(g.Specs, spec)
	}
	return g, nil
}

func runSweep(c *cli.Context) error {
	g, err := grid(c)
	if err != nil {
		return err
	}
	paths, journal := slices.Clone(c.StringSlice("output")), ""
	if i := slices.IndexFunc(paths, func(p string) bool { return strings.EqualFold(filepath.Ext(p), ".jsonl") }); i >= 0 {
		journal = paths[i]
		paths = slices.Delete(paths, i, i+1)
	}
	var shard sweep.Shard
	if c.IsSet("shard") {
		if err := shard.UnmarshalText([]byte(c.String("shard"))); err != nil {
			return err
		}
		if journal == "" || len(paths) > 0 {
			return errors.New("a shard writes one .jsonl file; give -o FILE.jsonl, and make other formats with merge")
		}
	}
	writers, err := sweepWriters(c, paths)
	if err != nil {
		return err
	}
	plan, err := sweep.NewPlan(g)
	if err != nil {
		return err
	}
	bar := newProgressBar()
	records, err := plan.Run(c.Context, shard, journal, bar.update)
	bar.clear()
	switch {
	case err != nil && c.Err() != nil:
		if journal != "" {
			say("the same command resumes from %s", journal)
		}
		return cmp.Or(finishSweep(c, records, nil), err)
	case err != nil:
		return err
	case shard != sweep.Shard{}:
		say("shard %s is in %s; join the shards with analyze merge", shard, journal)
		return nil
	}
	return finishSweep(c, records, writers)
}

func runMerge(c *cli.Context) error {
	if c.NArg() == 0 {
		return errors.New("merge takes the .jsonl files of a sweep, as in analyze merge part-*.jsonl -o cost.csv")
	}
	writers, err := sweepWriters(c, c.StringSlice("output"))
	if err != nil {
		return err
	}
	records, err := sweep.Merge(c.Args().Slice())
	if err != nil {
		return err
	}
	return finishSweep(c, records, writers)
}
