package fluid

import (
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// A state is large from many nodes on, and no more below few. The gap keeps
// a count that wavers from changing its kind in every step.
const many, few = 64, 24

// census says where the nodes of an async trial are. A large state has a count, and
// each node of a small state is listed singly.
type census struct {
	network *Network
	n       float64
	// isLarge and counts are by state. Between steps, a small state's count is 0.
	isLarge []bool
	counts  []float64
	large   []lazy.ID
	// spilling has the small states that a large one leads to.
	spilling []lazy.ID
	// singles has the state of each single node.
	singles []lazy.ID
	// tally is working space by state, and all 0 between calls.
	tally []int32
}

// newCensus has the nodes at the start.
func newCensus(p *Network, pop *Population) *census {
	size := len(p.states)
	c := &census{
		network: p,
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
func (c *census) each(visit func(lazy.Info, float64)) {
	for _, s := range c.singles {
		c.tally[s]++
	}
	for s, k := range c.tally {
		if c.isLarge[s] || k > 0 {
			visit(c.network.states[s], c.counts[s]+float64(k))
			c.tally[s] = 0
		}
	}
}

// list makes large and spilling agree with isLarge.
func (c *census) list() {
	c.large, c.spilling = c.large[:0], c.spilling[:0]
	for s, isLarge := range c.isLarge {
		if !isLarge {
			continue
		}
		c.large = append(c.large, lazy.ID(s))
		for _, ed := range c.network.edgesOf(lazy.ID(s)) {
			if !c.isLarge[ed.to] && c.tally[ed.to] == 0 {
				c.tally[ed.to] = 1 // listed
				c.spilling = append(c.spilling, ed.to)
			}
		}
	}
	for _, s := range c.spilling {
		c.tally[s] = 0
	}
}

// regroup sorts the states into large and small anew.
func (c *census) regroup() {
	for _, s := range c.singles {
		c.tally[s]++
		if c.tally[s] >= many {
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
		if c.counts[s] >= few {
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
func (c *census) presence(pop *Population) (t goal.Tally) {
	for _, states := range [][]lazy.ID{c.large, c.singles} {
		for _, s := range states {
			t[pop.stand(&c.network.states[s])]++
		}
	}
	return t
}
