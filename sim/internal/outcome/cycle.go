package outcome

import (
	"slices"

	"github.com/popbound/popbound/automaton"
)

// cycle follows sync rounds as long as they leave nothing to chance, as when all
// nodes call at once. It reports whether they come back to the states present,
// which decides the trial.
func (c *closure) cycle(present []automaton.State) (Finding, bool) {
	// A mark that moves ever less often shows a cycle that leads elsewhere (Brent's
	// method). Half the budget is left for C.
	now, mark, everWrong := slices.Clone(present), slices.Clone(present), false
	for rounds := int64(1); c.a.Model() == automaton.Sync && c.spent < c.budget/2; rounds++ {
		wrong, sure := c.round(now)
		everWrong = everWrong || wrong
		switch back := sure && slices.Equal(now, present); {
		case back && everWrong:
			c.Why = Reason{Period: rounds}
			return Failed, true
		case back:
			return Settled, true
		case !sure || slices.Equal(now, mark):
			return Open, false
		case rounds&(rounds-1) == 0:
			copy(mark, now)
		}
	}
	return Open, false
}

// round moves each state on, if all that can happen to it has the same result.
// It reports whether one was wrong before.
func (c *closure) round(states []automaton.State) (wrong, sure bool) {
	var bySide [2][]automaton.State
	sides := make([]automaton.Side, len(states))
	for i, s := range states {
		traits, err := c.a.Traits(s)
		if err != nil {
			return false, false
		}
		if wrong = wrong || !traits.Belief.Is(c.majority); !traits.Initiates {
			sides[i] = automaton.Responder
		}
		bySide[sides[i]] = append(bySide[sides[i]], s)
	}
	only := func(s automaton.State, side automaton.Side, partner automaton.State) (automaton.State, bool) {
		results, err := c.stepper.Results(s, side, partner)
		if c.spend() != nil || err != nil || len(results) > 1 {
			return s, false
		}
		return results[0].To, true
	}
	for i, s := range states {
		if states[i], sure = only(s, automaton.Idle, s); !sure {
			return false, false
		}
		for _, partner := range bySide[1-sides[i]] {
			if next, ok := only(s, sides[i], partner); !ok || next != states[i] {
				return false, false
			}
		}
	}
	return wrong, true
}
