package sim

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/sim/internal/asyncnodes"
	"github.com/popbound/popbound/sim/internal/engine"
	"github.com/popbound/popbound/sim/internal/generate"
	"github.com/popbound/popbound/sim/internal/outcome"
	"github.com/popbound/popbound/sim/internal/syncnodes"
)

// graphRun is the run of a node engine on a network.
type graphRun struct {
	*exactRun
	network generate.Network
	nodes   engine.OnGraph
	judge   *outcome.GraphJudge
	// The next look of each kind is due at this much work.
	frozenDue, futuresDue int64
}

// newGraphRun starts a trial of a resolved Config on one of its streams.
func newGraphRun(ctx context.Context, a automaton.Automaton, c Config, number int, stream uint64) (*graphRun, error) {
	network, err := c.drawNetwork(ctx)
	if err != nil {
		return nil, err
	}
	exact, _ := newBareRun(a, c, number, stream)
	pop := exact.pop
	states, err := c.place(network.Graph, pop.Table, c.stream(number, placementStream))
	if err != nil {
		return nil, err
	}
	r := &graphRun{exactRun: exact, network: network, judge: outcome.NewGraphJudge(a, pop.Goal(), network.Graph)}
	if a.Model() == automaton.Sync {
		r.nodes = syncnodes.NewOnGraph(pop, network.Graph, states)
	} else {
		r.nodes = asyncnodes.NewOnGraph(pop, network.Graph, states)
	}
	r.engine = r.nodes
	return r, pop.Table.Err
}

const (
	// The looks along the edges each get about one part in edgeLookShare of a run's work. A
	// larger part would end a stuck trial sooner, and slow down every other.
	edgeLookShare = 16
	// minEdgeLookWork is enough for a small network, whose trials are then decided at once.
	minEdgeLookWork = 1 << 14
)

// lookAlongEdges takes the looks on a network that are due. A trial's last look takes both, with the whole budget.
func (r *graphRun) lookAlongEdges(ctx context.Context, configuration []outcome.StateCount, maxWork int64, isLast bool) outcome.Ruling {
	now := outcome.Layout{Info: r.pop.Table.Info, State: r.nodes.State, Configuration: configuration}
	work := r.pop.Work
	ruling := outcome.Ruling{Finding: outcome.Open}
	if isLast || work >= r.frozenDue {
		// This one stops at the first event that changes something, so it is cheap unless the nodes are nearly frozen.
		ruling = r.judge.Frozen(ctx, now, maxWork)
		r.frozenDue = work + edgeLookShare*ruling.Work
	}
	if ruling.Finding != outcome.Open || !isLast && work < r.futuresDue {
		return ruling
	}
	if !isLast {
		// This one goes through all nodes at least twice, and waits for the work to double.
		maxWork = min(maxWork, minEdgeLookWork+work/edgeLookShare)
		r.futuresDue = 2*work + r.pop.N
		if maxWork < 2*r.pop.N {
			return ruling
		}
	}
	return r.judge.Futures(ctx, now, maxWork)
}

// lookOnGraph refines the finding from the configuration by what the network's edges show.
func (w *watch) lookOnGraph(ctx context.Context, r *graphRun, configuration []outcome.StateCount, isLast bool) {
	if w.finding.IsFinal() || isLast && w.finding.IsSuccess() {
		return
	}
	ruling := r.lookAlongEdges(ctx, configuration, w.maxSteps, isLast)
	switch {
	case ruling.Finding.IsFinal():
		w.finding = ruling.Finding
		w.judge.Why = ruling.Why
	case ruling.Finding != outcome.Open && w.finding != outcome.Right:
		w.finding = ruling.Finding
	}
}
