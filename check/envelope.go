package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/search"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/ordered"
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

// follow finds the envelope of each input, once.
func (j *job) follow(ctx context.Context, a automaton.Automaton) error {
	if j.envelopes != nil {
		return nil
	}
	var all []*search.Result
	err := ordered.Map(ctx, len(j.inputs), j.opts.Jobs, func(ctx context.Context, i int) (*search.Result, error) {
		return search.Prove(ctx, a, search.Task{Input: j.inputs[i], Delta: j.Flags.Delta, Effort: j.Flags.Effort})
	}, func(r *search.Result) error {
		all = append(all, r)
		return nil
	})
	if err == nil {
		j.envelopes = all
	}
	return err
}

// envelopeNotes says where an envelope fell short, and whether more effort may help.
func (j *job) envelopeNotes(result *Result, analysis *reach.Analysis) (notes []string) {
	fails := func(r *search.Result) bool {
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
		if r.Model == nil {
			notes = append(notes, fmt.Sprintf("No upper bound is proved%s. There is no envelope, as %s.", which, r.Ended))
		} else {
			notes = append(notes, fmt.Sprintf("No upper bound is proved%s. The envelope ended at about time %s, as %s.", which, numeral.Round(r.Time, 2), r.Ended))
		}
	}
	if i := slices.IndexFunc(result.Envelopes, func(e Envelope) bool { return e.MoreEffort }); i >= 0 {
		next := numeral.Up(j.effortFor(j.envelopes[i], analysis), 2)
		hope := "More effort may prove more"
		if j.envelopes[i].Model == nil {
			hope = "More effort admits all the states, though so large an envelope may prove nothing new"
		}
		notes = append(notes, fmt.Sprintf("%s; try --effort %s.", hope, next))
	}
	return notes
}
