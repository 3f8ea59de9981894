package main

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/report"
)

func fragmentFlags() []cli.Flag {
	return append(toggle("fragment", `write the LaTeX as a section that a paper can \input`),
		&cli.StringFlag{Name: "prefix", Usage: "start a fragment's labels with `NAME`; the default is the spec's name"},
		&cli.StringFlag{Name: "bibtex", Usage: "write the BibTeX entries that fragments cite to `FILE`", TakesFile: true})
}

func runReport(c *cli.Context) error {
	spec, o, err := specAndOptions(c)
	if err != nil {
		return err
	}
	path := cmp.Or(c.String("output"), "-")
	format := formatOf(path, ".md")
	if c.IsSet("format") {
		format = "." + c.String("format")
	}
	formats, err := reportFormats(c, format)
	if err != nil {
		return err
	}
	save, err := writerFor(c, path, format, formats)
	if err != nil {
		return err
	}
	if !c.IsSet("output") && atomicfile.IsStandardOutput(c.String("certificate")) {
		return errors.New("without -o the report goes to standard output; give --certificate a file of its own")
	}
	certify, err := certificateWriter(c)
	if err != nil {
		return err
	}
	cite, err := bibtexWriter(c)
	if err != nil {
		return err
	}
	o.Details = true
	r, err := compute(c.Context, spec, o, check.Run)
	if err != nil {
		return err
	}
	if err := cmp.Or(save(r), certify(r.Certificate), cite()); err != nil {
		return err
	}
	if !atomicfile.IsStandardOutput(path) {
		say("wrote %s", path)
	}
	if r.Finding() {
		say("the report has a finding: a failed expectation, or runs that contradict a claim")
	}
	return verdictOf(r)
}

// reportFormats has a writer for each extension. It refuses the flags of a fragment where they would do nothing.
func reportFormats(c *cli.Context, format string) (map[string]func(io.Writer, *check.Result) error, error) {
	formats := map[string]func(io.Writer, *check.Result) error{
		".html": report.HTML, ".md": report.Markdown, ".tex": report.LaTeX, ".json": report.JSON[check.Result],
	}
	if !c.Bool("fragment") {
		if slices.ContainsFunc([]string{"prefix", "bibtex"}, c.IsSet) {
			return nil, errors.New("--prefix and --bibtex are for a fragment; add --fragment")
		}
		return formats, nil
	}
	if format != ".tex" {
		return nil, errors.New("a fragment is LaTeX; give -o a file whose name ends in .tex, or add --format tex")
	}
	formats[format] = func(w io.Writer, r *check.Result) error { return report.LaTeXFragment(w, r, c.String("prefix")) }
	return formats, nil
}

// bibtexWriter makes sure before the work starts that the entries, if they are asked for, can be written.
func bibtexWriter(c *cli.Context) (func() error, error) {
	if !c.IsSet("bibtex") {
		return func() error { return nil }, nil
	}
	path := c.String("bibtex")
	sharesOutput := !c.IsSet("output") && atomicfile.IsStandardOutput(path)
	if path == "" || sharesOutput {
		return nil, errors.New("give --bibtex a file of its own")
	}
	return func() error { return atomicfile.Write(path, report.BibTeX) }, writable(c, path)
}
