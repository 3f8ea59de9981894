package sweep

import (
	"context"
	"fmt"

	"github.com/popbound/popbound/internal/text/numeral"
)

// TimeoutNotes says why trials in a summary of this plan timed out, for the first point of each series
// at which more time is not advised, or at which the complete graph times out as a network does.
// It ends with a --max-time that may decide the others, if there are any.
func (p *Plan) TimeoutNotes(ctx context.Context, s *Summary) (notes []string) {
	if s.Sweep != p.id {
		return nil
	}
	wanted := 0.0
	for _, series := range s.Series {
		explained := false
		for _, row := range series.Rows {
			if row.Timeouts == 0 || ctx.Err() != nil {
				continue
			}
			note, maxTime := p.points[row.Number].experiment.ExplainTimeoutsBeside(ctx, row.Summary, row.Complete)
			wanted = max(wanted, maxTime)
			comparesNetwork := row.Complete != nil && note != ""
			if explained || maxTime > 0 && !comparesNetwork {
				continue
			}
			explained = true
			at, _ := row.value(s.Axis)
			notes = append(notes, fmt.Sprintf("%s has timeouts at %s = %s. %s", series.Label, s.Axis, at, note))
		}
	}
	if wanted == 0 {
		return notes
	}
	// One limit replaces those of all points, and must shorten none.
	for _, pt := range p.points {
		wanted = max(wanted, pt.experiment.Flags.MaxTime)
	}
	return append(notes, fmt.Sprintf("a longer run may decide more of the timeouts; try --max-time %s", numeral.Up(wanted, 2)))
}
