package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/export"
	"github.com/popbound/popbound/internal/flags"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/specs"
)

// The commands that take one spec.

// load reads a spec. On Ctrl-C it returns at once, even if the read is waiting for a terminal's standard input.
func load(ctx context.Context, argument string) (*specs.Spec, error) {
	return progress.Await(ctx, func() (*specs.Spec, error) {
		if argument == "-" {
			return specs.Read("stdin", os.Stdin)
		}
		return specs.Load(argument)
	})
}

func specAndOptions(c *cli.Context) (*specs.Spec, check.Options, error) {
	o, err := flags.Options(c)
	if err != nil {
		return nil, o, err
	}
	if c.NArg() != 1 {
		return nil, o, fmt.Errorf("%s takes one SPEC, a file or a bundled name, as in analyze %[1]s three-state", c.Command.Name)
	}
	spec, err := load(c.Context, c.Args().First())
	return spec, o, err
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
	if err := certificateWritable(c); err != nil {
		return err
	}
	stream := &report.TextStream{W: resultOutput(c.String("certificate")), Verbose: c.Bool("verbose")}
	if c.String("format") != "json" {
		o.TrialBudget = !c.IsSet("trials")
		o.Analysed = func(r *check.Result) { progressLine.hide(func() { stream.Analysed(r) }) }
		o.Proved = func(r *check.Result) { progressLine.hide(func() { stream.Proved(r) }) }
	}
	r, err := compute(c.Context, spec, o, check.Run)
	if r == nil {
		return err
	}
	if err == nil || c.Err() != nil {
		err = cmp.Or(err, writeCertificate(c, r.Certificate))
		defer warnOfUncertified(c, r)
	}
	asText := func(io.Writer, *check.Result) error { return stream.Finish(r) }
	return cmp.Or(show(c, r, asText, c.String("certificate")), err, verdictOf(r))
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
		"pdf": func(w io.Writer, r *check.ReachResult) error { return report.DiagramPDF(w, r.Diagram) },
	}
	format, path := c.String("format"), cmp.Or(c.String("output"), "-")
	byName := strings.TrimPrefix(formatOf(path, ""), ".")
	if !c.IsSet("format") && renderers[byName] != nil {
		format = byName
	}
	if err := writable(c, path); err != nil {
		return err
	}
	if !c.IsSet("format") {
		warnOfName(path, "plain text", ".json", ".dot", ".svg", ".pdf")
	}
	o.Details = format == "dot" || format == "svg" || format == "pdf"
	r, err := compute(c.Context, spec, o, func(ctx context.Context, spec *specs.Spec, o check.Options) (*check.ReachResult, error) {
		return check.Analyze(ctx, spec, o, c.String("why"))
	})
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return renderers[format](w, r) })
}

func runSimulate(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	path := c.String("trace")
	o.Trace = path != ""
	o.Rules = c.Bool("rules")
	if o.Trace {
		if err := writable(c, path); err != nil {
			return err
		}
		warnOfName(path, "CSV", ".csv", ".svg", ".pdf")
	}
	if c.IsSet("trace-by") {
		if !o.Trace {
			return errors.New("--trace-by splits a trace; give --trace FILE too")
		}
		o.TraceBy = splitList(c.String("trace-by"))
	}
	if err := pictureWritable(c); err != nil {
		return err
	}
	o.Picture = c.IsSet("picture")
	if _, err := readNetworks(c, &o); err != nil {
		return err
	}
	r, err := compute(c.Context, spec, o, check.Simulate)
	if r == nil {
		return err
	}
	var files fileSet
	if o.Trace {
		files.addTrace(path, r)
	}
	if o.Picture {
		files.addPicture(c.String("picture"), r)
	}
	err = cmp.Or(files.commit(), err)
	return cmp.Or(show(c, r, report.SimulationText, path, c.String("picture")), err)
}

// addTrace adds the trace of an interrupted run only where it replaces nothing.
func (s *fileSet) addTrace(path string, r *check.SimulationResult) {
	if len(r.Trace) == 0 {
		sayNotWritten(path, "trace", "no trial was completed")
		return
	}
	if r.Interrupted && atomicfile.Replaces(path) {
		sayNotWritten(path, "trace", "the work was interrupted")
		return
	}
	if r.Interrupted {
		say("the trace has only the trials that were completed")
	}
	s.add(path, func(w io.Writer) error {
		switch formatOf(path, "") {
		case ".svg":
			return report.TraceSVG(w, r)
		case ".pdf":
			return report.TracePDF(w, r)
		}
		return report.TraceCSV(w, r.Trace)
	})
}

func runExport(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	path := cmp.Or(c.String("output"), "-")
	if err := writable(c, path); err != nil {
		return err
	}
	if !c.IsSet("format") {
		warnOfName(path, "a PRISM model", ".prism", ".py")
	}
	write := export.PRISMContext
	if c.String("format") == "ppsim" || !c.IsSet("format") && formatOf(path, "") == ".py" {
		write = export.PPSimContext
	}
	// The file is opened only once its text is whole, so that an interruption leaves nothing.
	text, err := compute(c.Context, spec, o, func(ctx context.Context, spec *specs.Spec, o check.Options) (string, error) {
		return progress.Await(ctx, func() (string, error) {
			problem, err := check.Export(spec, o)
			if err != nil {
				return "", err
			}
			var text strings.Builder
			err = write(ctx, &text, *problem)
			return text.String(), err
		})
	})
	var fault specs.Diagnostic
	if errors.As(err, &fault) {
		return specs.Diagnostics{fault}
	}
	if err := cmp.Or(err, c.Err()); err != nil {
		return err
	}
	return atomicfile.Write(path, writing(text))
}

func runExact(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	if c.IsSet("up-to") {
		return runUpTo(c, spec, o)
	}
	if !c.IsSet("majority") {
		o.Majorities = []int{1}
	}
	r, err := compute(c.Context, spec, o, check.Exact)
	if err != nil {
		return err
	}
	return show(c, r, report.ExactText)
}

func runUpTo(c *cli.Context, spec *specs.Spec, o check.Options) error {
	if c.IsSet("n") || c.IsSet("majority") {
		return errors.New("--up-to tries every n and every input; drop --n and --majority")
	}
	var upTo int64
	r := &flags.Reader{Given: c}
	flags.Read(r, "up-to", &upTo, flags.WholeIn[int64](2, limit.SyncChain.Default))
	if r.Err != nil {
		return r.Err
	}
	v, err := compute(c.Context, spec, o, func(ctx context.Context, spec *specs.Spec, o check.Options) (*check.Verification, error) {
		return check.DecideUpTo(ctx, spec, o, upTo)
	})
	if v == nil {
		return err
	}
	return cmp.Or(show(c, v, report.VerificationText), err)
}
