package reach

import (
	"slices"

	"github.com/popbound/popbound/automaton"
)

// followIdlePaths finds the passive states, the traps and the idle gap. Λ′ is a
// function, so each path runs into an initiating state or a cycle.
func (r *Analysis) followIdlePaths() {
	const unseen, onPath, never = 0, -1, -2
	// wait is one more than the idle steps until a state initiates.
	wait := make([]int32, r.nodes.Len())
	var path []uint32
	anyPassive := false
	for start := range uint32(len(wait)) {
		id := start
		for path = path[:0]; wait[id] == unseen && !r.node(id).initiates; id = r.node(id).idle {
			wait[id], path = onPath, append(path, id)
		}
		switch wait[id] {
		case unseen:
			wait[id] = 1
		case onPath:
			cycle := path[slices.Index(path, id):]
			path = path[:len(path)-len(cycle)]
			kind := Passive | Resting
			for _, c := range cycle {
				kind |= idlesTo(r.node(c).belief)
			}
			for _, c := range cycle {
				wait[c] = never
				r.node(c).kind |= kind
			}
			anyPassive = true
		}
		for _, p := range slices.Backward(path) {
			if n := r.node(p); wait[n.idle] == never {
				wait[p] = never
				n.kind |= Passive | idlesTo(n.belief) | r.node(n.idle).kind&(idlesTo0|idlesTo1)
			} else {
				wait[p] = wait[n.idle] + 1
				r.IdleGap = max(r.IdleGap, int(wait[p])-1)
			}
		}
	}
	if anyPassive {
		r.IdleGap = -1
	}
}

func idlesTo(b automaton.Belief) Kind {
	if b == automaton.None {
		return 0
	}
	return idlesTo0 << b
}

// classify finds the stuck, aware and terminal states from the beliefs that
// each state can reach, by one backward search for each belief.
func (r *Analysis) classify() {
	n := uint32(r.nodes.Len())
	leadsTo, queue := make([]uint8, n), make([]uint32, 0, n)
	mask := func(b automaton.Belief) uint8 { return 1 << (b + 1) }
	for belief := automaton.None; belief <= 1; belief++ {
		queue = queue[:0]
		for id := range n {
			if r.node(id).belief == belief {
				leadsTo[id] |= mask(belief)
				queue = append(queue, id)
			}
		}
		r.searchBack(queue, func(from, _, _ uint32) bool {
			fresh := leadsTo[from]&mask(belief) == 0
			leadsTo[from] |= mask(belief)
			return fresh
		})
	}
	for id := range n {
		node := r.node(id)
		if node.belief != automaton.None && leadsTo[id] == mask(node.belief) {
			node.kind |= Aware
		}
		if !node.initiates && node.kind&(ChangesOnRing|ChangesOnCall) == 0 {
			node.kind |= Terminal
		}
		for bit := range 2 {
			if leadsTo[id]&mask(automaton.Belief(bit)) == 0 {
				node.kind |= Stuck(bit)
			}
			if node.kind&Passive != 0 && node.kind&idlesTo(automaton.Belief(bit)) == 0 {
				node.kind |= Trap(bit)
			}
		}
	}
}

// searchBack walks the steps backwards, breadth first, from the queued nodes.
// It goes on through a step's source if follow says so.
func (r *Analysis) searchBack(queue []uint32, follow func(from, to, edge uint32) bool) {
	for i := 0; i < len(queue); i++ {
		for at := r.node(queue[i]).last; at != 0; at = r.edges.At(int(at)).previous {
			if from := r.edges.At(int(at)).from; follow(from, queue[i], at) {
				queue = append(queue, from)
			}
		}
	}
}
