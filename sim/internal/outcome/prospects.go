package outcome

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/goal"
)

// A goal that asks only for a share can be decided though some nodes are wrong for good, or keep
// changing. It is enough that it is met if each node does the worst that it can, or missed if each does its best.

// standSet has, by stand, whether steps within C can give a node that stand.
type standSet [goal.Stands]bool

// worst is the stand that does a bit the most harm.
func (p standSet) worst(bit int) goal.Stand {
	switch {
	case p[goal.Undecided] || p[1-bit]:
		return goal.Undecided
	case p[goal.Exempt]:
		return goal.Exempt
	}
	return goal.Stand(bit)
}

// best is the stand that helps a bit most.
func (p standSet) best(bit int) goal.Stand {
	switch {
	case p[bit]:
		return goal.Stand(bit)
	case p[goal.Exempt]:
		return goal.Exempt
	}
	return goal.Undecided
}

// outlook is what C shows of each state present. It does not depend on their counts.
type outlook struct {
	present   []automaton.State
	standSets []standSet
	// mayRest is set if C has a dormant state.
	mayRest bool
}

// survey builds all of C, and searches it from each state present for each stand.
func (c *closure) survey(present []automaton.State) (*outlook, error) {
	if err := c.start(present); err != nil {
		return nil, err
	}
	for c.mixed < len(c.members) {
		if err := c.mixLevel(); err != nil {
			return nil, err
		}
	}
	o := &outlook{present: present, standSets: make([]standSet, len(present)), mayRest: c.hasDormant}
	for stand := range goal.Stands {
		if !c.aimAt(stand) {
			continue
		}
		for id := range present {
			found, err := c.search(uint32(id))
			if err != nil {
				return nil, err
			}
			o.standSets[id][stand] = found
		}
	}
	return o, nil
}

// aimAt marks the members with a stand as the targets of search, and reports whether there are any.
func (c *closure) aimAt(stand goal.Stand) (occurs bool) {
	for id := range c.members {
		m := &c.members[id]
		m.canBeRight = c.look.goal.StandOf(int32(m.Role), m.Belief) == stand
		occurs = occurs || m.canBeRight
	}
	return occurs
}

// decide compares the best and the worst that the nodes can do with the goal, for one bit.
func (o *outlook) decide(g *goal.Goal, bit int, config []StateCount) (Finding, Reason) {
	var worst, best goal.Tally
	var why Reason
	fullest := int64(0) // of the states that cannot become right
	for i, p := range config {
		worst[o.standSets[i].worst(bit)] += p.Nodes
		best[o.standSets[i].best(bit)] += p.Nodes
		if !o.standSets[i][bit] && o.standSets[i].best(bit) != goal.Exempt && p.Nodes > fullest {
			why.Stranded = p.State
			fullest = p.Nodes
		}
	}
	switch {
	case g.Shortfall(&best, bit) > 0:
		return Failed, why
	case g.Shortfall(&worst, bit) > 0:
		return Open, Reason{}
	case o.mayRest:
		return Right, Reason{}
	}
	return Settled, Reason{}
}
