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

func mask(b automaton.Belief) uint8 { return 1 << (b + 1) }

// spread passes the beliefs that states lead to backwards along the edges.
func (r *Analysis) spread() {
	queue := make([]uint32, 0, r.nodes.Len())
	for belief := automaton.None; belief <= 1; belief++ {
		queue = queue[:0]
		for id := range uint32(r.nodes.Len()) {
			if n := r.node(id); n.belief == belief || n.leadsTo&mask(belief) != 0 {
				n.leadsTo |= mask(belief)
				queue = append(queue, id)
			}
		}
		r.searchBack(queue, func(from, _, _ uint32) bool {
			fresh := r.node(from).leadsTo&mask(belief) == 0
			r.node(from).leadsTo |= mask(belief)
			return fresh
		})
	}
}

// doubtful reports whether the edges that were not kept could change a node's kind.
func (n *node) doubtful() bool {
	both := mask(0) | mask(1)
	return n.exits > mostExits && n.leadsTo&both != both
}

// retry goes through the steps of the doubtful nodes again, and keeps those
// that lead to a further belief.
func (e *explorer) retry() (learnt bool, err error) {
	sets, doubt, present := e.sets, false, uint8(0)
	for id := range uint32(e.nodes.Len()) {
		doubt, present = doubt || e.node(id).doubtful(), present|e.node(id).leadsTo
	}
	if !doubt {
		return false, nil
	}
	if sets == nil {
		sets = [][]uint32{make([]uint32, e.nodes.Len())}
		for id := range sets[0] {
			sets[0][id] = uint32(id)
		}
	}
	for i := 0; i < len(sets) && err == nil; i++ {
		e.admitOnly(sets[i])
		err = e.mixer.Drain(func(from uint32, side automaton.Side, partner uint32) error {
			n := e.node(from)
			if !n.doubtful() || n.leadsTo == present {
				return nil
			}
			next, _ := e.a.Next(e.state(from), side, e.state(partner)) // it had no fault the first time
			if to, _ := e.id(next); e.node(to).leadsTo&^n.leadsTo != 0 {
				n.leadsTo, learnt = n.leadsTo|e.node(to).leadsTo, true
				e.keep(edge{from: from, event: partner<<2 | uint32(side)}, to)
			}
			return e.tick()
		})
	}
	return learnt, err
}

// classify finds the stuck, aware and terminal states from the beliefs that
// each state can reach.
func (e *explorer) classify() (err error) {
	for learnt := true; learnt && err == nil; {
		e.spread()
		learnt, err = e.retry()
	}
	if e.sets != nil {
		e.mixer = nil
	}
	for id := range uint32(e.nodes.Len()) {
		node := e.node(id)
		if node.belief != automaton.None && node.leadsTo == mask(node.belief) {
			node.kind |= Aware
		}
		if !node.initiates && node.kind&(ChangesOnRing|ChangesOnCall) == 0 {
			node.kind |= Terminal
		}
		for bit := range 2 {
			if node.leadsTo&mask(automaton.Belief(bit)) == 0 {
				node.kind |= Stuck(bit)
			}
			if node.kind&Passive != 0 && node.kind&idlesTo(automaton.Belief(bit)) == 0 {
				node.kind |= Trap(bit)
			}
		}
	}
	return err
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
