package sweep

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/sim"
)

// reader reads a .jsonl file one record at a time, however an editor, a shell or
// jq saved it. The records must be the first trials of one shard, in order.
type reader struct {
	*scanner
	path string
	file *os.File
	// first is the first of the records read so far.
	first   Record
	records int
}

func open(path string) (*reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return &reader{scanner: newScanner(file), path: path, file: file}, nil
}

func (r *reader) close() { _ = r.file.Close() }

// next returns io.EOF after the last whole record.
func (r *reader) next() (Record, error) {
	if err := r.scan(); err != nil {
		return Record{}, err
	}
	record, respelt, err := decode(r.text)
	if problem := r.problem(record, err); problem != "" {
		return record, fmt.Errorf("%s:%d: %s", r.path, r.line, problem)
	}
	if respelt || !bytes.HasPrefix(r.text, []byte(`{"format":`)) {
		r.untidy = true
	}
	if r.records == 0 {
		r.first = record
	}
	r.records++
	return record, nil
}

// problem says what is wrong with the text just read, if anything, and what to do.
// No advice may cost a trial: those after a bad line are as good as those before it.
func (r *reader) problem(record Record, decoding error) string {
	const rerun = "keep this file and run the sweep into a new one"
	mend := "; mend it, or " + rerun
	hasSweep := bytes.Contains(r.text, []byte(`"sweep"`))
	if r.records == 0 && !hasSweep {
		mend = "; name the .jsonl file of a sweep, or for a new sweep a new file"
	}
	switch {
	case record.Format > check.Format:
		return "this line is from a later release; read the file with that release"
	case hasSweep && !utf8.Valid(r.text):
		return "this line is not in UTF-8; save the file in that encoding"
	case decoding != nil:
		return "this line is not a trial of a sweep (" + strings.TrimPrefix(decoding.Error(), "json: ") + ")" + mend
	case record.Format != check.Format:
		return "this line is not a trial of a sweep" + mend
	case lacking(r.text) != "":
		return "this line has no value for " + lacking(r.text) + mend
	case record.Model != automaton.Async && record.Model != automaton.Sync:
		return fmt.Sprintf("this line has the model %q, which is neither async nor sync", record.Model) + mend
	case !record.sound():
		return "this line is not a trial of a sweep, as a value is out of range" + mend
	case r.records > 0 && !record.sameShard(r.first):
		return "this line is from a foreign sweep or shard; move the trials of each sweep and shard to a file of their own"
	}
	due := record.Shard.index(r.records)
	switch {
	case record.Index < due:
		return fmt.Sprintf("this line is a repeated trial, with index %d; keep one copy of each, in the order of index", record.Index)
	case record.Index > due:
		return fmt.Sprintf("this line has index %d, and the trial with index %d must come first; put the trials in the order of index or, if one is missing, %s", record.Index, due, rerun)
	}
	return ""
}

func (r Record) sameShard(other Record) bool {
	return r.Sweep == other.Sweep && r.Shard == other.Shard && r.Total == other.Total && (r.Network == nil) == (other.Network == nil)
}

// each hands on the rest of the records.
func (r *reader) each(take func(Record) error) error {
	for {
		record, err := r.next()
		if err == nil {
			err = take(record)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// sound reports whether every value of a record is within its valid range.
func (r Record) sound() bool {
	placed := r.Sweep != "" && 0 <= r.Index && r.Index < r.Total
	input := r.N >= 2 && 0.5 <= r.P && r.P <= 1 && (r.Majority == 0 || r.Majority == 1)
	bound := 0 <= r.Delta && r.Delta <= 1 && (r.Calls == nil || *r.Calls >= 0)
	return placed && input && bound && (soundTrial(r.Trial) || r.NoTrial && r.Outcome == "") && r.soundNetwork()
}

func soundTrial(t sim.Trial) bool {
	if t.Time < 0 {
		return false
	}
	if t.Outcome == sim.Consensus {
		return t.Communications != nil && t.Communications.Sign() >= 0
	}
	return t.Outcome == sim.Failed || t.Outcome == sim.Timeout
}

var required = []string{"sweep", "index", "total", "point", "spec", "hash", "model", "n", "p", "eps", "engine", "seed",
	"majority", "trial", "outcome", "time", "proved_bound", "proved_failure", "proved_delta", "flags"}

// lacking returns a required key that is missing or null in a valid JSON object, which the decoder would
// silently read as 0. It scans the text itself, since decoding a second time would halve the speed.
func lacking(line []byte) string {
	var key []byte
	given, depth := make([]bool, len(required)), 0
	for i := 0; i < len(line); i++ {
		switch line[i] {
		case '{':
			depth++
		case '}':
			depth--
		case '"':
			start := i + 1
			for i++; line[i] != '"'; i++ {
				if line[i] == '\\' {
					i++
				}
			}
			key = line[start:i]
		case ':':
			null := bytes.TrimLeft(line[i+1:], " \t\r\n")[0] == 'n'
			if null && depth > 1 {
				return string(key)
			}
			at := slices.Index(required, string(key))
			if at >= 0 && depth == 1 {
				given[at] = !null
			}
		}
	}
	if at := slices.Index(given, false); at >= 0 {
		return required[at]
	}
	return ""
}
