package exact

import (
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// unit is the relative error of one float64 operation.
const unit = 0x1p-53

// chain is the configurations reachable from the start, which is number 0, in
// the order of a breadth-first search.
type chain struct {
	table *lazy.Table
	sync  bool
	n     int64
	// limit is the maximum number of configurations. All other memory is kept in proportion to it.
	limit int
	keys  []string
	// met has the bits that meet the goal. wrong is set if there is none, and for a switch.
	met   []goal.Bits
	wrong []bool
	// allExempt is set for a configuration in which no node is counted.
	allExempt []bool
	// switches counts the entries of keys that are switches, not configurations.
	switches int
	// callers is what a step with isCall costs.
	callers []int32
	// The transitions of x are first[x] … first[x+1]−1.
	first  []int
	to     []int32
	chance []float64
	isCall []bool
	// chanceError bounds the relative error of a chance.
	chanceError float64
	// tosses is the largest number of coin outcomes that an event has had.
	tosses int

	component []int32 // numbered so that no transition leads to a higher one
	fate      []fate
}

// cost is the calls that a transition makes.
func (c *chain) cost(from int32, edge int) float64 {
	if c.isCall[edge] {
		return float64(c.callers[from])
	}
	return 0
}

// isSwitch reports whether x is a switch: an artificial wrong state between two configurations in which different bits
// meet the goal, so that such a step counts as a loss of the goal. Its one transition takes no time.
func (c *chain) isSwitch(x int32) bool { return c.wrong[x] && c.met[x] != 0 }

// size is the number of configurations.
func (c *chain) size() int { return len(c.keys) - c.switches }

// duration is the steps that a transition takes.
func (c *chain) duration(from int32, _ int) float64 {
	if c.isSwitch(from) {
		return 0
	}
	return 1
}
