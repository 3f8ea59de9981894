package certificate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/certfile"
	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/proved"
	"github.com/popbound/popbound/internal/trusted/tube"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/internal/work/tubework"
)

// checkEnding refuses an ending that names a state twice. A claim without one is well formed, and will not follow.
func (d *document) checkEnding(path string, c certfile.Claim) error {
	if c.Ending == nil {
		return nil
	}
	return cmp.Or(d.checkDistinct(path+".ending.states", c.Ending.States), d.checkDistinct(path+".ending.bulk", c.Ending.Bulk))
}

// envelopeChecker follows the envelope of a majority when a claim first needs it.
func (v *verifier) envelopeChecker(ctx context.Context) checker {
	var envelopes [2]func() (*envelope.Envelope, error)
	for majority := range envelopes {
		envelopes[majority] = sync.OnceValues(func() (*envelope.Envelope, error) { return v.follow(ctx, majority) })
	}
	return func(c proved.Claim) error {
		e, err := envelopes[c.Majority]()
		if err != nil {
			return err
		}
		risks, err := risksOf(e, c)
		// Written so that a NaN fails.
		if err == nil && !(risks.Sum() <= c.Delta) {
			return fmt.Errorf("the evidence gives only δ = %s (the envelope %s, its end %s, the calls %s)",
				chance(risks.Sum()), chance(risks[0]), chance(risks[1]), chance(risks[2]))
		}
		return err
	}
}

func risksOf(e *envelope.Envelope, c proved.Claim) (envelope.Risks, error) {
	if c.Ending == nil {
		return envelope.Risks{}, errors.New("it has no ending")
	}
	switch c.Kind {
	case proved.Lower:
		return e.Lower(c.Calls, *c.Ending)
	case proved.Upper:
		return e.Upper(c.Calls, *c.Ending)
	}
	return e.Failure(*c.Ending)
}

// follow checks every step of the envelope for a majority, and returns it with its risks.
func (v *verifier) follow(ctx context.Context, majority int) (*envelope.Envelope, error) {
	i := slices.IndexFunc(v.Envelopes, func(c proved.Course) bool { return c.Majority == majority })
	if i < 0 {
		return nil, errors.New("there is no envelope for its majority")
	}
	course := v.Envelopes[i]

	start, err := v.start(majority)
	if err != nil {
		return nil, err
	}
	m, err := v.model(ctx, start)
	if err != nil {
		return nil, err
	}
	if err := checkWork(m, course); err != nil {
		return nil, err
	}
	e, err := envelope.Start(envelope.NewChain(ctx, m), course.Order)
	if err == nil {
		err = followLegs(ctx, e, course.Legs)
	}
	if err == nil {
		err = e.Follow(course.Steps)
	}
	if err != nil {
		return nil, fmt.Errorf("its envelope does not fit the spec: %w", err)
	}
	return e, nil
}

// model is envelope.NewModel, with its refusals in words.
func (v *verifier) model(ctx context.Context, start goal.Start) (*envelope.Model, error) {
	m, err := envelope.NewModel(ctx, v.automaton, start, limit.EnvelopeModel.Default)
	switch {
	case errors.Is(err, envelope.ErrWork):
		return nil, limit.EnvelopeModel.Refuse("its spec is too large", 0, 0)
	case errors.Is(err, envelope.ErrClasses):
		return nil, limit.Classes.Refuse("its spec is too large", 0, 0)
	case errors.Is(err, envelope.ErrTosses):
		return nil, limit.Tosses.Refuse("its spec is too large", 0, 0)
	case err != nil:
		return nil, fmt.Errorf("its spec has a fault: %w", err)
	}
	return m, nil
}

// checkWork refuses an envelope that would take too long. No proof rests on it.
// Each edge of each step takes a pass through all the legs and steps so far.
func checkWork(m *envelope.Model, course proved.Course) error {
	steps := len(course.Legs) + len(course.Steps)
	if steps > int(limit.EnvelopeSteps.Default) {
		return limit.EnvelopeSteps.Refuse("it has "+words.Count(steps, "step"), 0, 0)
	}
	sizeOf := func(l *envelope.Layer) float64 { return float64(max(l.Size, len(l.Own)*len(course.Order))) }
	pass, work := float64(float64(len(course.Legs))*sizeOf(m.Layers[0])), 0.0
	l := m.Layers[0]
	for range course.Steps {
		pass += sizeOf(l)
		l = l.Next
		edges := float64(2 * len(l.Examples))
		work += float64(pass * edges)
	}
	if work > float64(limit.CertificateWork.Default) {
		return limit.CertificateWork.Refuse("its envelope is too large", 0, 0)
	}
	return nil
}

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
		work += tubework.Leg(size, leg, steps, tubework.UsualGuesses*leg.Ticks())
		steps += leg.Ticks()
		if k < anchored && tubework.History(size, steps) > float64(limit.TubeHistory.Default) {
			return limit.TubeHistory.Refuse("its anchors go back too far", 0, 0)
		}
	}
	if work > float64(limit.CertificateWork.Default) {
		return limit.CertificateWork.Refuse("its legs are too many", 0, 0)
	}
	return nil
}
