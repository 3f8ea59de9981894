package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/text/prose"
	"github.com/popbound/popbound/reach"
)

// Envelope says how far the envelope of one majority followed the run.
type Envelope struct {
	Majority int `json:"majority"`
	// Time is where it ended, and Ended is why, as a clause.
	Time  float64 `json:"time"`
	Ended string  `json:"ended"`
	// Widest, if its ranges grew too wide, is a state whose range did so first.
	Widest string `json:"widest,omitempty"`
	// MoreEffort is set if a higher Effort may prove more.
	MoreEffort bool `json:"more_effort"`
}

// Upper returns the proved upper bound for a majority bit, or nil.
func (r *Result) Upper(majority int) *bounds.UpperBound {
	i := slices.IndexFunc(r.UpperBounds, func(b bounds.UpperBound) bool { return b.Majority == majority })
	if i < 0 {
		return nil
	}
	return &r.UpperBounds[i]
}

// cost proves the bounds of each input, once. With an error, it returns the quick ones that it has.
func (j *job) cost(ctx context.Context, analysis *reach.Analysis) ([]bounds.Cost, error) {
	if j.costs != nil {
		return j.costs, nil
	}
	o := bounds.Options{Delta: j.Flags.Delta, Effort: j.Flags.Effort, Jobs: j.opts.Jobs}
	costs, err := bounds.BestOfEach(ctx, j.protocol.Family, analysis, j.inputs, o)
	if err != nil {
		return costs, err
	}
	j.costs = costs
	return costs, nil
}

// envelopes returns the envelope of each input. It is empty until cost has succeeded.
func (j *job) envelopes() (all []*bounds.Envelope) {
	for _, c := range j.costs {
		all = append(all, c.Envelope)
	}
	return all
}

// envelopeNotes says where an envelope fell short, and whether more effort may help.
func (j *job) envelopeNotes(result *Result) (notes []string) {
	fails := func(e *bounds.Envelope) bool {
		best := result.Best(e.Majority)
		return best != nil && best.Failure
	}
	// An envelope needs no note if failure or an upper bound is proved, by it or otherwise.
	decided := func(e *bounds.Envelope) bool { return fails(e) || result.Upper(e.Majority) != nil }
	envelopes := j.envelopes()
	for i, e := range envelopes {
		if decided(e) {
			continue
		}
		if result.failsTooOften(e.Majority) {
			note := prose.Textf("No upper bound can hold for majority %d, as the exact chance of consensus is below $1 − δ$.", e.Majority)
			notes = append(notes, prose.Keep(&result.originals, note))
			continue
		}
		// Envelopes that end alike share one note, which names no majority. A single envelope is compared with itself.
		other := envelopes[len(envelopes)-1-i]
		alike := !decided(other) && !result.failsTooOften(other.Majority) && other.Ended == e.Ended && endTime(other) == endTime(e)
		switch {
		case !alike:
			notes = append(notes, fmt.Sprintf("No upper bound is proved for majority %d. %s", e.Majority, howEnded(e)))
		case i == 0:
			notes = append(notes, "No upper bound is proved. "+howEnded(e))
		}
	}
	if i := slices.IndexFunc(envelopes, func(e *bounds.Envelope) bool { return e.MayImprove }); i >= 0 {
		hint := "More effort may prove more; try --effort %s."
		if envelopes[i].TooLarge {
			hint = "The search for a bound can start with --effort %s, but may still end early and improve no bound."
		}
		notes = append(notes, fmt.Sprintf(hint, numeral.Up(envelopes[i].NextEffort, 2)))
	}
	return notes
}

// failsTooOften reports whether the exact chain, if there is one, fails with a chance above δ.
func (r *Result) failsTooOften(majority int) bool {
	return slices.ContainsFunc(r.Exact, func(s Solution) bool {
		return s.Majority == majority && s.PConsensus+s.PError < 1-r.Flags.Delta
	})
}

func endTime(e *bounds.Envelope) string { return numeral.Round(e.Time, 2) }

func howEnded(e *bounds.Envelope) string {
	if e.TooLarge {
		return fmt.Sprintf("The search for one did not start, as %s.", e.Ended)
	}
	return fmt.Sprintf("The search for one followed the run to about time %s, and ended as %s.", endTime(e), e.Ended)
}
