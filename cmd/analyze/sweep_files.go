package main

import (
	"cmp"
	"errors"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sweep"
)

// sweepFiles are the outputs of a sweep or a merge.
type sweepFiles struct {
	// lines are the .jsonl files, which take the records as they come.
	lines     []string
	summaries []func(*sweep.Summary) error
}

func newSweepFiles(c *cli.Context) (f sweepFiles, err error) {
	formats := map[string]func(io.Writer, *sweep.Summary) error{".jsonl": nil,
		".csv": report.SweepCSV, ".svg": report.SweepSVG, ".pdf": report.SweepPDF, ".html": report.SweepHTML, ".json": report.JSON[sweep.Summary]}
	for _, o := range outputs(c) {
		path := o.path
		format := formatOf(path, ".csv")
		save, err := writerFor(c, path, format, formats)
		switch {
		case err != nil:
			return f, err
		case format != ".jsonl":
			f.summaries = append(f.summaries, save)
		default:
			f.lines = append(f.lines, path)
		}
	}
	for _, path := range f.lines {
		if atomicfile.Unguarded(path) {
			say("warning: %s is on a file system without locks; make sure that no other run writes it meanwhile", path)
		}
	}
	return f, nil
}

// source hands on the records of a sweep in order.
type source func(take func(sweep.Record) error) error

// copyTo also writes the records to files, each whole or not at all.
func (records source) copyTo(paths []string, take func(sweep.Record) error) error {
	if len(paths) == 0 {
		return records(take)
	}
	unlock, err := atomicfile.Lock(paths[0])
	if err != nil {
		return err
	}
	kept, err := atomicfile.WriteKeeping(paths[0], func(w io.Writer) error {
		return records.copyTo(paths[1:], func(r sweep.Record) error { return cmp.Or(sweep.WriteJSONL(w, r), take(r)) })
	})
	if kept != "" {
		say("%s held something else, which is kept as %s", paths[0], kept)
	}
	return errors.Join(err, unlock())
}

// fill returns the summary of the records, also of those before an error.
func (f sweepFiles) fill(records source) (*sweep.Summary, error) {
	var z sweep.Summarizer
	err := records.copyTo(f.lines, func(r sweep.Record) error {
		z.Add(r)
		return nil
	})
	return z.Summary(), err
}

func (f sweepFiles) finish(c *cli.Context, summary *sweep.Summary) (err error) {
	for _, save := range f.summaries {
		err = cmp.Or(err, save(summary))
	}
	return cmp.Or(err, show(c, summary, report.SweepText, c.StringSlice("output")...))
}
