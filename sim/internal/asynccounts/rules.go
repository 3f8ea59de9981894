package asynccounts

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// effect is what the engine knows of a ring that it plays in bulk.
type effect struct {
	calls bool
	net
}

// cause is a ring with all that decides its rules.
type cause struct {
	nodes lazy.Pair
	automaton.Toss
}

// causes lists, for one network, the rings behind each effect. Of those that
// change nothing, it has only the ones in which a rule applies.
type causes struct {
	network  *network
	byEffect map[effect][]cause
}

func (e *Engine) listCauses() {
	t, byEffect := e.Table, map[effect][]cause{}
	covered := e.network.ids
	for _, a := range covered {
		side, partners := automaton.Idle, []lazy.ID{a}
		if t.Info[a].Initiates {
			side, partners = automaton.Caller, covered
		}
		for _, b := range partners {
			for _, toss := range t.TossesOf(a, side, b) {
				of, ruled, other := effect{calls: side == automaton.Caller}, e.Rule(a, side, b, toss.ID) >= 0, change{}
				if of.calls {
					other, ruled = change{b, t.After(b, automaton.Responder, a, toss.ID)}, ruled || e.Rule(b, automaton.Responder, a, toss.ID) >= 0
				}
				if of.net = netOf(change{a, t.After(a, side, b, toss.ID)}, other); ruled {
					byEffect[of] = append(byEffect[of], cause{lazy.Pair{a, b}, toss})
				}
			}
		}
	}
	e.causes = causes{e.network, byEffect}
}

// countRules deals k rings out among their causes. total is their weight, if
// that is more than the weight of those listed.
func (e *Engine) countRules(of effect, k int64, total float64) {
	if e.causes.network != e.network {
		e.listCauses()
	}
	list, sums := e.causes.byEffect[of], e.network.sums
	if k == 0 || list == nil {
		return
	}
	weights := make([]float64, len(list))
	for i, c := range list {
		partners := e.N - 1
		if of.calls {
			partners = sums[c.nodes[1]] - e.rates.distinct*int64(flag(c.nodes[0] == c.nodes[1]))
		}
		weights[i] = float64(float64(sums[c.nodes[0]]) * float64(partners) * c.Chance)
		total -= weights[i]
	}
	weights = append(weights, max(total, 0))
	engine.Deal(e.Spare, k, len(weights), func(i int) float64 { return weights[i] }, func(i int, k int64) {
		switch {
		case i == len(list):
		case of.calls:
			e.CountStep(list[i].nodes[0], automaton.Caller, list[i].nodes[1], list[i].ID, k)
			e.CountStep(list[i].nodes[1], automaton.Responder, list[i].nodes[0], list[i].ID, k)
		default:
			e.CountStep(list[i].nodes[0], automaton.Idle, list[i].nodes[0], list[i].ID, k)
		}
	})
}
