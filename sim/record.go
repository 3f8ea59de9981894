package sim

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// ending is the state in which a run of any engine stopped.
type ending struct {
	// agreed is the last moment at which the goal became met.
	now, agreed moment
	// met is set if the goal is met now.
	met   bool
	final []counted
	fired []*big.Int // by rule
}

// moment is a time, and the calls up to it.
type moment struct {
	time  float64
	calls *big.Int
}

// counted is the nodes in one state.
type counted struct {
	lazy.Info
	nodes *big.Int
}

// newTrial is the record of a trial that has no outcome yet.
func newTrial(c Config, number int) Trial {
	return Trial{Majority: c.Majority(), Number: number, Approximate: c.Engine == Fluid}
}

// conclude fills in the outcome of a trial.
func (t *Trial) conclude(a automaton.Automaton, finding outcome.Finding, why outcome.Reason, e ending) {
	t.Fired = e.fired
	if finding.IsSuccess() {
		t.Outcome = Consensus
		t.Time = e.agreed.time
		t.Communications = e.agreed.calls
		if !slices.ContainsFunc(e.final, func(c counted) bool { return !c.Dormant }) {
			t.TerminalCommunications = e.now.calls // nobody has called since the last node fell dormant
		}
		return
	}
	t.Time = e.now.time
	t.Final = commonest(a, e.final)
	if finding == outcome.Failed {
		t.Outcome = Failed
		t.Period = why.Period
		if why.Period == 0 {
			t.Stranded = a.Name(why.Stranded)
		}
		return
	}
	t.Outcome = Timeout
	t.OutOfSteps = finding == outcome.Unknown
	if e.met {
		t.RightSince = &e.agreed.time
	}
}

// maxFinalStates keeps a trial's record short, as a wide spec may end in thousands of states.
const maxFinalStates = 10

// commonest returns the states with the most nodes, in descending order.
func commonest(a automaton.Automaton, states []counted) (piles []Pile) {
	slices.SortFunc(states, func(x, y counted) int {
		return cmp.Or(y.nodes.Cmp(x.nodes), cmp.Compare(x.State, y.State))
	})
	for _, c := range states[:min(len(states), maxFinalStates)] {
		piles = append(piles, Pile{a.Name(c.State), c.nodes})
	}
	return piles
}

// sorted lists the groups by role, belief and label.
func (s Sample) sorted() Sample {
	slices.SortFunc(s.Groups, func(a, b Group) int {
		return cmp.Or(a.Role-b.Role, int(a.Belief-b.Belief), words.Natural(a.Label, b.Label))
	})
	return s
}
