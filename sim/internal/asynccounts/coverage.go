package asynccounts

import (
	"cmp"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// coverage decides which states the network covers. The rings of the others are
// played one at a time, so any choice is right, and a poor one is only slower.
type coverage struct {
	// room is the most states that a network may cover.
	room int
	// built and reviewed are amounts of work, and since is the ring of the last review.
	built, reviewed int64
	since           engine.Count
	// batches and strays count the batches, and the nodes that residual rings changed, since then.
	batches, strays int64
	// turnover is the nodes that a ring changes by the network's reactions.
	turnover float64
	// regret is the work that a better network would have saved.
	regret float64
}

// few states are always covered.
const few = 12

// threshold is the count from which a state repays its reactions, and what they add to a batch.
func (e *Engine) threshold() (count, cost float64) {
	p, n := e.network, float64(e.N)
	cost = 3 * p.overhead() / float64(len(p.ids)+4)
	turnover := max(e.turnover, float64(e.strays)/float64(e.since.Until(e.Steps)+1))
	// A batch has about √(overhead·n/(2·turnover·residual)) rings, and each node outside it is in 2/n of them.
	return cost * math.Sqrt(n*turnover/(2*p.overhead()*p.residualCost())), cost
}

// review builds a new network once the present one has lost as much work as that takes.
func (e *Engine) review() {
	p := e.network
	if p.covers != nil && len(e.counts) > few && e.Work-e.reviewed < int64(4*len(e.counts)+200) {
		return
	}
	threshold, cost := e.threshold()
	live, lacking, loss := 0, false, 0.0
	for id, k := range e.counts {
		covered, worth := id < len(p.covers) && p.covers[id], float64(k)/max(threshold, 1e-3)
		if live += int(min(k, 1)); covered {
			loss += max(0, 1-worth)
		} else {
			loss, lacking = loss+max(0, worth-1), lacking || k > 0
		}
	}
	e.regret += float64(loss * cost * float64(e.batches))
	e.reviewed, e.since, e.batches, e.strays = e.Work, e.Steps, 0, 0
	switch {
	case e.Work-e.built < p.cost:
	case e.Rash && lacking:
		e.rebuild(3, live)
	case len(e.counts) <= few && lacking || p.covers == nil:
		e.rebuild(0, live)
	case len(e.counts) > few && e.regret > float64(p.cost+int64(len(e.counts))) || len(e.counts) > 4*live+256:
		e.rebuild(0.7*threshold, live)
	}
}

func (e *Engine) rebuild(threshold float64, live int) {
	if len(e.counts) > 2*live+64 {
		e.counts, e.network.covers, e.dense = e.Compact(e.counts), nil, nil
	}
	covers := make([]bool, len(e.counts))
	for id, k := range e.counts {
		// Where single nodes are worth covering, states come and go.
		again := threshold < 1 && id < len(e.network.covers) && e.network.covers[id] && len(e.network.ids) <= live+live/2+few
		covers[id] = k > 0 && float64(k) >= threshold || again
	}
	// Rules that read a wide field have states² reactions, more than a batch repays.
	mostCost := 10 * min(max(e.N, 1<<20), 1<<23)
	for e.network = nil; e.network == nil; {
		covered := e.keepFullest(covers)
		if e.network = newNetwork(e.Table, covers, mostCost); e.network == nil {
			e.room = covered / 2
		}
	}
	e.Work += e.network.cost + int64(len(e.counts))
	e.built, e.regret = e.Work, 0
	e.counts, e.usage = lazy.Cover(e.counts, len(e.Table.Info)-1), make([]float64, len(covers))
	for i := range e.network.reactions {
		c := &e.network.reactions[i]
		for _, ch := range c.changes[:c.n] {
			c.wrong, c.makesWrong = c.wrong+int8(e.IsWrong(ch.to)-e.IsWrong(ch.from)), c.makesWrong || e.IsWrong(ch.to) == 1
		}
	}
	e.planned = 0
	e.resetBatch()
}

// keepFullest uncovers the states that there is no room for, and counts the rest.
func (e *Engine) keepFullest(covers []bool) int {
	var ids []int
	for id, covered := range covers {
		if covered {
			ids = append(ids, id)
		}
	}
	if len(ids) <= e.room {
		return len(ids)
	}
	slices.SortStableFunc(ids, func(a, b int) int { return cmp.Compare(e.counts[b], e.counts[a]) })
	for _, id := range ids[e.room:] {
		covers[id] = false
	}
	return e.room
}
