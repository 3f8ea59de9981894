package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/popbound/popbound/internal/text/atomicfile"
	"github.com/popbound/popbound/report"
	"github.com/popbound/popbound/sweep"
)

// sweepFiles are the outputs of a sweep or a merge, which are written together or not at all.
type sweepFiles struct {
	// lines are the .jsonl files, which take the records as they come.
	lines     []string
	summaries []summaryFile

	// batch is what fill has prepared, and finish completes.
	batch   atomicfile.Batch
	unlocks []func() error
	// notes tell where replaced files are kept, and are true only once the batch is committed.
	notes []string
}

// summaryFile is an output that is made from the summary of all records.
type summaryFile struct {
	path   string
	render func(io.Writer, *sweep.Summary) error
}

func (f *sweepFiles) unlock() (err error) {
	for _, unlock := range f.unlocks {
		err = errors.Join(err, unlock())
	}
	return err
}

func newSweepFiles(c *cli.Context) (*sweepFiles, error) {
	formats := map[string]func(io.Writer, *sweep.Summary) error{".jsonl": nil,
		".csv": report.SweepCSV, ".svg": report.SweepSVG, ".pdf": report.SweepPDF, ".html": report.SweepHTML, ".json": report.JSON[sweep.Summary]}
	f := new(sweepFiles)
	for _, o := range outputs(c) {
		format := formatOf(o.path, ".csv")
		render, err := rendererFor(c, o.path, format, formats)
		switch {
		case err != nil:
			return nil, err
		case format != ".jsonl":
			f.summaries = append(f.summaries, summaryFile{o.path, render})
		default:
			f.lines = append(f.lines, o.path)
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

// copyTo also prepares files with the records. They stay locked until the caller unlocks them.
func (f *sweepFiles) copyTo(records source, paths []string, take func(sweep.Record) error) error {
	if len(paths) == 0 {
		return records(take)
	}
	unlock, err := atomicfile.Lock(paths[0])
	if err != nil {
		return err
	}
	f.unlocks = append(f.unlocks, unlock)
	kept := f.batch.WriteKeeping(paths[0], func(w io.Writer) error {
		return f.copyTo(records, paths[1:], func(r sweep.Record) error { return cmp.Or(sweep.WriteJSONL(w, r), take(r)) })
	})
	if kept != "" {
		f.notes = append(f.notes, fmt.Sprintf("%s held something else, which is kept as %s", paths[0], kept))
	}
	return f.batch.Err()
}

// fill returns the summary of the records, also of those before an error. Without an error, finish must follow.
func (f *sweepFiles) fill(records source) (*sweep.Summary, error) {
	var z sweep.Summarizer
	err := f.copyTo(records, f.lines, func(r sweep.Record) error {
		z.Add(r)
		return nil
	})
	if err != nil {
		f.batch.Discard()
		err = errors.Join(err, f.unlock())
	}
	return z.Summary(), err
}

// finish writes the files, and shows the summary even if that fails.
func (f *sweepFiles) finish(c *cli.Context, summary *sweep.Summary) error {
	for _, s := range f.summaries {
		f.batch.Write(s.path, func(w io.Writer) error { return s.render(w, summary) })
	}
	err := f.batch.Commit()
	if err == nil {
		for _, note := range f.notes {
			say("%s", note)
		}
	}
	return cmp.Or(err, f.unlock(), show(c, summary, report.SweepText, c.StringSlice("output")...))
}
