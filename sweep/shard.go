package sweep

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/popbound/popbound/internal/work/limit"
)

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
