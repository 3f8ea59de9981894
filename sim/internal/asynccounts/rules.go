package asynccounts

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// effect is what the engine knows of an activation that it plays in bulk: whether it is a call, and its net change.
type effect struct {
	calls bool
	net
}

// cause is an activation with everything that decides which rules apply. In an idle one, partner equals caller.
type cause struct {
	caller, partner lazy.ID
	toss            automaton.Toss
}

// causes lists, for one system, the activations behind each effect. It has only those in which a rule applies.
type causes struct {
	system   *system
	byEffect map[effect][]cause
}

// listCauses goes through every activation among the covered states.
func listCauses(pop *engine.Population, p *system) causes {
	byEffect := map[effect][]cause{}
	for _, caller := range p.ids {
		side, partners := automaton.Idle, []lazy.ID{caller}
		if pop.Table.Info[caller].Initiates {
			side, partners = automaton.Caller, p.ids
		}
		for _, partner := range partners {
			for _, toss := range pop.Table.TossesOf(caller, side, partner) {
				c := cause{caller, partner, toss}
				if of, hasRule := c.effect(pop, side); hasRule {
					byEffect[of] = append(byEffect[of], c)
				}
			}
		}
	}
	return causes{p, byEffect}
}

// effect returns what the activation does, and whether a rule applies to either of its nodes.
func (c cause) effect(pop *engine.Population, side automaton.Side) (of effect, hasRule bool) {
	of.calls = side == automaton.Caller
	hasRule = pop.Rule(c.caller, side, c.partner, c.toss.ID) >= 0
	var other change
	if of.calls {
		other = change{c.partner, pop.Table.After(c.partner, automaton.Responder, c.caller, c.toss.ID)}
		hasRule = hasRule || pop.Rule(c.partner, automaton.Responder, c.caller, c.toss.ID) >= 0
	}
	own := change{c.caller, pop.Table.After(c.caller, side, c.partner, c.toss.ID)}
	of.net = netOf(own, other)
	return of, hasRule
}

// countRules deals k activations out among their causes. total is their weight, if
// that is more than the weight of those listed.
func (l *ledger) countRules(of effect, k int64, total float64) {
	if l.causes.system != l.system {
		l.causes = listCauses(l.pop, l.system)
	}
	list := l.causes.byEffect[of]
	if k == 0 || list == nil {
		return
	}
	weights := make([]float64, len(list), len(list)+1)
	for i, c := range list {
		weights[i] = l.weightOf(c, of.calls)
		total -= weights[i]
	}
	weights = append(weights, max(total, 0))
	weight := func(i int) float64 { return weights[i] }
	engine.Deal(l.pop.Spare(), k, len(weights), weight, func(i int, k int64) {
		if i == len(list) {
			return // no rule applies
		}
		c := list[i]
		if of.calls {
			l.pop.CountStep(c.caller, automaton.Caller, c.partner, c.toss.ID, k)
			l.pop.CountStep(c.partner, automaton.Responder, c.caller, c.toss.ID, k)
		} else {
			l.pop.CountStep(c.caller, automaton.Idle, c.caller, c.toss.ID, k)
		}
	})
}

// weightOf is the ordered pairs of nodes behind a cause in the latest weighing, times its chance.
func (l *ledger) weightOf(c cause, calls bool) float64 {
	nodes := l.system.sums
	partners := l.pop.N - 1
	if calls {
		partners = nodes[c.partner]
		if c.caller == c.partner {
			partners -= int64(l.rates.pairing)
		}
	}
	return float64(float64(nodes[c.caller]) * float64(partners) * c.toss.Chance)
}
