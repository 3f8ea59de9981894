package search

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/everyn"
)

// split supposes that so many nodes are in a state, and then that fewer are.
type split struct {
	state int
	nodes int32
}

// chooseSplit first supposes a wrong node. With one, it picks a split that the flow does not
// survive, or else any that tells more. found may be nil.
func chooseSplit(f *everyn.Facts, found *flow) (split, bool) {
	var proposals []proposal
	if !hasWrongNode(f) {
		proposals = []proposal{wrongState}
		if len(f.Winners()) > 1 { // C may then be right, and the rest of its class not
			proposals = append(proposals, anyState, meetsItself)
		}
	} else if found != nil {
		proposals = []proposal{found.apartFromAnother, found.used, anyState, meetsItself, found.fractional}
	}
	for _, propose := range proposals {
		for p := range f.Names {
			nodes := propose(f, p)
			if f.Min[p] < nodes && nodes <= min(f.Max[p], everyn.MaxAtLeast) {
				return split{p, nodes}, true
			}
		}
	}
	return split{}, false
}

// proposal is the number of nodes to suppose in state p, or 0 for no split there.
type proposal func(f *everyn.Facts, p int) int32

func wrongState(f *everyn.Facts, p int) int32 {
	if slices.ContainsFunc(unrefuted(f), func(bit int) bool { return f.Wrong(p, bit) }) {
		return 1
	}
	return 0
}

func anyState(*everyn.Facts, int) int32 { return 1 }

// meetsItself proposes two nodes where a live move needs them.
func meetsItself(f *everyn.Facts, p int) int32 {
	pair := []int32{int32(p), int32(p)}
	if slices.ContainsFunc(f.Moves, func(m everyn.Move) bool { return f.Live(m) && slices.Equal(m.From, pair) }) {
		return 2
	}
	return 0
}

// used proposes a state in which the flow ends with nodes.
func (found *flow) used(_ *everyn.Facts, p int) int32 { return int32(found.end[p].Sign()) }

// apartFromAnother proposes a state of the flow that is never found together with another one of it.
func (found *flow) apartFromAnother(f *everyn.Facts, p int) int32 {
	if found.end[p].Sign() == 0 {
		return 0
	}
	for q, nodes := range found.end {
		if q != p && nodes.Sign() > 0 && f.Barred([]int32{int32(p), int32(q)}) {
			return 1
		}
	}
	return 0
}

// fractional proposes the next whole number where the flow has a part of a node.
func (found *flow) fractional(_ *everyn.Facts, p int) int32 {
	const few = 4 // among more nodes, the flow just moves the fraction on
	nodes, _ := found.end[p].Float64()
	if found.end[p].IsInt() || nodes >= few {
		return 0
	}
	return int32(nodes) + 1
}
