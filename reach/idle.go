package reach

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/scc"
	"github.com/popbound/popbound/internal/maths/stepgraph"
)

// idleStep returns the i-th state that an idle step can take a listening node to.
func (r *Analysis) idleStep(id uint32, i int) (uint32, bool) {
	if n := r.node(id); i == 0 || n.initiates {
		return n.idle, !n.initiates
	}
	if others := r.otherIdle[id]; i <= len(others) {
		return others[i-1], true
	}
	return 0, false
}

// followIdlePaths finds the passive states and the idle gap. An idle path ends
// at a state that initiates, so those have no step here.
func (r *Analysis) followIdlePaths() {
	// wait is one more than the most idle steps until a state initiates, and 0 for
	// the component at hand.
	wait, endless := make([]int32, r.nodes.Len()), false
	scc.Walk(len(wait), r.idleStep, func(members []uint32) {
		kind, passive, closed, longest := Kind(0), true, true, int32(0)
		for _, id := range members {
			n := r.node(id)
			if passive = passive && !n.initiates; n.belief != automaton.None {
				kind |= IdlesTo(int(n.belief))
			}
			for i := 0; ; i++ {
				to, ok := r.idleStep(id, i)
				if !ok {
					break
				}
				if endless = endless || wait[to] == 0; wait[to] > 0 {
					beyond := r.node(to).kind
					kind, passive, closed, longest = kind|beyond&(idlesTo0|idlesTo1), passive && beyond&Passive != 0, false, max(longest, wait[to])
				}
			}
		}
		if passive {
			kind |= Passive
		}
		if passive && closed {
			kind |= Resting
		}
		for _, id := range members {
			r.node(id).kind |= kind
			wait[id], r.IdleGap = longest+1, max(r.IdleGap, int(longest))
		}
	})
	if endless {
		r.IdleGap = -1
	}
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
	path := stepgraph.Of(func(s automaton.State) (next []automaton.State) {
		id, _ := r.id(s)
		for to, ok := r.idleStep(id, 0); ok; to, ok = r.idleStep(id, len(next)) {
			next = append(next, r.state(to))
		}
		return next
	}).Path(s, func(s automaton.State) bool { f, _ := r.Facts(s); return f.Initiates })
	for i := 1; i < len(path); i++ {
		steps = append(steps, Step{From: path[i-1], To: path[i], Side: automaton.Idle})
	}
	return steps
}
