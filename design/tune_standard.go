package design

import (
	"fmt"
	"math"
	"sort"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
)

// criterion is what a candidate must achieve to be confirmed.
type criterion struct {
	success float64
	// A confirmation has this many fresh trials for each bit, of which at most allowed may miss. The number is fixed in
	// advance, and only a dropped candidate stops early. So if the trials are enough to establish success, a candidate
	// whose true chance is lower passes with probability at most 2.5%.
	trials, allowed int
}

const (
	// minConfirmTrials leaves room for misses when the share asked for is low. With it, a
	// candidate that succeeds 96% of the time nearly always shows 90%.
	minConfirmTrials = 300
	// dropLevel is the chance, at one look, of dropping a candidate that misses just as often as allowed.
	dropLevel = 0.005
)

// newCriterion takes 0 trials to mean enough to establish the share of successes, times the effort.
func newCriterion(success float64, trials int, effort float64) (criterion, error) {
	maxTrials := int(limit.Trials.Default)
	if !(success > 0 && success < 1) {
		return criterion{}, fmt.Errorf("the share of successes must be above 0 and below 1, not %g", success)
	}
	if trials < 0 || trials > maxTrials {
		return criterion{}, fmt.Errorf("the trials that confirm a candidate must be from 1 to %s, not %d", numeral.Int(maxTrials), trials)
	}
	shows := func(right, trials int) bool {
		low, _ := stats.Proportion(right, right, trials)
		return low >= success
	}
	if trials == 0 {
		enough := 1 + sort.Search(maxTrials, func(i int) bool { return shows(i+1, i+1) })
		if enough > maxTrials {
			return criterion{}, fmt.Errorf("%s trials cannot show a share of %v; ask for a lower one", numeral.Int(maxTrials), success)
		}
		scaled := math.Ceil(effort * float64(max(enough, minConfirmTrials)))
		trials = max(enough, int(min(scaled, float64(maxTrials))))
	}
	tooMany := sort.Search(trials, func(misses int) bool { return !shows(trials-misses, trials) })
	return criterion{success: success, trials: trials, allowed: max(tooMany-1, 0)}, nil
}

// drops reports whether the misses for some bit are too many to expect of a candidate that would
// pass. If none is allowed, one is too many.
func (s criterion) drops(t *tally) bool {
	for _, bit := range t.bits {
		if bit.misses == 0 {
			continue
		}
		if s.allowed == 0 || stats.BinomialTail(bit.misses, bit.trials, float64(s.allowed)/float64(s.trials)) < dropLevel {
			return true
		}
	}
	return false
}

// rejects reports whether a confirmation with these trials so far has failed.
func (s criterion) rejects(t *tally) bool {
	return max(t.bits[0].misses, t.bits[1].misses) > s.allowed || s.drops(t)
}

// standing compares the summaries' intervals with the required share. Works needs a summary for each of the bits.
func (s criterion) standing(summaries []check.Summary, bits int) Standing {
	shown := 0
	for _, summary := range summaries {
		low, high := summary.Success[0], summary.Success[1]
		if high < s.success {
			return Fails
		}
		if low >= s.success {
			shown++
		}
	}
	if shown == bits {
		return Works
	}
	return Undecided
}
