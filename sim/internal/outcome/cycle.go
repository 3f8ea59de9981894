package outcome

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
)

// followRounds follows sync rounds as long as they leave nothing to chance, as when all
// nodes call at once. If they come back to the states present, that decides the
// trial. If not, the finding is Open.
func (l *look) followRounds(config []StateCount, present []automaton.State) (Finding, Reason) {
	if l.a.Model() != automaton.Sync {
		return Open, Reason{}
	}

	// Brent's method detects a cycle that does not pass through the states present.
	now, mark := slices.Clone(present), slices.Clone(present)
	// alwaysMet has the bits that have met the goal before every round.
	alwaysMet := goal.Only(0) | goal.Only(1)
	// Half the budget is left for C.
	for rounds := int64(1); l.spent < l.budget/2; rounds++ {
		met, sure := l.round(now, config)
		if !sure || l.goal.Once && met != 0 {
			break
		}
		alwaysMet &= met
		if slices.Equal(now, present) {
			if alwaysMet == 0 {
				return Failed, Reason{Period: rounds}
			}
			return Settled, Reason{}
		}
		if slices.Equal(now, mark) {
			break
		}
		if isPowerOfTwo := rounds&(rounds-1) == 0; isPowerOfTwo {
			copy(mark, now)
		}
	}
	return Open, Reason{}
}

// round moves each state on, if all that can happen to it has the same result. states[i] holds the nodes of config[i].
// It returns the bits that met the goal before.
func (l *look) round(states []automaton.State, config []StateCount) (met goal.Bits, sure bool) {
	var tally goal.Tally
	var bySide [2][]automaton.State
	sides := make([]automaton.Side, len(states))
	for i, s := range states {
		traits, err := l.a.Traits(s)
		if err != nil {
			return 0, false
		}
		tally[l.goal.StandOf(int32(traits.Role), traits.Belief)] += config[i].Nodes
		sides[i] = automaton.Responder
		if traits.Initiates {
			sides[i] = automaton.Caller
		}
		bySide[sides[i]] = append(bySide[sides[i]], s)
	}
	for i, s := range states {
		next, ok := l.onlyResult(s, automaton.Idle, s)
		if !ok {
			return 0, false
		}
		for _, partner := range bySide[1-sides[i]] {
			if other, ok := l.onlyResult(s, sides[i], partner); !ok || other != next {
				return 0, false
			}
		}
		states[i] = next
	}
	return l.goal.Met(&tally), true
}

// onlyResult is the result of an event, if it has just one and the look may go on.
func (l *look) onlyResult(s automaton.State, side automaton.Side, partner automaton.State) (automaton.State, bool) {
	results, err := l.stepper.Results(s, side, partner)
	if l.spend() != nil || err != nil || len(results) > 1 {
		return s, false
	}
	return results[0].To, true
}
