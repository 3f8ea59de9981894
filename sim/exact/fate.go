package exact

import "github.com/popbound/popbound/internal/maths/scc"

// fate is what can still happen from a configuration. A finite chain ends up in
// a closed class, and there is consensus exactly if that class is all right.
type fate uint8

const (
	canSucceed fate = 1 << iota // reach a closed class that is all right
	canFail                     // reach any other closed class
	canErr                      // be in a wrong configuration, now or later
	// These two are the cases of canSucceed.
	canBeVacuous // reach a closed class in which no node is ever counted
	canLast      // reach any other closed class that is all right

	// endings has a bit for each kind of closed class.
	endings = canFail | canBeVacuous | canLast
)

// classify finds the strongly connected components, and each one's fate.
func (c *chain) classify() {
	c.component, c.fate = make([]int32, len(c.keys)), make([]fate, len(c.keys))
	components := int32(0)
	scc.Walk(len(c.keys), func(x int32, i int) (int32, bool) {
		if edge := c.first[x] + i; edge < c.first[x+1] {
			return c.to[edge], true
		}
		return 0, false
	}, func(members []int32) {
		c.close(members, components)
		components++
	})
}

// close numbers a component whose successors all have their fate.
func (c *chain) close(members []int32, number int32) {
	for _, x := range members {
		c.component[x] = number
	}
	f, closed, vacuous := fate(0), true, true
	for _, x := range members {
		vacuous = vacuous && c.allExempt[x]
		if c.wrong[x] {
			f |= canErr
		}
		for _, y := range c.to[c.first[x]:c.first[x+1]] {
			f |= c.fate[y]
			closed = closed && c.component[y] == number
		}
	}
	switch {
	case closed && f&canErr != 0:
		f |= canFail
	case closed && vacuous:
		f |= canSucceed | canBeVacuous
	case closed:
		f |= canSucceed | canLast
	}
	for _, x := range members {
		c.fate[x] = f
	}
}

// canRecover reports whether consensus can follow a wrong configuration. If it
// cannot, every consensus is there from the start and costs nothing.
func (c *chain) canRecover() bool {
	for x, wrong := range c.wrong {
		if wrong && c.fate[x]&canSucceed != 0 {
			return true
		}
	}
	return false
}

// known says what the graph shows of a chain that can succeed.
func (c *chain) known() string {
	if c.fate[0]&canFail == 0 {
		return "consensus is certain"
	}
	return "consensus is possible, and not certain"
}
