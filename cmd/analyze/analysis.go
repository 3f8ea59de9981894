package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/atomicfile"
	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

// The commands that take one spec.

func load(argument string) (*specs.Spec, error) {
	if argument == "-" {
		return specs.Read("stdin", os.Stdin)
	}
	return specs.Load(argument)
}

func specAndOptions(c *cli.Context) (*specs.Spec, check.Options, error) {
	o, err := options(c)
	if err != nil {
		return nil, o, err
	}
	if c.NArg() != 1 {
		return nil, o, fmt.Errorf("%s takes one SPEC, a file or a bundled name, as in analyze %[1]s three-state", c.Command.Name)
	}
	spec, err := load(c.Args().First())
	return spec, o, err
}

// show writes a result to standard output, as text or JSON.
func show[T any](c *cli.Context, result *T, asText func(io.Writer, *T) error) error {
	if c.String("format") == "json" {
		asText = report.JSON
	}
	return asText(os.Stdout, result)
}

// writerFor picks a file's format by its extension, and makes sure before the
// work starts that the file can be written.
func writerFor[T any](c *cli.Context, path string, formats map[string]func(io.Writer, T) error) (func(T) error, error) {
	render, ok := formats[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return nil, fmt.Errorf("give -o a file whose name ends in %s", words.Join(slices.Sorted(maps.Keys(formats)), "or"))
	}
	return func(result T) error {
		return atomicfile.Write(path, func(w io.Writer) error { return render(w, result) })
	}, writable(c, path)
}

// writable also keeps an output from replacing one of the command's inputs.
func writable(c *cli.Context, path string) error {
	if target, err := os.Stat(path); err == nil {
		for _, input := range c.Args().Slice() {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("%s is an input of this command; write to another file", path)
			}
		}
	}
	return atomicfile.Writable(path)
}

func checkWithProgress(c *cli.Context, spec *specs.Spec, o check.Options) (*check.Result, error) {
	bar := newProgressBar()
	defer bar.clear()
	o.Progress = bar.update
	return check.Run(c.Context, spec, o)
}

func verdictOf(r *check.Result) error {
	if r.Finding() {
		return reported(finding)
	}
	return nil
}

func runCheck(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	r, err := checkWithProgress(c, spec, o)
	if r == nil {
		return err
	}
	return cmp.Or(show(c, r, report.Text), err, verdictOf(r))
}

func runReport(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	save, err := writerFor(c, c.String("output"), map[string]func(io.Writer, *check.Result) error{
		".html": report.HTML, ".md": report.Markdown, ".tex": report.LaTeX, ".json": report.JSON[check.Result]})
	if err != nil {
		return err
	}
	o.Details = true
	r, err := checkWithProgress(c, spec, o)
	if err != nil {
		return err
	}
	if err := save(r); err != nil {
		return err
	}
	if say("wrote %s", c.String("output")); r.Finding() {
		say("the report has a finding: a failed expectation, or runs that contradict a claim")
	}
	return verdictOf(r)
}

func runReach(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	renderers := map[string]func(io.Writer, *check.ReachResult) error{
		"text": report.ReachText, "json": report.JSON[check.ReachResult],
		"dot": func(w io.Writer, r *check.ReachResult) error { return report.DiagramDOT(w, r.Diagram) },
		"svg": func(w io.Writer, r *check.ReachResult) error { return report.DiagramSVG(w, r.Diagram) },
	}
	format, path := c.String("format"), c.String("output")
	if byName := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), "."); !c.IsSet("format") && renderers[byName] != nil {
		format = byName
	}
	if path != "" {
		if err := writable(c, path); err != nil {
			return err
		}
	}
	o.Details = format == "dot" || format == "svg"
	r, err := check.Analyze(c.Context, spec, o, c.String("why"))
	if err != nil {
		return err
	}
	if path == "" {
		return renderers[format](os.Stdout, r)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return renderers[format](w, r) })
}

func runSimulate(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	path := c.String("trace")
	if o.Trace = path != ""; o.Trace {
		if err := writable(c, path); err != nil {
			return err
		}
	}
	bar := newProgressBar()
	o.Progress = bar.update
	r, err := check.Simulate(c.Context, spec, o)
	if bar.clear(); r == nil {
		return err
	}
	if o.Trace && len(r.Trials) > 0 {
		err = cmp.Or(atomicfile.Write(path, func(w io.Writer) error { return report.TraceCSV(w, r.Trace) }), err)
	}
	return cmp.Or(show(c, r, report.SimulationText), err)
}

func runExact(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	if c.IsSet("up-to") {
		return runVerify(c, spec, o)
	}
	if !c.IsSet("majority") {
		o.Majorities = []int{1}
	}
	r, err := check.Exact(c.Context, spec, o)
	if err != nil {
		return err
	}
	return show(c, r, report.ExactText)
}

func runVerify(c *cli.Context, spec *specs.Spec, o check.Options) error {
	if c.IsSet("n") || c.IsSet("majority") {
		return errors.New("--up-to tries every n and every input; drop --n and --majority")
	}
	var upTo int64
	r := &flagReader{Context: c}
	if read(r, "up-to", &upTo, wholeIn[int64](2, 1000)); r.err != nil {
		return r.err
	}
	v, err := check.Verify(c.Context, spec, o, upTo)
	if err != nil {
		return err
	}
	return show(c, v, report.VerificationText)
}
