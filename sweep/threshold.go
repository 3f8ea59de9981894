package sweep

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/internal/maths/stats"
)

// Threshold brackets the place on the axis where a series goes from mostly reaching consensus in
// time to mostly not, or back. At Low and at High, the 95% interval of that share lies wholly on one side of ½.
type Threshold struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Rising is set if it is at High that most trials reach consensus.
	Rising bool `json:"rising"`
}

// threshold is nil unless the rows that are clearly on one side of ½ change sides exactly once.
// A timeout counts as no consensus, since below a threshold trials often never end.
func threshold(rows []Row) (found *Threshold) {
	byPlace := slices.SortedStableFunc(slices.Values(rows), func(a, b Row) int { return cmp.Compare(a.X, b.X) })
	var last *Threshold // Low is the last clear row, and Rising says that it is below ½
	for _, r := range byPlace {
		low, high := stats.Proportion(r.Consensus, r.Consensus, r.Trials)
		isAbove, isBelow := low > 0.5, high < 0.5
		if !isAbove && !isBelow {
			continue
		}
		if last != nil && last.Rising == isAbove {
			if found != nil {
				return nil
			}
			found = &Threshold{Low: last.Low, High: r.X, Rising: isAbove}
		}
		last = &Threshold{Low: r.X, Rising: isBelow}
	}
	return found
}
