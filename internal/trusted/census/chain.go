package census

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// counts is a configuration: the nodes in each state. limit.CensusNodes lets each fit.
type counts [MaxStates]uint16

func (x counts) present() (states set) {
	for state, nodes := range x {
		if nodes > 0 {
			states |= only(lazy.ID(state))
		}
	}
	return states
}

// id numbers the configurations as they are found.
type id int32

// configuration is what a pass needs to know of one.
type configuration struct {
	// moves is nil until they are first needed. The first idle of them are idle steps, and the rest are calls.
	moves []move
	idle  int32
	fate  fate
	// wrong is set if some node has the wrong belief.
	wrong bool
}

// move leads to a configuration with the chance χ₀ or χ₁ of Definition 7, rounded down.
type move struct {
	to     id
	chance chance
}

// chain is the part of the Markov chain that a census has met.
type chain struct {
	rules *Rules
	ids   map[counts]id
	// These are indexed by id. A configuration's height is the sum of those of its nodes.
	counts         []counts
	configurations []configuration
	height         []int32

	stateHeights [MaxStates]int
	fates        map[set]fate
	// moves counts those of all configurations.
	moves int
}

func newChain(rules *Rules) *chain {
	return &chain{rules: rules, ids: map[counts]id{}, stateHeights: rules.heights(), fates: map[set]fate{}}
}

// intern numbers a configuration.
func (c *chain) intern(x counts) id {
	if known, found := c.ids[x]; found {
		return known
	}
	present := x.present()
	if _, found := c.fates[present]; !found {
		c.fates[present] = c.rules.fateOf(present)
	}
	height := 0
	for state, nodes := range x {
		height += int(nodes) * c.stateHeights[state]
	}
	fresh := id(len(c.counts))
	c.ids[x] = fresh
	c.counts = append(c.counts, x)
	c.configurations = append(c.configurations, configuration{fate: c.fates[present], wrong: present&^c.rules.right != 0})
	c.height = append(c.height, int32(height))
	return fresh
}

// weighted is a successor configuration. Its weight is its chance, times the number n(n − 1) of ordered pairs of nodes.
type weighted struct {
	to     counts
	weight float64
}

// expand finds the moves of an open configuration.
func (c *chain) expand(from id) {
	x := c.counts[from]
	idle := c.rules.outcomes(x, x.present()&^c.rules.callers)
	// An idle step that changes nothing is no move.
	idle = slices.DeleteFunc(idle, func(w weighted) bool { return w.to == x })
	calls := c.rules.outcomes(x, x.present()&c.rules.callers)

	all := slices.Concat(idle, calls)
	var total float64
	for _, w := range all {
		total += w.weight
	}
	moves := make([]move, len(all))
	for i, w := range all {
		moves[i] = move{to: c.intern(w.to), chance: share(w.weight, total)}
	}
	c.configurations[from].moves = moves
	c.configurations[from].idle = int32(len(idle))
	c.moves += len(moves)
}

// outcomes lists where the activations of the nodes in some states lead, each configuration once.
func (r *Rules) outcomes(x counts, activated set) (list []weighted) {
	present := x.present()
	for active := range activated.members() {
		others := x
		others[active]--
		for target := range present.members() {
			if others[target] == 0 {
				continue
			}
			pairs := float64(x[active]) * float64(others[target])
			for _, result := range r.outcomesOf[active][target] {
				to := others
				to[target]--
				to[result.To[0]]++
				to[result.To[1]]++
				list = addWeight(list, to, float64(pairs*result.Chance))
			}
		}
	}
	return list
}

func addWeight(list []weighted, to counts, weight float64) []weighted {
	for i := range list {
		if list[i].to == to {
			list[i].weight += weight
			return list
		}
	}
	return append(list, weighted{to, weight})
}
