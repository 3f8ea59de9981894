package exact

import (
	"slices"

	"github.com/popbound/popbound/internal/maths/scc"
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

// stateCount is the number of nodes in one state. A configuration is a list of them in order of ID.
type stateCount struct {
	id    lazy.ID
	nodes int32
}

// A key is a configuration encoded as a string. Each entry is two numbers of entryBits, in entrySize bytes.
const entryBits, entrySize = 24, 6

// encode makes keys that sort like vectors of counts, which keeps neighbours
// close in the solver's order.
func encode(key []byte, config []stateCount) []byte {
	for _, p := range config {
		id := ^p.id
		key = append(key, byte(id>>16), byte(id>>8), byte(id), byte(p.nodes>>16), byte(p.nodes>>8), byte(p.nodes))
	}
	return key
}

// decode appends the entries of a key to config.
func decode(config []stateCount, key string) []stateCount {
	number := func(s string) int32 { return int32(s[0])<<16 | int32(s[1])<<8 | int32(s[2]) }
	for ; key != ""; key = key[entrySize:] {
		config = append(config, stateCount{^number(key) & (1<<entryBits - 1), number(key[3:])})
	}
	return config
}

// normalize sorts the entries, merges those of one state and drops the empty ones.
func normalize(config []stateCount) []stateCount {
	slices.SortFunc(config, func(a, b stateCount) int { return int(a.id - b.id) })
	merged := config[:0]
	for _, p := range config {
		if last := len(merged) - 1; last >= 0 && merged[last].id == p.id {
			merged[last].nodes += p.nodes
		} else {
			merged = append(merged, p)
		}
	}
	return slices.DeleteFunc(merged, func(p stateCount) bool { return p.nodes == 0 })
}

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
