package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/sim"
)

// WriteJSONL writes a line for each record.
func WriteJSONL(w io.Writer, records ...Record) error {
	encoder := json.NewEncoder(w) // one Write a line
	for _, r := range records {
		if err := encoder.Encode(r); err != nil {
			return err
		}
	}
	return nil
}

// parse reads the whole lines of a .jsonl file, and returns the torn line after
// them. The lines must be the first trials of one shard, in order.
func parse(path string, data []byte) (records []Record, torn []byte, err error) {
	for {
		line, rest, whole := bytes.Cut(data, []byte("\n"))
		if !whole {
			return records, line, nil
		}
		var r Record
		problem := ""
		switch err := json.Unmarshal(line, &r); {
		case err == nil && r.Format > check.Format:
			problem = "is from a later release"
		case err != nil || r.Format != check.Format || !r.sound():
			problem = "is not a trial of a sweep"
		case len(records) > 0 && (r.Sweep != records[0].Sweep || r.Shard != records[0].Shard || r.Total != records[0].Total):
			problem = "is from a foreign sweep or shard"
		case r.Index != r.Shard.index(len(records)):
			problem = "is a repeated trial, or follows a missing one"
		}
		if problem != "" {
			return nil, nil, fmt.Errorf("%s:%d: this line %s; name another file, or cut this one before that line and resume the sweep", path, len(records)+1, problem)
		}
		records, data = append(records, r), rest
	}
}

func (r Record) sound() bool {
	decided := r.Outcome == sim.Consensus && r.Communications != nil && r.Communications.Sign() >= 0
	return r.Sweep != "" && r.Index < r.Total && r.N >= 2 && (r.Majority == 0 || r.Majority == 1) &&
		(decided || r.Outcome == sim.Failed || r.Outcome == sim.Timeout)
}

type appender struct{ file *os.File }

func (a *appender) append(r Record) error { return WriteJSONL(a.file, r) }
func (a *appender) close() error          { return errors.Join(a.file.Sync(), a.file.Close()) }

// resume opens a journal for appending, and returns the records in it. It
// changes nothing in a file that is not this shard's.
func (p *Plan) resume(path string, shard Shard) (*appender, []Record, error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, nil, err
	}
	records, torn, err := parse(path, data)
	if err != nil {
		return nil, nil, err
	}
	opening := fmt.Appendf(nil, `{"format":%d,"sweep":%q`, check.Format, p.id)
	const fix = "name another file, or repeat the command that made this one"
	switch {
	case len(records) == 0 && !bytes.HasPrefix(torn, opening) && !bytes.HasPrefix(opening, torn):
		return nil, nil, fmt.Errorf("%s holds something other than this sweep; %s", path, fix)
	case len(records) == 0:
	case records[0].Flags != p.flags:
		return nil, nil, fmt.Errorf("%s was made with other flags (%s); %s", path, records[0].Flags, fix)
	case records[0].Sweep != p.id:
		return nil, nil, fmt.Errorf("%s was made from another spec, or another text of it (first %s, hash %.12s); %s", path, records[0].Spec, records[0].Hash, fix)
	case records[0].Shard != shard:
		return nil, nil, fmt.Errorf("%s holds shard %s, not %s; %s", path, records[0].Shard, shard, fix)
	}
	if len(torn) > 0 {
		if err := os.Truncate(path, int64(len(data)-len(torn))); err != nil {
			return nil, nil, err
		}
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	return &appender{file}, records, err
}
