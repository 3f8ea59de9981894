package sim

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/sim/internal/asynccounts"
)

// RashTrial runs the async count engine in batches only, with no margin, so
// that small populations take the paths that large ones take rarely.
func RashTrial(ctx context.Context, a automaton.Automaton, c Config, number int) (Trial, error) {
	c.Engine = Counts
	r := newRun(a, c, number, trialStream)
	if e, ok := r.engine.(*asynccounts.Engine); ok {
		e.Rash = true
	}
	return r.finish(ctx)
}

// Snapshot runs for exactly that many steps, in rash batches if asked, and
// returns the counts by state and then the calls.
func Snapshot(a automaton.Automaton, c Config, number int, steps int64, rash bool) ([]float64, error) {
	r := newRun(a, c, number, trialStream)
	if e, ok := r.engine.(*asynccounts.Engine); ok {
		e.Rash = rash
	}
	err := r.advance(context.Background(), steps)
	values := make([]float64, a.Size()+1)
	for id, k := range r.engine.Census() {
		values[r.Table.Info[id].State] = float64(k)
	}
	values[a.Size()] = r.Calls.Float()
	return values, err
}
