package timeouts

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/popbound/popbound/check/internal/relapse"
	"github.com/popbound/popbound/internal/claim"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim"
)

// longerOnNetwork is a time limit to try next. It is no estimate: the chains and
// the smaller runs that give one are about the complete graph.
func longerOnNetwork(maxTime float64) float64 {
	const factor = 10 // few tries reach any need, and each stays affordable
	return min(factor*maxTime, math.MaxFloat64/factor)
}

// OutlookOnNetwork is Outlook for trials on a network. complete has the same trials on the complete graph, and is zero if they are not known.
func (set Setting) OutlookOnNetwork(ctx context.Context, t, complete Tally) Outlook {
	// The network is the main cause only if it has over twice the timeouts of the complete graph.
	if 2*complete.Timeouts < t.Timeouts {
		if caveat := set.NoiseCaveat(); caveat != "" {
			return Outlook{Note: t.say("more time helps only if the nodes are still on their way.") + caveat}
		}
		return Outlook{MaxTime: longerOnNetwork(set.MaxTime), blamesNetwork: true}
	}
	complete.isComparison = true
	there := set.Outlook(ctx, relapse.QuickSets(ctx, set.Protocol), complete)
	o := Outlook{Note: t.say("the complete graph times out too, in %s of %s, so the network alone is not the cause.",
		numeral.Int(complete.Timeouts), words.Count(complete.Trials, "trial"))}
	if there.Note != "" {
		o.Note += " " + there.Note
	}
	if caveat := set.NoiseCaveat(); caveat != "" {
		o.Note += caveat
		return o
	}
	// A time that is enough there says little of the network, so it is advised only where the limit was simply set too low.
	usual := set.Protocol.MaxTime
	if set.MaxTime < usual && there.MaxTime <= patience*usual {
		o.MaxTime = there.MaxTime
	}
	if o.MaxTime == 0 {
		o.Note += " Study the protocol without --graph first."
	}
	return o
}

// NotesOnNetwork is Notes for trials on a network. complete is indexed by majority, and is as for OutlookOnNetwork.
func (set Setting) NotesOnNetwork(ctx context.Context, trials []sim.Trial, complete [2]Tally) []string {
	var (
		timeouts []sim.Trial
		known    []string
		hasMeans bool    // some mean leaves timeouts out
		maxTime  float64 // a time limit that is worth a try
		cause    string
	)
	for _, in := range set.Inputs {
		b := batchOf(in, trials)
		timeouts = append(timeouts, b.timeouts...)
		hasMeans = hasMeans || b.Timeouts > 0 && b.Consensus > 0
		if !slices.ContainsFunc(b.timeouts, needsTime) {
			continue
		}
		o := set.OutlookOnNetwork(ctx, b.Tally, complete[in.Majority])
		maxTime = max(maxTime, o.MaxTime)
		if o.Note != "" {
			known = append(known, o.Note)
		}
		if o.blamesNetwork {
			cause = "On a network, consensus can take far longer than on the complete graph, or never come. "
		}
	}
	if timeouts == nil {
		return nil
	}
	first := fmt.Sprintf("%s had no outcome by time %s. The interval of the rate allows either outcome.",
		words.Count(len(timeouts), "trial"), numeral.Round(set.MaxTime, 15))
	if hasMeans {
		first += " " + claim.WithoutTimeouts
	}
	notes := slices.Concat([]string{first}, set.openNotes(timeouts), known)
	if maxTime > set.MaxTime {
		notes = append(notes, fmt.Sprintf("%sA longer run may decide more; try --max-time %s.", cause, numeral.Up(maxTime, 2)))
	}
	return notes
}
