package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/text/atomicfile"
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

// resume hands on the records in a journal, and leaves it ready for more. It
// changes nothing in a file that is not this shard's.
func (p *Plan) resume(path string, shard Shard, take func(Record) error) error {
	info, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if err == nil && !info.Mode().IsRegular() {
		return nil // a pipe or a device has nothing to resume
	}
	r, err := open(path)
	if err != nil {
		return err
	}
	const fix = "name another file, or repeat the command that made this one"
	err = r.each(func(record Record) error {
		switch {
		case record.Flags != p.flags:
			return fmt.Errorf("%s was made with other flags (%s); %s", path, record.Flags, fix)
		case !p.hasFilesOf(record):
			return fmt.Errorf("%s was made from another text of the network's or the placement's file; %s", path, fix)
		case record.Sweep != p.id && (record.Total != p.total() || p.plans(record)):
			return fmt.Errorf("%s was made from another spec, or another text of it (first %s, hash %.12s); %s", path, record.Spec, record.Hash, fix)
		case record.Shard != shard:
			return fmt.Errorf("%s holds shard %s, not %s; %s", path, record.Shard, shard, fix)
		case !p.plans(record):
			return fmt.Errorf("%s:%d: this is not the trial that the sweep has at index %d; %s", path, r.line, record.Index, fix)
		}
		pt, _, _ := p.at(record.Index)
		if isMisread(record.Network, pt.file) {
			return fmt.Errorf("%s was made by a release that read %s as another network; run the sweep into a new file", path, pt.file.Graph)
		}
		return take(record)
	})
	r.close()
	if err != nil {
		return err
	}
	// A sweep's first line begins so, however early it was cut.
	opening := fmt.Appendf(nil, `{"format":%d,"sweep":%q`, check.Format, p.id)
	opensSo := bytes.HasPrefix(r.torn, opening) || bytes.HasPrefix(opening, r.torn)
	if r.records == 0 && !opensSo {
		return fmt.Errorf("%s holds something other than this sweep; %s", path, fix)
	}
	if !r.untidy {
		return nil
	}
	return tidy(path)
}

// plans reports whether a record is the trial that the plan has at its index.
func (p *Plan) plans(r Record) bool {
	if r.Total != p.total() {
		return false
	}
	pt, majority, trial := p.at(r.Index)
	return r.Point.Number == pt.Number && r.Majority == majority && r.Trial.Number == trial
}

// tidy writes a journal again as a sweep would have, so that lines can be added to it.
func tidy(path string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		r, err := open(path)
		if err != nil {
			return err
		}
		defer r.close()
		return r.each(func(record Record) error {
			line, err := encodeKeeping(record, r.text)
			if err != nil {
				return err
			}
			_, err = w.Write(append(line, '\n'))
			return err
		})
	})
}

// journal is a .jsonl file that this process alone appends to.
type journal struct {
	*os.File
	unlock func() error
}

// openJournal locks a journal, hands on the records in it, and opens it for more.
func (p *Plan) openJournal(path string, shard Shard, take func(Record) error) (j journal, err error) {
	if j.unlock, err = atomicfile.Lock(path); err != nil {
		return j, err
	}
	if err := p.resume(path, shard, take); err != nil {
		return j, errors.Join(err, j.unlock())
	}
	j.File, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return j, errors.Join(err, j.unlock())
	}
	return j, nil
}

func (j journal) close() error { return errors.Join(atomicfile.Sync(j.File), j.Close(), j.unlock()) }
