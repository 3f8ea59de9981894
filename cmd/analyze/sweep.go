package main

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/sim"
	"github.com/popbound/popbound/sweep"
)

func grid(c *cli.Context) (sweep.Grid, error) {
	r := &flags.Reader{Given: c}
	o := flags.ReadOptions(r, "n", "p", "lead", "set")
	if r.Err != nil {
		return sweep.Grid{}, r.Err
	}
	graphs, err := readNetworks(c, &o)
	r.Refuse(err)
	g := sweep.Grid{N: []*big.Int{o.N}, P: []float64{o.P}, Set: map[string][]string{}, NoBounds: c.Bool("no-bounds"), Options: o}
	if len(graphs) > 1 {
		g.Graphs = graphs
		if hasGenerator := slices.ContainsFunc(graphs, func(g *sim.Graph) bool { return !isFile(g) }); !hasGenerator && c.IsSet("n") {
			r.Refuse(errors.New("each network's file sets its own n; drop --n"))
		}
	}
	flags.Read(r, "n", &g.N, parseSizes)
	flags.Read(r, "p", &g.P, parseShares)
	flags.Read(r, "lead", &g.Lead, func(s string) ([]string, error) { return steppedList(s, leadStep) })
	readParamLists(r, "set", "name=value", func(name string, values []string) { g.Set[name] = values })
	switch {
	case r.Err != nil:
		return g, r.Err
	case o.Ones != nil:
		return g, errors.New("a sweep takes --p or --lead, not --ones")
	case c.NArg() == 0:
		return g, errors.New("sweep takes one or more SPECs, as in analyze sweep three-state --n 1e3..1e6")
	}
	for _, argument := range c.Args().Slice() {
		spec, err := load(c.Context, argument)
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
	files, err := newSweepFiles(c)
	if err != nil {
		return err
	}
	journal := ""
	if len(files.lines) > 0 {
		journal = files.lines[0]
		files.lines = files.lines[1:]
	}
	var shard sweep.Shard
	if c.IsSet("shard") {
		if err := shard.UnmarshalText([]byte(c.String("shard"))); err != nil {
			return err
		}
		if journal == "" || len(c.StringSlice("output")) > 1 {
			return errors.New("a shard writes one .jsonl file; give -o FILE.jsonl, and make other formats with merge")
		}
	}
	var notes []string
	summary, err := watch(c.Context, func(ctx context.Context, count func(check.Progress)) (*sweep.Summary, error) {
		plan, err := progress.Await(ctx, func() (*sweep.Plan, error) { return sweep.NewPlan(g) })
		if err != nil {
			return nil, err
		}
		summary, err := files.fill(func(take func(sweep.Record) error) error { return plan.Stream(ctx, shard, journal, count, take) })
		if err == nil && shard == (sweep.Shard{}) {
			notes = plan.TimeoutNotes(ctx, summary)
		}
		return summary, err
	})
	switch {
	case err != nil && summary != nil && c.Err() != nil:
		if journal != "" {
			say("the same command resumes from %s", journal)
		}
		return cmp.Or(new(sweepFiles).finish(c, summary), err)
	case err != nil:
		return err
	case shard != sweep.Shard{}:
		say("shard %s is in %s; join the shards with analyze merge", shard, journal)
		return nil
	}
	err = files.finish(c, summary)
	for _, note := range notes {
		say("%s", note)
	}
	if notes != nil && journal != "" {
		say("another --max-time makes another sweep, which needs a .jsonl file of its own")
	}
	return err
}

func runMerge(c *cli.Context) error {
	if c.NArg() == 0 {
		return errors.New("merge takes the .jsonl files of a sweep, as in analyze merge part-*.jsonl -o cost.csv")
	}
	files, err := newSweepFiles(c)
	if err != nil {
		return err
	}
	summary, err := watch(c.Context, func(ctx context.Context, count func(check.Progress)) (*sweep.Summary, error) {
		return files.fill(func(take func(sweep.Record) error) error {
			return sweep.MergeStream(c.Args().Slice(), func(r sweep.Record) error {
				if count != nil {
					count(check.Progress{Done: r.Index + 1, Total: r.Total})
				}
				return cmp.Or(ctx.Err(), take(r))
			})
		})
	})
	if err != nil {
		return err
	}
	return files.finish(c, summary)
}
