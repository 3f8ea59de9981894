package sim

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/internal/words"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/outcome"
)

func (r *run) conclude(trial *Trial) {
	trial.Outcome, trial.Time = Timeout, r.time(r.Steps)
	agreedAt := r.time(r.Agreed().Steps)
	switch r.finding {
	case outcome.Failed:
		if trial.Outcome, trial.Period = Failed, r.looker.Why.Period; trial.Period == 0 {
			trial.Stranded = r.Table.Automaton().Name(r.looker.Why.Stranded)
		}
	case outcome.Right, outcome.Settled:
		trial.Outcome, trial.Communications, trial.Time = Consensus, r.Agreed().Calls.Big(), agreedAt
		if !slices.ContainsFunc(r.piles(), func(p outcome.Pile) bool { return !p.Dormant }) {
			// Nobody has called since the last node fell dormant.
			trial.TerminalCommunications = r.Calls.Big()
		}
	default:
		if trial.OutOfSteps = r.finding == outcome.Unknown; r.Wrong == 0 {
			trial.RightSince = &agreedAt
		}
	}
	if trial.Outcome != Consensus {
		trial.Final = r.commonest()
	}
	for _, count := range r.Fired() {
		trial.Fired = append(trial.Fired, count.Big())
	}
}

func (r *run) commonest() (final []Pile) {
	const most = 10
	piles := r.piles()
	slices.SortFunc(piles, func(a, b outcome.Pile) int {
		return cmp.Or(cmp.Compare(b.Nodes, a.Nodes), cmp.Compare(a.State, b.State))
	})
	for _, p := range piles[:min(len(piles), most)] {
		final = append(final, Pile{r.Table.Automaton().Name(p.State), p.Nodes})
	}
	return final
}

// sample lists the groups by role, belief and label.
func (r *run) sample() Sample {
	nodes, calls := map[engine.Group]int64{}, r.GroupCalls()
	for g := range calls {
		nodes[g] = 0
	}
	for _, p := range r.piles() {
		nodes[r.Group(p.Info)] += p.Nodes
	}
	s := Sample{Time: r.time(r.Steps)}
	for g, k := range nodes {
		s.Groups = append(s.Groups, Group{Role: g.Role, Belief: g.Belief, Label: g.Label, Nodes: k, Calls: cmp.Or(calls[g], new(engine.Count)).Big()})
	}
	slices.SortFunc(s.Groups, func(a, b Group) int {
		return cmp.Or(a.Role-b.Role, int(a.Belief-b.Belief), words.Natural(a.Label, b.Label))
	})
	return s
}
