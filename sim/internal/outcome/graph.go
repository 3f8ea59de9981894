package outcome

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/topology"
)

// Every activation or round that can happen on a network can also happen on the complete graph, to the
// same nodes with the same result: a neighbour is one of the other nodes. All that a Judge finds
// is about every run that can happen, so it holds on any network too.
//
// The converse fails, as nodes that could react may not be neighbours. GraphJudge looks
// at the configurations that a Judge leaves open.

// Layout is the nodes of a network at one moment.
type Layout struct {
	// Info is by ID, and State gives the ID of a node.
	Info          []lazy.Info
	State         func(node uint32) lazy.ID
	Configuration []StateCount
}

// GraphJudge decides a trial by who is whose neighbour. If once is
// enough for the goal, it must not be asked about a layout that meets it.
type GraphJudge struct {
	a       automaton.Automaton
	goal    *goal.Goal
	graph   *topology.Graph
	stepper *lazy.Stepper
	// lastLive is a node at which something could happen at the last look. The next starts there.
	lastLive uint32
}

// NewGraphJudge returns a GraphJudge for a trial with that goal.
func NewGraphJudge(a automaton.Automaton, g *goal.Goal, graph *topology.Graph) *GraphJudge {
	return &GraphJudge{a: a, goal: g, graph: graph, stepper: lazy.NewStepper(a)}
}

// Ruling is what a GraphJudge has found.
type Ruling struct {
	Finding Finding
	Why     Reason
	// Work is in the units of engine.Population.Work.
	Work int64
}

// graphLook is one look of a GraphJudge.
type graphLook struct {
	*GraphJudge
	Layout
	ctx          context.Context
	sync         bool
	work, budget int64
	// pollAt is the work at which to look at the context again.
	pollAt int64
}

const (
	// A visit to a neighbour counts as one unit of work, and asking the automaton for a step as stepWork.
	stepWork = 32
	// pollWork is a few milliseconds.
	pollWork = 1 << 20
)

func (j *GraphJudge) newLook(ctx context.Context, now Layout, budget int64) *graphLook {
	return &graphLook{GraphJudge: j, Layout: now, ctx: ctx, sync: j.a.Model() == automaton.Sync, budget: budget}
}

// check returns an error if the look must end.
func (l *graphLook) check() error {
	if l.work > l.budget {
		return errOverBudget
	}
	if l.work < l.pollAt {
		return nil
	}
	l.pollAt = l.work + pollWork
	return l.ctx.Err()
}

// unfinished is the ruling of a look that ended with an error.
func (l *graphLook) unfinished(err error) Ruling {
	return Ruling{Finding: findingAfter(l.ctx, err), Work: l.work}
}

func (l *graphLook) info(v uint32) *lazy.Info { return &l.Info[l.State(v)] }
