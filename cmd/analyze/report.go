package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/report"
)

func fragmentFlags() []cli.Flag {
	return append(toggle("fragment", `write the LaTeX as a section that a paper can \input`),
		&cli.StringFlag{Name: "prefix", Usage: "start a fragment's labels with `NAME`; the default is the spec's name"},
		&cli.StringFlag{Name: "bibtex", Usage: "add the BibTeX entries that fragments cite to `FILE`, unless it has them", TakesFile: true})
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
	render, err := rendererFor(c, path, format, formats)
	if err != nil {
		return err
	}
	if !c.IsSet("output") && atomicfile.IsStandardOutput(c.String("certificate")) {
		return errors.New("without -o the report goes to standard output; give --certificate a file of its own")
	}
	if err := cmp.Or(certificateWritable(c), bibliographyWritable(c)); err != nil {
		return err
	}
	o.Details = true
	o.TrialBudget = !c.IsSet("trials") && format != ".json"
	r, err := compute(c.Context, spec, o, check.Run)
	if err != nil {
		return err
	}
	var files fileSet
	if c.IsSet("bibtex") {
		if err := addBibliography(&files, c.String("bibtex")); err != nil {
			return err
		}
	}
	files.add(path, func(w io.Writer) error { return render(w, r) })
	if wantsCertificate(c, r.Certificate) {
		files.add(c.String("certificate"), r.Certificate.Write)
		defer warnOfUncertified(c, r)
	}
	if err := files.commit(); err != nil {
		return err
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

// bibliographyWritable makes sure before the work starts that the BibTeX entries, if they are asked for, can be added.
func bibliographyWritable(c *cli.Context) error {
	if !c.IsSet("bibtex") {
		return nil
	}
	path := c.String("bibtex")
	sharesOutput := !c.IsSet("output") && atomicfile.IsStandardOutput(path)
	if path == "" || sharesOutput {
		return errors.New("give --bibtex a file of its own")
	}
	if err := writable(c, path); err != nil {
		return err
	}
	_, err := readBibliography(path)
	return err
}

// readBibliography returns the text of the user's BibTeX file, which need not exist.
func readBibliography(path string) (string, error) {
	if !atomicfile.Replaces(path) {
		return "", nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("--bibtex keeps the entries that its file has, but cannot read them: %w", err)
	}
	if slices.Contains(data, 0) { // as in UTF-16, which BibTeX does not read either
		return "", fmt.Errorf("cannot add BibTeX entries to %s, as it is not plain text; save it as UTF-8, or name another file", path)
	}
	return string(data), nil
}

// addBibliography appends the entries that a BibTeX file lacks. All that it has stays, byte for byte.
func addBibliography(files *fileSet, path string) error {
	old, err := readBibliography(path)
	if err != nil {
		return err
	}
	missing := report.MissingBibTeX(old)
	switch {
	case missing == "":
		files.note("%s has the entries already, and is left as it was", path)
	case old == "":
		files.add(path, writing(missing))
	default:
		missing = "\n" + missing
		if strings.Contains(old, "\r\n") {
			missing = strings.ReplaceAll(missing, "\n", "\r\n")
		}
		files.add(path, writing(old+missing))
		files.note("the new entries are at the end of %s, after those that it had", path)
	}
	return nil
}
