package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/design"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/report"
)

func tuneCommand() *cli.Command {
	shared := sharedFlags("delta", "full", limit.States.Flag, limit.Sets.Flag)
	for _, flag := range shared {
		if f, ok := flag.(*cli.StringFlag); ok {
			rewordForTune(f)
		}
	}
	vary := &cli.StringSliceFlag{Name: "vary", Usage: "a param and the values to try, as `NAME=RANGE`: K=2..6, c=0.1..1:0.1 or L=1,2,4; it repeats"}
	return command("tune", "SPEC", "the cheapest values of some params that still work; --n takes lists and ranges",
		"analyze tune backoff --vary L=1..40 --n 1e4", runTune, []cli.Flag{vary}, successFlag(), shared, formatFlag("text", "json"))
}

// rewordForTune corrects the help of a shared flag that means something else here.
func rewordForTune(f *cli.StringFlag) {
	switch f.Name {
	case "trials":
		f.Usage = "confirm the choice with `N` trials for each majority"
		f.DefaultText = "enough to show --success"
	case "effort":
		f.Usage = "run `K` times the default trials"
	case "engine":
		f.DefaultText = "auto, or fluid where n is large"
	}
}

func readTuning(c *cli.Context) (design.Tuning, error) {
	r := &flags.Reader{Given: c}
	t := design.Tuning{Options: flags.Common(r), Success: readSuccess(r)}
	flags.Read(r, "n", &t.N, parseSizes)
	flags.Read(r, "p", &t.Options.P, flags.Real)
	flags.Read(r, "p", &t.Options.ExactP, flags.Rat)
	flags.Read(r, "eps", &t.Options.ExactEps, flags.Rat)
	flags.Read(r, "trials", &t.Trials, flags.WholeIn[int](1, limit.Trials.Default))
	if r.Err != nil {
		return t, r.Err
	}
	for _, assignment := range c.StringSlice("vary") {
		name, list, ok := strings.Cut(assignment, "=")
		if !ok {
			return t, fmt.Errorf("--vary %s: write name=low..high, as in K=2..6", assignment)
		}
		values, err := steppedList(list, paramStep)
		if err != nil {
			return t, fmt.Errorf("--vary %s: %w", assignment, err)
		}
		t.Vary = append(t.Vary, design.Range{Param: strings.TrimSpace(name), Values: values})
	}
	return t, nil
}

func runTune(c *cli.Context) error {
	t, err := readTuning(c)
	if err != nil {
		return err
	}
	if c.NArg() != 1 {
		return errors.New("tune takes one SPEC, a file or a bundled name, as in analyze tune backoff --vary L=1..40")
	}
	spec, err := load(c.Context, c.Args().First())
	if err != nil {
		return err
	}
	if params := spec.Params(); len(t.Vary) == 0 && len(params) > 0 {
		return fmt.Errorf("tune needs --vary NAME=RANGE, as in --vary %s=2..6; %s has %s", params[0], spec.Name, strings.Join(params, ", "))
	}
	// Tune names its stages through the context, which says more than a count of trials.
	result, err := watch(c.Context, func(ctx context.Context, _ func(check.Progress)) (*design.Tuned, error) {
		return design.Tune(ctx, spec, t)
	})
	if result == nil {
		return err
	}
	return cmp.Or(show(c, result, report.TuneText), err, statusOfTuning(result))
}

// statusOfTuning tells an n at which nothing could be run from one at which nothing works, which is an answer.
func statusOfTuning(result *design.Tuned) error {
	for _, choice := range result.Best {
		if len(choice.Unusable) == result.Candidates {
			return reported(couldNotRun)
		}
	}
	return nil
}
