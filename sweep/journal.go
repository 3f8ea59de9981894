package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/atomicfile"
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
	if info, err := os.Stat(path); errors.Is(err, os.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return nil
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
		case record.Sweep != p.id:
			return fmt.Errorf("%s was made from another spec, or another text of it (first %s, hash %.12s); %s", path, record.Spec, record.Hash, fix)
		case record.Shard != shard:
			return fmt.Errorf("%s holds shard %s, not %s; %s", path, record.Shard, shard, fix)
		}
		return take(record)
	})
	r.close()
	opening := fmt.Appendf(nil, `{"format":%d,"sweep":%q`, check.Format, p.id)
	if err == nil && r.records == 0 && !bytes.HasPrefix(r.torn, opening) && !bytes.HasPrefix(opening, r.torn) {
		return fmt.Errorf("%s holds something other than this sweep; %s", path, fix)
	}
	if err != nil || !r.untidy {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		again, err := open(path)
		if err != nil {
			return err
		}
		defer again.close()
		return again.each(func(record Record) error { return WriteJSONL(w, record) })
	})
}

// journal is a .jsonl file that this process alone appends to.
type journal struct {
	*os.File
	unlock func() error
}

func (p *Plan) openJournal(path string, shard Shard, take func(Record) error) (j journal, err error) {
	if j.unlock, err = atomicfile.Lock(path); err != nil {
		return j, err
	}
	if err = p.resume(path, shard, take); err == nil {
		j.File, err = os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	}
	if err != nil {
		return j, errors.Join(err, j.unlock())
	}
	return j, nil
}

func (j journal) close() error { return errors.Join(j.Sync(), j.Close(), j.unlock()) }
