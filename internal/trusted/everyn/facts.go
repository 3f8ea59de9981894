package everyn

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/goal"
)

// Unbounded is the Max of a state about which nothing is known.
const Unbounded = math.MaxInt32

// Facts are what is known in one branch of a proof.
type Facts struct {
	*Net
	Case
	goal *goal.Goal
	// Min and Max bound the nodes of each state in C.
	Min, Max []int32
	// Gone marks the states that are empty throughout the class, and Never those that are empty throughout the run.
	Gone, Never []bool
	// apart marks the pairs of states that no configuration of the class holds together. It is indexed by [Net.pair], and is false
	// at unneeded.
	apart []bool
	// Closed says why there is no such C, once that is known.
	Closed Contradiction
	// Culprit is the state that a contradiction is about.
	Culprit int32
}

// Contradiction is a way in which a branch ends.
type Contradiction int

// The ways.
const (
	Open     Contradiction = iota
	AllRight               // no wrong state can be present: in C or, if either bit may win, in the class for one of them
	Clash                  // the culprit would be both present and not
	Trapped                // the culprit is an input, and lies in a set of absent states that no move empties
	ByStep                 // an invariant or a run
)

// Begin returns the facts that are known of a case before any step.
func (n *Net) Begin(c Case) *Facts {
	size := len(n.Names)
	f := &Facts{
		Net:   n,
		Case:  c,
		goal:  n.Goal(c),
		Min:   make([]int32, size),
		Max:   slices.Repeat([]int32{Unbounded}, size),
		Gone:  make([]bool, size),
		Never: make([]bool, size),
		apart: make([]bool, 1+len(n.pairs)),
	}
	f.deduce()
	return f
}

// Clone copies the facts.
func (f *Facts) Clone() *Facts {
	g := *f
	g.Min = slices.Clone(f.Min)
	g.Max = slices.Clone(f.Max)
	g.Gone = slices.Clone(f.Gone)
	g.Never = slices.Clone(f.Never)
	g.apart = slices.Clone(f.apart)
	return &g
}

// Barred reports whether no configuration of the class holds these nodes.
func (f *Facts) Barred(nodes []int32) bool {
	for i, p := range nodes {
		if f.Gone[p] {
			return true
		}
		for _, q := range nodes[:i] {
			if f.apart[f.pair(p, q)] {
				return true
			}
		}
	}
	return false
}

// bar records that the nodes of one of the net's moves are never together in the class.
func (f *Facts) bar(m Move) {
	if len(m.From) == 1 {
		f.Gone[m.From[0]] = true
	} else {
		f.apart[f.pair(m.From[0], m.From[1])] = true
	}
}

// Live reports whether a move may fire in the class.
func (f *Facts) Live(m Move) bool { return !f.Barred(m.From) }

// LiveMoves lists the moves that may fire in the class.
func (f *Facts) LiveMoves() []Move {
	return slices.DeleteFunc(slices.Clone(f.Moves), func(m Move) bool { return !f.Live(m) })
}

// Used reports whether a move may have fired in the run.
func (f *Facts) Used(m Move) bool {
	never := func(p int32) bool { return f.Never[p] }
	return !slices.ContainsFunc(m.From, never) && !slices.ContainsFunc(m.To, never)
}

// Winners are the bits that may win.
func (f *Facts) Winners() []int { return f.goal.Winners }

// Wrong reports whether a state is counted, and does not believe a bit.
func (f *Facts) Wrong(p, bit int) bool { return f.IsWrong(f.goal, p, bit) }

// Known lists the nodes that C is known to have.
func (f *Facts) Known() (nodes []int32) {
	for p, count := range f.Min {
		for range count {
			nodes = append(nodes, int32(p))
		}
	}
	return nodes
}
