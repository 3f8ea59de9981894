package design

import (
	"fmt"
	"math"
	"sort"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/maths/stats"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/sim"
)

// standard is what a candidate must do to be confirmed. A miss is a trial that fails or times out.
type standard struct {
	success float64
	// Of so many fresh trials for each bit, at most allowed may miss. The number is fixed
	// beforehand, and only a candidate that is dropped stops early. So one whose chance is
	// below success passes with a chance of at most 2.5%, if the trials are enough to show success.
	trials, allowed int
}

const (
	// leastConfirmation leaves room for misses when the share asked for is low. With it, a
	// candidate that succeeds 96% of the time nearly always shows 90%.
	leastConfirmation = 300
	// dropLevel is the chance, at one look, of dropping a candidate that misses just as often as allowed.
	dropLevel = 0.005
)

// newStandard takes 0 trials as enough to show success, times the effort.
func newStandard(success float64, trials int, effort float64) (standard, error) {
	most := int(limit.Trials.Default)
	if !(success > 0 && success < 1) {
		return standard{}, fmt.Errorf("the share of successes must be above 0 and below 1, not %g", success)
	}
	if trials < 0 || trials > most {
		return standard{}, fmt.Errorf("the trials that confirm a candidate must be from 1 to %s, not %d", numeral.Int(most), trials)
	}
	shows := func(right, trials int) bool {
		low, _ := stats.Proportion(right, right, trials)
		return low >= success
	}
	if trials == 0 {
		enough := 1 + sort.Search(most, func(i int) bool { return shows(i+1, i+1) })
		if enough > most {
			return standard{}, fmt.Errorf("%s trials cannot show a share of %v; ask for a lower one", numeral.Int(most), success)
		}
		scaled := math.Ceil(effort * float64(max(enough, leastConfirmation)))
		trials = max(enough, int(min(scaled, float64(most))))
	}
	tooMany := sort.Search(trials, func(misses int) bool { return !shows(trials-misses, trials) })
	return standard{success: success, trials: trials, allowed: max(tooMany-1, 0)}, nil
}

// drops reports whether the misses for some bit are too many to expect of a candidate that would
// pass. If none is allowed, one is too many.
func (s standard) drops(t *tally) bool {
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
func (s standard) rejects(t *tally) bool {
	return max(t.bits[0].misses, t.bits[1].misses) > s.allowed || s.drops(t)
}

// standing holds the intervals against the share asked for. There must be a summary for each of so many bits.
func (s standard) standing(summaries []check.Summary, bits int) Standing {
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

// tally sums up some trials of one candidate. A copy is independent of the original.
type tally struct {
	bits [2]bitTally
	// calls has the trials of both bits that reached consensus.
	calls stats.Running
}

type bitTally struct {
	trials, misses int
	summarizer     check.Summarizer
}

func (t *tally) add(trial sim.Trial) {
	bit := &t.bits[trial.Majority]
	bit.trials++
	bit.summarizer.Add(trial)
	if trial.Outcome == sim.Consensus {
		t.calls.Add(numeral.Float(trial.Communications))
	} else {
		bit.misses++
	}
}

func (t *tally) trials() int { return t.bits[0].trials + t.bits[1].trials }

// cost is the mean of the calls, and infinite without a success.
func (t *tally) cost() float64 {
	if t.calls.N == 0 {
		return math.Inf(1)
	}
	return t.calls.Mean
}

// costError is the half width of the cost's 95% interval, and infinite if there is none.
func (t *tally) costError() float64 {
	if t.calls.N < 2 {
		return math.Inf(1)
	}
	return stats.HalfWidth(t.calls.StdErr(), t.calls.N)
}

// promise guesses the chance of success for the worse bit. It is Laplace's rule of
// succession, under which a few lucky trials count for less than many good ones.
func (t *tally) promise() float64 {
	promise := 1.0
	for _, bit := range t.bits {
		if bit.trials > 0 {
			promise = min(promise, float64(bit.trials-bit.misses+1)/float64(bit.trials+2))
		}
	}
	return promise
}
