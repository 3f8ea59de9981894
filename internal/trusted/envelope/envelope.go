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

// Start returns an envelope with no steps. order is empty, or names one state of each class; see [Chain.Order].
func Start(c *Chain, order []string) (*Envelope, error) {
	classes, err := c.readOrder(order)
	if err != nil {
		return nil, err
	}
	c.Order = classes
	return &Envelope{Chain: c, Risks: []float64{0}}, nil
}

// Given is an async step whose ranges are proved elsewhere, by package tube. Low and High are by
// class, and Risk bounds the chance that this step is the first whose proof fails.
type Given struct {
	Time      float64
	Low, High []float64
	Risk      float64
}

// Take appends a step that was proved elsewhere. It must not be called once the envelope has a step of another kind.
func (e *Envelope) Take(g Given) {
	e.Risks = append(e.Risks, up(e.Risks[e.Len()]+g.Risk))
	longer := *e.Chain
	longer.steps = append(longer.steps, e.newStep(g.Time, g.Low, g.High))
	e.Chain = &longer
}

// FirstTrends returns the trends that the first step after the legs starts from: a cover of each edge at the present moment.
// They are computed without slack, which can only raise a cover, and a raised cover is still a cover.
func (c *Chain) FirstTrends() ([]Trend, error) {
	return c.Trends(make([]Range, len(c.last().Examples)), nil)
}

// Follow appends steps that come with their edges' proofs, and adds up the risks of those.
//
// A run that breaks the envelope does so first in some step, at some edge. Until then all earlier
// ranges hold, so each edge's proof may use them.
func (e *Envelope) Follow(steps []Step) error {
	if len(steps) == 0 {
		return nil
	}
	trends, err := e.FirstTrends()
	if err != nil {
		return err
	}
	for k, written := range steps {
		if err := progress.Report(e.ctx, "checking step %d of %d", k+1, len(steps)); err != nil {
			return err
		}
		s, err := e.readStep(written)
		if err != nil {
			return fmt.Errorf("step %d: %w", k+1, err)
		}
		trends, err = e.trendsOf(s, trends)
		if err != nil {
			return err
		}
		e.add(s, trends)
	}
	return nil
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
