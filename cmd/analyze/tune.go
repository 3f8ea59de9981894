package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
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
	own := slices.Concat(
		reworded("trials", "enough to show --success", "confirm the choice with `N` trials for each majority"),
		reworded("effort", "", "run `K` times the default trials"),
		reworded("engine", "auto, or fluid where n is large", ""))
	for _, f := range own {
		shared[slices.IndexFunc(shared, func(s cli.Flag) bool { return s.Names()[0] == f.Names()[0] })] = f
	}
	vary := &cli.StringSliceFlag{Name: "vary", Usage: "a param and the values to try, as `NAME=RANGE`: K=2..6, c=0.1..1:0.1 or L=1,2,4; it repeats"}
	success := text("success", fmt.Sprint(design.DefaultSuccess), "the `SHARE` of runs that must reach the right consensus, for each bit")
	return command("tune", "SPEC", "the cheapest values of some params that still work; --n takes lists and ranges",
		"analyze tune backoff --vary L=1..40 --n 1e4", runTune, []cli.Flag{vary}, success, shared, formatFlag("text", "json"))
}

func readTuning(c *cli.Context) (design.Tuning, error) {
	r := &flags.Reader{Given: c}
	t := design.Tuning{Options: flags.ReadOptions(r, "n"), Success: design.DefaultSuccess}
	flags.Read(r, "success", &t.Success, parseSuccess)
	flags.Read(r, "n", &t.N, parseSizes)
	flags.Read(r, "trials", &t.Trials, flags.WholeIn[int](1, limit.Trials.Default))
	readParamLists(r, "vary", "name=low..high, as in K=2..6", func(param string, values []string) {
		t.Vary = append(t.Vary, design.Range{Param: param, Values: values})
	})
	return t, r.Err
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

func parseSuccess(s string) (float64, error) {
	share, err := flags.Real(s)
	if err != nil {
		return 0, err
	}
	if share <= 0 || share >= 1 {
		return 0, errors.New("it must be above 0 and below 1, as no number of trials shows that every run succeeds; write 0.99 or 99%")
	}
	return share, nil
}
