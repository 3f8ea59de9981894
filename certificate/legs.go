package certificate

import (
	"context"
	"fmt"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/tube"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
)

// followLegs gives an envelope without steps one for each leg of a tube.
func followLegs(ctx context.Context, e *envelope.Envelope, legs []tube.Leg) error {
	if len(legs) == 0 {
		return nil
	}
	anchored := 0 // the legs up to the last that has an anchor
	for k, leg := range legs {
		if err := leg.Check(); err != nil {
			return fmt.Errorf("leg %d: %w", k+1, err)
		}
		if leg.Anchor > 0 {
			anchored = k + 1
		}
	}
	t, err := tube.New(e.Model, e.Order, anchored > 0)
	if err != nil {
		return err
	}
	if err := checkLegWork(t.Size(), legs, anchored); err != nil {
		return err
	}
	for k, leg := range legs {
		if err := progress.Report(ctx, "checking leg %d of %d", k+1, len(legs)); err != nil {
			return err
		}
		if k == anchored {
			t.EndAnchors()
		}
		ranges, err := t.Extend(ctx, leg)
		if err != nil {
			return fmt.Errorf("leg %d: %w", k+1, err)
		}
		e.Take(ranges)
	}
	return nil
}

// checkLegWork refuses legs that would take too long, or too much memory. No proof rests on it.
func checkLegWork(size tube.Size, legs []tube.Leg, anchored int) error {
	work, steps := 0.0, 0
	for k, leg := range legs {
		work += size.LegWork(leg, steps, tube.UsualGuesses*leg.Steps())
		steps += leg.Steps()
		if k < anchored && size.History(steps) > float64(limit.TubeHistory.Default) {
			return limit.TubeHistory.Refuse("its anchors go back too far", 0, 0)
		}
	}
	if work > float64(limit.CertificateWork.Default) {
		return limit.CertificateWork.Refuse("its legs are too many", 0, 0)
	}
	return nil
}
