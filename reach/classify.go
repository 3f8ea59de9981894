package reach

import (
	"github.com/popbound/popbound/automaton"
)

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
			results, _ := e.stepper.Results(e.state(from), side, e.state(partner)) // it had no fault the first time
			for _, result := range results {
				if to, _ := e.id(result.To); e.node(to).leadsTo&^n.leadsTo != 0 {
					n.leadsTo, learnt = n.leadsTo|e.node(to).leadsTo, true
					e.keep(edge{from: from, event: partner<<2 | uint32(side)}, to)
				}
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
			if node.kind&Passive != 0 && node.kind&IdlesTo(bit) == 0 {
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
