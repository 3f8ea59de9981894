package timeouts

import (
	"fmt"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
)

// LongerOnNetwork is a time limit to try next. It is no estimate: the chains and
// the smaller runs that give one are about the complete graph.
func LongerOnNetwork(maxTime float64) float64 {
	const factor = 10 // few tries reach any need, and each stays affordable
	return min(factor*maxTime, math.MaxFloat64/factor)
}

// NotesOnNetwork is Notes for trials on a network. It says only what the trials themselves show.
func (set Setting) NotesOnNetwork(trials []sim.Trial) []string {
	var timeouts []sim.Trial
	hasMeans := false // some mean leaves timeouts out
	for _, in := range set.Inputs {
		b := batchOf(in, trials)
		timeouts = append(timeouts, b.timeouts...)
		hasMeans = hasMeans || b.Timeouts > 0 && b.Consensus > 0
	}
	if timeouts == nil {
		return nil
	}
	first := fmt.Sprintf("%s had no outcome by time %s. The interval of the rate allows either outcome.",
		words.Count(len(timeouts), "trial"), numeral.Round(set.MaxTime, 15))
	if hasMeans {
		first += " " + claim.WithoutTimeouts
	}
	notes := append([]string{first}, set.openNotes(timeouts)...)
	if slices.ContainsFunc(timeouts, needsTime) {
		notes = append(notes, fmt.Sprintf("On a network, consensus can take far longer than on the complete graph, or never come. "+
			"A longer run may decide more; try --max-time %s.", numeral.Up(LongerOnNetwork(set.MaxTime), 2)))
	}
	return notes
}
