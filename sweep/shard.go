package sweep

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/words"
)

// Shard is every Of-th trial of a sweep, from the Number-th on, counting from 1.
// The zero Shard is the whole sweep.
type Shard struct{ Number, Of int }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", max(s.Number, 1), max(s.Of, 1)) }

// MarshalText writes "i/k".
func (s Shard) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads "i/k".
func (s *Shard) UnmarshalText(text []byte) error {
	const most = 1_000_000
	number, of, _ := strings.Cut(string(text), "/")
	s.Number, _ = strconv.Atoi(strings.TrimSpace(number))
	s.Of, _ = strconv.Atoi(strings.TrimSpace(of))
	if s.Number < 1 || s.Number > s.Of || s.Of > most {
		return fmt.Errorf("cannot read the shard %s; write i/k with i from 1 to k, as in 2/8", text)
	}
	if s.Of == 1 {
		*s = Shard{}
	}
	return nil
}

// index is the sweep's index of the shard's i-th trial.
func (s Shard) index(i int) int { return max(s.Number, 1) - 1 + i*max(s.Of, 1) }

func (s Shard) size(total int) int { return (total - s.index(0) + max(s.Of, 1) - 1) / max(s.Of, 1) }

// Merge reads the .jsonl files of all shards of a sweep, and returns the records
// of the unsharded sweep. It names a shard that is missing, unfinished,
// repeated or of another sweep.
func Merge(paths []string) ([]Record, error) {
	var all []Record
	var empty []string
	owner := map[int]string{} // by the shard's first index
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		records, _, err := parse(path, data)
		if err != nil {
			return nil, err
		}
		if len(records) == 0 {
			empty = append(empty, path)
			continue
		}
		r := records[0]
		switch size := r.Shard.size(r.Total); {
		case len(all) > 0 && r.Sweep != all[0].Sweep:
			return nil, fmt.Errorf("%s is a foreign shard: it has other specs or flags than %s; leave it out", path, owner[all[0].Index])
		case len(all) > 0 && r.Shard.Of != all[0].Shard.Of:
			return nil, fmt.Errorf("%s is a foreign shard: it is %s, and %s is %s; merge the shards of one split", path, r.Shard, owner[all[0].Index], all[0].Shard)
		case owner[r.Index] != "":
			return nil, fmt.Errorf("shard %s is repeated, in %s and %s; give it once", r.Shard, owner[r.Index], path)
		case len(records) < size:
			return nil, fmt.Errorf("shard %s in %s is unfinished, with %d of %d trials; run its command again to resume it", r.Shard, path, len(records), size)
		}
		owner[r.Index], all = path, append(all, records...)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("there is no trial in %s; run the sweep first", words.Some(empty, 5))
	}
	var missing []string
	for i := range min(all[0].Shard.Of, all[0].Total) {
		if owner[i] == "" {
			missing = append(missing, Shard{i + 1, all[0].Shard.Of}.String())
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("missing shard %s; run the sweep with each such --shard, and give its file", words.Some(missing, 20))
	}
	slices.SortFunc(all, func(a, b Record) int { return a.Index - b.Index })
	for i := range all {
		all[i].Shard = Shard{}
	}
	return all, nil
}
