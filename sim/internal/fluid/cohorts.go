package fluid

import "github.com/popbound/popbound/internal/trusted/lazy"

// cohort identifies a set of states whose total count is needed.
type cohort int32

// everyone stands for the n − 1 partners that an idle activation could have had.
const everyone cohort = 0

// cohorts counts the nodes of many overlapping sets of states at once. It only adds:
// a small count found as the difference of two large ones would be rounding error.
//
// Each state belongs to a branch of a tree, whose path to the root names the cohorts that contain it. States that are
// in the same cohorts share that path.
type cohorts struct {
	// branches starts with the root, and has parents before their children.
	branches []branch
	branchOf []int32 // by state
	names    map[string]cohort
}

type branch struct {
	parent int32
	cohort cohort
}

func newCohorts(states int) cohorts {
	return cohorts{branches: []branch{{}}, branchOf: make([]int32, states), names: map[string]cohort{}}
}

// cohortCount includes everyone.
func (c *cohorts) cohortCount() int { return len(c.names) + 1 }

// cohortOf numbers a set of states, given in ascending order.
func (c *cohorts) cohortOf(states []lazy.ID) cohort {
	if len(states) == 0 {
		return noCohort
	}
	name := appendIDs(nil, states)
	if known, ok := c.names[string(name)]; ok {
		return known
	}
	added := cohort(c.cohortCount())
	c.names[string(name)] = added
	children := map[int32]int32{}
	for _, s := range states {
		parent := c.branchOf[s]
		if _, ok := children[parent]; !ok {
			children[parent] = int32(len(c.branches))
			c.branches = append(c.branches, branch{parent, added})
		}
		c.branchOf[s] = children[parent]
	}
	return added
}

// sumCohorts adds up the trajectories of some states by cohort. byBranch is its working space.
func (c *cohorts) sumCohorts(states []lazy.ID, byState, byBranch, byCohort []trajectory) {
	clear(byBranch)
	clear(byCohort)
	for _, s := range states {
		byBranch[c.branchOf[s]].add(&byState[s])
	}
	for i := len(c.branches) - 1; i > 0; i-- {
		if nodes := &byBranch[i]; !nodes.isZero() {
			byBranch[c.branches[i].parent].add(nodes)
			byCohort[c.branches[i].cohort].add(nodes)
		}
	}
}
