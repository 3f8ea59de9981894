package reach

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/scc"
	"github.com/popbound/popbound/internal/maths/stepgraph"
)

// idleStep returns the i-th state that an idle step can take a listening node to.
func (r *Analysis) idleStep(id uint32, i int) (uint32, bool) {
	n := r.node(id)
	if n.initiates {
		return 0, false
	}
	if i == 0 {
		return n.idle, true
	}
	if others := r.otherIdle[id]; i <= len(others) {
		return others[i-1], true
	}
	return 0, false
}

// followIdlePaths finds the passive states and the idle gap. An idle path ends at a state that initiates, so those have
// no step here. Components arrive in reverse topological order, so the successors of each are already done.
func (r *Analysis) followIdlePaths() {
	// wait is one more than the most idle steps until a state initiates, and 0 for
	// the component at hand.
	wait := make([]int32, r.nodes.Len())
	endless := false
	scc.Walk(len(wait), r.idleStep, func(members []uint32) {
		kind, longest, cyclic := r.idleComponent(members, wait)
		for _, id := range members {
			r.node(id).kind |= kind
			wait[id] = longest + 1
		}
		r.IdleGap = max(r.IdleGap, int(longest))
		endless = endless || cyclic
	})
	if endless {
		r.IdleGap = -1
	}
}

// idleComponent returns what the members of a component share: their kind, the longest idle path after leaving the
// component, and whether it contains a cycle.
func (r *Analysis) idleComponent(members []uint32, wait []int32) (kind Kind, longest int32, cyclic bool) {
	passive, closed := true, true
	for _, id := range members {
		n := r.node(id)
		passive = passive && !n.initiates
		if n.belief != automaton.None {
			kind |= IdlesTo(int(n.belief))
		}
		for i := 0; ; i++ {
			to, ok := r.idleStep(id, i)
			if !ok {
				break
			}
			if wait[to] == 0 {
				cyclic = true
				continue
			}
			beyond := r.node(to).kind
			kind |= beyond & (idlesTo0 | idlesTo1)
			passive = passive && beyond&Passive != 0
			closed = false
			longest = max(longest, wait[to])
		}
	}
	if passive {
		kind |= Passive
	}
	if passive && closed {
		kind |= Resting
	}
	return kind, longest, cyclic
}

// IdlePath returns the fewest idle steps from s to a state that initiates. If s
// is passive, it returns idle steps up to the first state that repeats.
func (r *Analysis) IdlePath(s automaton.State) (steps []Step) {
	start, ok := r.id(s)
	if !ok {
		return nil
	}
	if r.node(start).kind&Passive != 0 {
		for id, seen := start, map[uint32]bool{}; !seen[id]; id = r.node(id).idle {
			seen[id] = true
			steps = append(steps, Step{From: r.state(id), To: r.state(r.node(id).idle), Side: automaton.Idle})
		}
		return steps
	}
	initiates := func(s automaton.State) bool {
		f, _ := r.Facts(s)
		return f.Initiates
	}
	path := stepgraph.Of(r.idleSuccessors).Path(s, initiates)
	for i := 1; i < len(path); i++ {
		steps = append(steps, Step{From: path[i-1], To: path[i], Side: automaton.Idle})
	}
	return steps
}

// idleSuccessors lists the results of the idle step of a reachable state.
func (r *Analysis) idleSuccessors(s automaton.State) (next []automaton.State) {
	id, _ := r.id(s)
	for i := 0; ; i++ {
		to, ok := r.idleStep(id, i)
		if !ok {
			return next
		}
		next = append(next, r.state(to))
	}
}
