package check_test

import (
	"math/big"
	"testing"

	"github.com/popbound/popbound/check"
	"github.com/popbound/popbound/internal/spectest"
)

// Under a goal that asks for all counted nodes, none is wrong from τ on, whichever bit wins.
func TestATraceFollowsTheGoal(t *testing.T) {
	t.Parallel()
	for _, goal := range []string{"{}", "{winner: minority}", "{winner: 1}", "{winner: either}"} {
		spec := spectest.Parse(t, `
states: {A: {belief: 0}, B: {belief: 1}}
initial: {0: A, 1: B}
interactions: [A + B -> A + A, B + A -> B + B]
goal: `+goal)
		o := quick()
		o.N, o.Trials, o.Trace = big.NewInt(10), 20, true
		r := spectest.Must(check.Simulate(t.Context(), spec, o))(t)
		var wrongBefore, rowsAfter int
		for _, row := range r.Trace {
			trial := r.Trials[row.Majority*o.Trials+row.Trial]
			isWrong := row.Wrong && row.Nodes > 0
			switch {
			case (row.ConsensusTime == nil) != (trial.Communications == nil):
				t.Fatalf("goal %s: the row %+v is of a trial with the outcome %s", goal, row, trial.Outcome)
			case row.ConsensusTime == nil:
			case row.Time >= *row.ConsensusTime:
				rowsAfter++
				if isWrong || *row.ConsensusTime != trial.Time {
					t.Fatalf("goal %s: the row %+v is of a trial with τ = %v", goal, row, trial.Time)
				}
			case isWrong:
				wrongBefore++
			}
		}
		if wrongBefore == 0 || rowsAfter == 0 {
			t.Errorf("goal %s: %d rows are wrong before τ, and %d come after it", goal, wrongBefore, rowsAfter)
		}
	}
}
