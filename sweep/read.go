package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/textfile"
	"github.com/popbound/popbound/sim"
)

// reader reads a .jsonl file one record at a time, however an editor or a shell
// saved it. The records must be the first trials of one shard, in order.
type reader struct {
	path  string
	file  *os.File
	lines *bufio.Reader
	line  int
	// first is the first of the records read so far.
	first   Record
	records int
	// torn is a last line that was cut short.
	torn []byte
	// untidy is set once the file is not as a sweep would have written it.
	untidy bool
}

func open(path string) (*reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := &reader{path: path, file: file, lines: bufio.NewReader(file)}
	start, _ := r.lines.Peek(4) // next reports an error
	if e := textfile.Wide(start); e != nil {
		r.lines, r.untidy = bufio.NewReader(e.NewDecoder().Reader(r.lines)), true
	}
	return r, nil
}

func (r *reader) close() { _ = r.file.Close() }

// next returns io.EOF after the last whole record.
func (r *reader) next() (Record, error) {
	for {
		raw, err := r.lines.ReadBytes('\n')
		if err != nil && (!errors.Is(err, io.EOF) || len(raw) == 0) {
			return Record{}, err
		}
		r.line++
		line := bytes.Trim(raw, " \t\r\n\uFEFF\x1a")
		r.untidy = r.untidy || err != nil || len(line) == 0 || len(line)+1 < len(raw)
		if err != nil && !json.Valid(line) {
			r.torn = line
			return Record{}, io.EOF
		}
		if len(line) > 0 {
			return r.parse(line)
		}
	}
}

func (r *reader) parse(line []byte) (record Record, err error) {
	problem := ""
	switch err := record.UnmarshalJSON(line); {
	case record.Format > check.Format:
		problem = "is from a later release"
	case err != nil:
		problem = "is not a trial of a sweep (" + strings.TrimPrefix(err.Error(), "json: ") + ")"
	case record.Format != check.Format:
		problem = "is not a trial of a sweep"
	case lacking(line) != "":
		problem = "has no value for " + lacking(line)
	case !record.sound():
		problem = "is not a trial of a sweep, as a value is out of range"
	case r.records > 0 && (record.Sweep != r.first.Sweep || record.Shard != r.first.Shard || record.Total != r.first.Total):
		problem = "is from a foreign sweep or shard"
	case record.Index != record.Shard.index(r.records):
		problem = "is a repeated trial, or follows a missing one"
	}
	if problem != "" {
		return record, fmt.Errorf("%s:%d: this line %s; name another file, or cut this one before that line and resume the sweep", r.path, r.line, problem)
	}
	if r.records++; r.records == 1 {
		r.first = record
	}
	return record, nil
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
		} else if err != nil {
			return err
		}
	}
}

func (r Record) sound() bool {
	decided := r.Outcome == sim.Consensus && r.Communications != nil && r.Communications.Sign() >= 0
	return r.Sweep != "" && r.Index < r.Total && r.N >= 2 && (r.Majority == 0 || r.Majority == 1) && r.P >= 0.5 && r.P <= 1 && r.Time >= 0 &&
		r.Delta >= 0 && r.Delta <= 1 && (r.Calls == nil || *r.Calls >= 0) && (decided || r.Outcome == sim.Failed || r.Outcome == sim.Timeout)
}

var required = []string{"sweep", "index", "total", "point", "spec", "hash", "model", "n", "p", "eps", "engine", "seed",
	"majority", "trial", "outcome", "time", "proved_bound", "proved_failure", "proved_delta", "flags"}

// lacking names a key of a valid JSON object that is missing or null, and that
// the decoder would read as 0. Decoding a second time would halve the speed.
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
			null := bytes.TrimLeft(line[i+1:], " \t")[0] == 'n'
			if null && depth > 1 {
				return string(key)
			}
			if at := slices.Index(required, string(key)); at >= 0 && depth == 1 {
				given[at] = !null
			}
		}
	}
	if at := slices.Index(given, false); at >= 0 {
		return required[at]
	}
	return ""
}
