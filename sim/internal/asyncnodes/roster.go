package asyncnodes

import (
	"slices"

	"github.com/popbound/popbound/internal/maths/sample"
)

// roster lists every active node of a network, and some that have fallen dormant since they were listed.
//
// Think of all n nodes in a row, with the listed ones first. The others are dormant, so their
// order can stay open until one wakes and takes the next place. Activations are played for a window
// of that row: the list, and some spare places for the nodes that wake during a block.
type roster struct {
	// inUse is unset while most nodes are active. The row is then that of the nodes' own numbers.
	inUse    bool
	nodes    []uint32
	isListed []bool // by node
	spares   []spareActivation
}

// spareActivation is an activation of a block that fell on a spare place.
type spareActivation struct {
	activation int
	place      uint32
}

func (r *roster) start(n int, isDormant func(v uint32) bool) {
	r.inUse = true
	r.nodes = r.nodes[:0]
	r.isListed = make([]bool, n)
	for v := range uint32(n) {
		if !isDormant(v) {
			r.add(v)
		}
	}
}

func (r *roster) add(v uint32) {
	if r.inUse && !r.isListed[v] {
		r.isListed[v] = true
		r.nodes = append(r.nodes, v)
	}
}

// prune drops the dormant nodes. It must not be called during a block.
func (r *roster) prune(isDormant func(v uint32) bool) {
	r.nodes = slices.DeleteFunc(r.nodes, func(v uint32) bool {
		r.isListed[v] = !isDormant(v)
		return !r.isListed[v]
	})
}

// window is the number of places whose activations are played. An activation wakes at most one node.
func (r *roster) window(n int64) int64 {
	if !r.inUse {
		return n
	}
	listed := int64(len(r.nodes))
	return min(n, listed+min(listed/activePerSparePlace+1, blockActivations))
}

func (r *roster) hasOutgrown(window int64) bool { return r.inUse && int64(len(r.nodes)) > window }

// resolve turns the place of each activation into its node. It returns the activations of
// the spare places, whose pairs get node 0 and are not to be played.
func (r *roster) resolve(pairs []sample.Pair) []spareActivation {
	if !r.inUse {
		return nil
	}
	r.spares = r.spares[:0]
	nodes := r.nodes
	for activation := range pairs {
		p := &pairs[activation]
		if int(p.First) < len(nodes) {
			p.First = nodes[p.First]
		} else {
			r.spares = append(r.spares, spareActivation{activation, p.First})
			p.First = 0
		}
	}
	return r.spares
}
