package fluid

import (
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// A state becomes large at minLarge nodes, and small again below maxSmall. The gap between the two keeps a fluctuating
// count from changing its kind in every step.
const minLarge, maxSmall = 64, 24

// configuration says where the nodes of an async trial are. A large state has a count, and
// each node of a small state is listed singly.
type configuration struct {
	system *System
	n      float64
	// isLarge and counts are by state. Between steps, a small state's count is 0.
	isLarge []bool
	counts  []float64
	large   []lazy.ID
	// fringe has the small states that a large one leads to.
	fringe []lazy.ID
	// singles has the state of each single node.
	singles []lazy.ID
	// tally is working space by state, and all 0 between calls.
	tally []int32
}

// newConfiguration returns the initial configuration.
func newConfiguration(p *System, pop *Population) *configuration {
	size := len(p.states)
	c := &configuration{
		system:  p,
		n:       pop.n,
		isLarge: make([]bool, size),
		counts:  make([]float64, size),
		tally:   make([]int32, size),
	}
	for _, group := range pop.start {
		id := p.ids[group.State]
		c.counts[id] += numeral.Float(group.Nodes)
		c.isLarge[id] = true
	}
	c.list()
	c.regroup()
	return c
}

// each visits the states present, in order of ID.
func (c *configuration) each(visit func(lazy.Info, float64)) {
	for _, s := range c.singles {
		c.tally[s]++
	}
	for s, k := range c.tally {
		if c.isLarge[s] || k > 0 {
			visit(c.system.states[s], c.counts[s]+float64(k))
			c.tally[s] = 0
		}
	}
}

// list makes large and fringe agree with isLarge.
func (c *configuration) list() {
	c.large, c.fringe = c.large[:0], c.fringe[:0]
	for s, isLarge := range c.isLarge {
		if !isLarge {
			continue
		}
		c.large = append(c.large, lazy.ID(s))
		for _, ed := range c.system.edgesOf(lazy.ID(s)) {
			if !c.isLarge[ed.to] && c.tally[ed.to] == 0 {
				c.tally[ed.to] = 1 // listed
				c.fringe = append(c.fringe, ed.to)
			}
		}
	}
	for _, s := range c.fringe {
		c.tally[s] = 0
	}
}

// regroup sorts the states into large and small anew.
func (c *configuration) regroup() {
	for _, s := range c.singles {
		c.tally[s]++
		if c.tally[s] >= minLarge {
			c.isLarge[s] = true
		}
	}
	stillSingle := c.singles[:0]
	for _, s := range c.singles {
		c.tally[s] = 0
		if c.isLarge[s] {
			c.counts[s]++
		} else {
			stillSingle = append(stillSingle, s)
		}
	}
	c.singles = stillSingle
	for _, s := range c.large {
		if c.counts[s] >= maxSmall {
			continue
		}
		for range int(c.counts[s]) {
			c.singles = append(c.singles, s)
		}
		c.counts[s] = 0
		c.isLarge[s] = false
	}
	c.list()
}

// presence is a tally in which a large state counts as one node. That is
// enough for a unanimous goal, and exact for any if no state is large.
func (c *configuration) presence(pop *Population) (t goal.Tally) {
	for _, states := range [][]lazy.ID{c.large, c.singles} {
		for _, s := range states {
			t[pop.stand(&c.system.states[s])]++
		}
	}
	return t
}
