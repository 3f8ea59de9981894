package sim

import (
	"context"

	"github.com/popbound/popbound/automaton"
)

// RashTrial runs the async count engine in batches only, with no margin, so
// that small populations take the paths that large ones take rarely.
func RashTrial(ctx context.Context, a automaton.Automaton, c Config, number int) (Trial, error) {
	c.Engine = Counts
	r := newRun(a, c, number, trialStream)
	if e, ok := r.engine.(*asyncCounts); ok {
		e.rash = true
	}
	return r.finish(ctx)
}

// Snapshot runs for exactly that many steps, in rash batches if asked, and
// returns the counts by state and then the calls.
func Snapshot(a automaton.Automaton, c Config, number int, steps int64, rash bool) ([]float64, error) {
	r := newRun(a, c, number, trialStream)
	if e, ok := r.engine.(*asyncCounts); ok {
		e.rash = rash
	}
	err := r.runTo(context.Background(), steps)
	values := make([]float64, a.Size()+1)
	for id, k := range r.engine.census() {
		values[r.table.Info[id].State] = float64(k)
	}
	values[a.Size()], _ = r.calls.big().Float64()
	return values, err
}

// CatchUp draws a batch's core rings, and applies those before now. It returns
// how many it drew and applied.
func CatchUp(a automaton.Automaton, c Config, rings int64, now float64) (drawn, applied int64) {
	c.Engine = Counts
	e := newRun(a, c, 0, trialStream).engine.(*asyncCounts)
	e.advance(1) // makes the plan
	e.split(rings, float64(rings))
	e.drawCore(rings)
	for _, k := range e.drawn {
		drawn += k
	}
	before := e.steps
	e.catchUp(now)
	return drawn, e.steps - before
}
