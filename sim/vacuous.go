package sim

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/vacuity"
)

// checkpointsPerVacuityTest spaces out the tests of endsVacuous, each of which may try all pairs of states.
const checkpointsPerVacuityTest = 16

// endsVacuous reports whether a run that has reached consensus ends with no node counted. A consensus
// can be certain long before the last counted node is gone, so the run goes on until that is decided
// too, or the time is up. The trial's other results must be recorded first.
func endsVacuous(ctx context.Context, a automaton.Automaton, g *goal.Goal, r run) (bool, error) {
	if !g.HasExempt() {
		return false, nil
	}
	for {
		var present []automaton.State
		for _, p := range r.configuration() {
			if p.Nodes > 0 {
				present = append(present, p.State)
			}
		}
		if !vacuity.Possible(a, g, present) {
			return false, nil
		}
		if r.isAtEnd() || vacuity.Certain(a, g, present) {
			return !vacuity.AnyCounted(a, g, present), nil
		}
		for i := 0; i < checkpointsPerVacuityTest && !r.isAtEnd(); i++ {
			if err := r.toCheckpoint(ctx); err != nil {
				return false, err
			}
		}
	}
}
