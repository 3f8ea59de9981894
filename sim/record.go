package sim

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/popbound/popbound/automaton"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/outcome"
)

// ending is how a trial of any engine stopped.
type ending struct {
	finding            outcome.Finding
	why                outcome.Reason
	time, agreedAt     float64
	calls, agreedCalls *big.Int
	wrong, dormant     bool
	final              []counted
}

type counted struct {
	state automaton.State
	nodes *big.Int
}

func (t *Trial) conclude(a automaton.Automaton, e ending) {
	t.Outcome, t.Time = Timeout, e.time
	switch e.finding {
	case outcome.Failed:
		if t.Outcome, t.Period = Failed, e.why.Period; t.Period == 0 {
			t.Stranded = a.Name(e.why.Stranded)
		}
	case outcome.Right, outcome.Settled:
		if t.Outcome, t.Communications, t.Time = Consensus, e.agreedCalls, e.agreedAt; e.dormant {
			t.TerminalCommunications = e.calls // nobody has called since the last node fell dormant
		}
		return
	default:
		if t.OutOfSteps = e.finding == outcome.Unknown; !e.wrong {
			t.RightSince = &e.agreedAt
		}
	}
	const most = 10
	slices.SortFunc(e.final, func(x, y counted) int { return cmp.Or(y.nodes.Cmp(x.nodes), cmp.Compare(x.state, y.state)) })
	for _, p := range e.final[:min(len(e.final), most)] {
		t.Final = append(t.Final, Pile{a.Name(p.state), p.nodes})
	}
}

func (r *run) conclude(trial *Trial) {
	e := ending{r.finding, r.looker.Why, r.time(r.Steps), r.time(r.Agreed().Steps), r.Calls.Big(), r.Agreed().Calls.Big(), r.Wrong > 0, true, nil}
	for _, p := range r.piles() {
		e.final, e.dormant = append(e.final, counted{p.State, big.NewInt(p.Nodes)}), e.dormant && p.Dormant
	}
	trial.conclude(r.Table.Automaton(), e)
	for _, count := range r.Fired() {
		trial.Fired = append(trial.Fired, count.Big())
	}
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
	return s.sorted()
}

func (s Sample) sorted() Sample {
	slices.SortFunc(s.Groups, func(a, b Group) int {
		return cmp.Or(a.Role-b.Role, int(a.Belief-b.Belief), words.Natural(a.Label, b.Label))
	})
	return s
}
