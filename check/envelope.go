package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/text/numeral"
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
	for _, c := range costs {
		j.envelopes = append(j.envelopes, c.Envelope)
	}
	return costs, nil
}

// envelopeNotes says where an envelope fell short, and whether more effort may help.
func (j *job) envelopeNotes(result *Result) (notes []string) {
	fails := func(r *bounds.Envelope) bool {
		best := result.Best(r.Majority)
		return best != nil && best.Failure
	}
	for i, r := range j.envelopes {
		if fails(r) || r.Upper != nil {
			continue
		}
		which := fmt.Sprintf(" for majority %d", r.Majority)
		if other := j.envelopes[len(j.envelopes)-1-i]; !fails(other) && other.Ended == r.Ended && numeral.Round(other.Time, 2) == numeral.Round(r.Time, 2) {
			if which = ""; i > 0 {
				continue
			}
		}
		if r.TooLarge {
			notes = append(notes, fmt.Sprintf("No upper bound is proved%s. There is no envelope, as %s.", which, r.Ended))
		} else {
			notes = append(notes, fmt.Sprintf("No upper bound is proved%s. The envelope ended at about time %s, as %s.", which, numeral.Round(r.Time, 2), r.Ended))
		}
	}
	if i := slices.IndexFunc(result.Envelopes, func(e Envelope) bool { return e.MoreEffort }); i >= 0 {
		next := numeral.Up(j.envelopes[i].NextEffort, 2)
		hope := "More effort may prove more"
		if j.envelopes[i].TooLarge {
			hope = "More effort admits all the states, though so large an envelope may prove nothing new"
		}
		notes = append(notes, fmt.Sprintf("%s; try --effort %s.", hope, next))
	}
	return notes
}
