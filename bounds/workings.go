package bounds

import (
	"context"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/workings"
)

// Workings finds the numbers that go into the envelope's lemmas, for a report. It returns nil if there is no claim.
// What they hold may change between releases.
func (e *Envelope) Workings(ctx context.Context) (*workings.Envelope, error) {
	if e.found.All() == nil {
		return nil, nil
	}
	chain := envelope.NewChain(ctx, e.found.Model)
	chain.Order = e.found.Order
	w, err := workings.NewEnvelope(chain, e.found.Leader, e.Steps, len(e.Legs))
	if err != nil {
		return nil, err
	}
	if len(e.Legs) > 0 {
		w.AddTube(e.Legs, e.Risks)
	}
	for _, c := range e.found.All() {
		w.Add(c)
	}
	return w, ctx.Err()
}
