package sweep

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/text/option"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/work/limit"
)

// An error names at most so many files, and shards.
const (
	maxPathsNamed  = 5
	maxShardsNamed = 20
)

// Merge is MergeStream, and returns the records.
func Merge(paths []string) (records []Record, err error) {
	if err := MergeStream(paths, collect(&records)); err != nil {
		return nil, err
	}
	return records, nil
}

// MergeStream reads the .jsonl files of all shards of a sweep, and hands the
// records of the unsharded sweep to take. It names a shard that is missing,
// unfinished, repeated or of another sweep, perhaps after take has had some.
func MergeStream(paths []string, take func(Record) error) error {
	var first *reader
	shards := map[int]*reader{} // by the shard's first index
	for _, path := range paths {
		r, err := open(path)
		if err != nil {
			return err
		}
		defer r.close()
		record, err := r.next()
		switch {
		case errors.Is(err, io.EOF):
			continue
		case err != nil:
			return err
		case first == nil:
			first = r
		case isOnOtherNetwork(record, first.first):
			return fmt.Errorf("%s is a foreign shard: it has another network or placement than %s; leave it out", path, first.path)
		case record.Sweep != first.first.Sweep || record.Total != first.first.Total:
			return fmt.Errorf("%s is a foreign shard: it has other specs or flags than %s; leave it out", path, first.path)
		case record.Shard.Of != first.first.Shard.Of:
			return fmt.Errorf("%s is a foreign shard: it is %s, and %s is %s; merge the shards of one split", path, record.Shard, first.path, first.first.Shard)
		case shards[record.Index] != nil:
			return fmt.Errorf("shard %s is repeated, in %s and %s; give it once", record.Shard, shards[record.Index].path, path)
		}
		shards[record.Index] = r
	}
	if first == nil {
		return fmt.Errorf("there is no trial in %s; run the sweep first", words.Some(paths, maxPathsNamed))
	}
	return interleave(shards, max(first.first.Shard.Of, 1), first.first.Total, take)
}

// interleave takes a record from each shard in turn. If a shard is missing, it still
// reads the others, so that an unfinished one is reported first.
func interleave(shards map[int]*reader, of, total int, take func(Record) error) error {
	var missing []string
	for index := range total {
		r := shards[index%of]
		if r == nil {
			if index < of {
				missing = append(missing, Shard{index + 1, of}.String())
			}
			continue
		}
		record, err := r.trialAt(index, of, total)
		if err != nil {
			return err
		}
		if missing != nil {
			continue
		}
		record.Shard = Shard{}
		if err := take(record); err != nil {
			return err
		}
	}
	if missing != nil {
		return option.FieldErrorf("missing shard %s; run the sweep with each such --shard, and give its file", words.Some(missing, maxShardsNamed))
	}
	return nil
}

// trialAt returns the shard's next trial, which has that index in the sweep. Its first has been read.
func (r *reader) trialAt(index, of, total int) (record Record, err error) {
	record = r.first
	if index >= of {
		record, err = r.next()
	}
	if errors.Is(err, io.EOF) {
		shard := r.first.Shard
		return record, fmt.Errorf("shard %s in %s is unfinished, with %d of %d trials; run its command again to resume it", shard, r.path, r.records, shard.size(total))
	}
	if err != nil {
		return record, err
	}
	if index+of >= total {
		return record, r.each(func(Record) error { return nil }) // whatever follows its last trial is a fault
	}
	return record, nil
}

// isOnOtherNetwork reports whether two records that should share their network do not. Those of
// different points may differ, since a sweep can have several networks.
func isOnOtherNetwork(a, b Record) bool {
	hasOtherFiles := a.fileHashes() != b.fileHashes() && (a.Sweep != b.Sweep || a.Point.Number == b.Point.Number)
	return hasOtherFiles || a.Sweep == b.Sweep && a.Point.Number == b.Point.Number && isMisread(a.Network, b.Network)
}

// Shard is every Of-th trial of a sweep, from the Number-th on, counting from 1.
// The zero Shard is the whole sweep.
type Shard struct{ Number, Of int }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", max(s.Number, 1), max(s.Of, 1)) }

// MarshalText writes "i/k".
func (s Shard) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads "i/k".
func (s *Shard) UnmarshalText(text []byte) error {
	number, of, _ := strings.Cut(string(text), "/")
	s.Number, _ = strconv.Atoi(strings.TrimSpace(number))
	s.Of, _ = strconv.Atoi(strings.TrimSpace(of))
	if s.Number < 1 || s.Number > s.Of {
		return fmt.Errorf("cannot read the shard %s; write i/k with i from 1 to k, as in 2/8", text)
	}
	if uint64(s.Of) > limit.Shards.Default {
		return limit.Shards.Refuse("the shard is "+string(text), 0, 0)
	}
	if s.Of == 1 {
		*s = Shard{}
	}
	return nil
}

// index is the sweep's index of the shard's i-th trial.
func (s Shard) index(i int) int { return max(s.Number, 1) - 1 + i*max(s.Of, 1) }

func (s Shard) size(total int) int { return (total - s.index(0) + max(s.Of, 1) - 1) / max(s.Of, 1) }
