package reach

import (
	"github.com/popbound/popbound/automaton"
)

// mask is the bit of a belief in leadsTo.
func mask(b automaton.Belief) uint8 { return 1 << (b + 1) }

// propagateBeliefs passes the beliefs that states lead to backwards along the edges.
func (r *Analysis) propagateBeliefs() {
	queue := make([]uint32, 0, r.nodes.Len())
	for belief := automaton.None; belief <= 1; belief++ {
		queue = queue[:0]
		for id := range uint32(r.nodes.Len()) {
			n := r.node(id)
			if n.belief == belief || n.leadsTo&mask(belief) != 0 {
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

// unsettled reports whether the edges that were not kept could change a node's kind.
func (n *node) unsettled() bool {
	both := mask(0) | mask(1)
	return n.exits > maxExits && n.leadsTo&both != both
}

// retry goes through the steps of the doubtful nodes again, and keeps those
// that lead to a further belief.
func (e *explorer) retry() (learnt bool, err error) {
	anyUnsettled := false
	var everyBelief uint8
	for id := range uint32(e.nodes.Len()) {
		anyUnsettled = anyUnsettled || e.node(id).unsettled()
		everyBelief |= e.node(id).leadsTo
	}
	if !anyUnsettled {
		return false, nil
	}
	try := func(from uint32, side automaton.Side, partner uint32) error {
		n := e.node(from)
		if !n.unsettled() || n.leadsTo == everyBelief {
			return nil
		}
		results, _ := e.stepper.Results(e.state(from), side, e.state(partner)) // it had no fault the first time
		for _, result := range results {
			to, _ := e.id(result.To)
			further := e.node(to).leadsTo &^ n.leadsTo
			if further == 0 {
				continue
			}
			n.leadsTo |= further
			learnt = true
			e.keep(newEdge(from, side, partner), to)
		}
		return e.countStep()
	}
	for _, set := range e.meetingSets() {
		e.admitOnly(set)
		if err := e.mixer.Drain(try); err != nil {
			return learnt, err
		}
	}
	return learnt, nil
}

// meetingSets lists the sets within which nodes meet: each A(k) in the sync model, and else all nodes.
func (e *explorer) meetingSets() [][]uint32 {
	if e.sync() {
		return e.sets
	}
	return [][]uint32{e.allNodes()}
}

func (e *explorer) allNodes() []uint32 {
	all := make([]uint32, e.nodes.Len())
	for id := range all {
		all[id] = uint32(id)
	}
	return all
}

// classify finds the stuck, aware and terminal states from the beliefs that
// each state can reach.
func (e *explorer) classify() (err error) {
	for learnt := true; learnt && err == nil; {
		e.propagateBeliefs()
		learnt, err = e.retry()
	}
	if e.sync() {
		e.mixer = nil // it holds only the last set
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
			from := r.edges.At(int(at)).from
			if follow(from, queue[i], at) {
				queue = append(queue, from)
			}
		}
	}
}
