package envelope

import (
	"fmt"

	"github.com/popbound/popbound/internal/work/progress"
)

// Envelope is a chain with its risks.
type Envelope struct {
	*Chain
	// Risks[k] bounds the chance that a run breaks one of the first k steps.
	Risks []float64
}

// Follow adds up the risks of an envelope's edges, on a chain without steps. order has a state of each class, or none.
//
// A run that breaks the envelope does so first in some step, at some edge. Until then all earlier
// ranges hold, so each edge's proof may use them.
func Follow(c *Chain, order []string, steps []Step) (*Envelope, error) {
	classes, err := c.readOrder(order)
	if err != nil {
		return nil, err
	}
	c.Order = classes
	e := &Envelope{Chain: c, Risks: []float64{0}}
	// The first step's trends start from the input itself.
	trends, err := c.Trends(make([]Range, len(c.Layers[0].Examples)), nil)
	if err != nil {
		return nil, err
	}
	for k, written := range steps {
		if err := progress.Report(c.ctx, "checking step %d of %d", k+1, len(steps)); err != nil {
			return nil, err
		}
		s, err := e.readStep(written)
		if err != nil {
			return nil, fmt.Errorf("step %d: %w", k+1, err)
		}
		trends, err = e.trendsOf(s, trends)
		if err != nil {
			return nil, err
		}
		e.add(s, trends)
	}
	return e, nil
}

// trendsOf covers the edges of the next step, given the trends of the last.
func (e *Envelope) trendsOf(s Step, before []Trend) ([]Trend, error) {
	if e.Sync {
		// A range is about the moment before its round, so the earlier rounds prove it.
		return e.Trends(s.Ranges, nil)
	}
	// Up to the first break the step's own ranges hold, and so do the wider ones that it assumes (Lemma R).
	return e.Then(s, true).Trends(s.Ranges, before)
}

// add appends a step, and the union bound over its edges.
func (e *Envelope) add(s Step, trends []Trend) {
	risk := e.Risks[e.Len()]
	for i, t := range trends {
		_, _, edge := edgeAt(s.Ranges, i)
		risk += e.Risk(t, edge)
	}
	e.Risks = append(e.Risks, up(risk))
	e.Chain = e.Then(s, false)
}
