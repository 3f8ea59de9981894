package outcome

import (
	"context"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Frozen decides a layout that no event along the edges can change, and leaves any other open.
// It misses none within its budget, however many states there are.
func (j *GraphJudge) Frozen(ctx context.Context, now Layout, budget int64) Ruling {
	l := frozenLook{graphLook: j.newLook(ctx, now, budget)}
	n := uint32(j.graph.Nodes())
	for i := range n {
		v := (j.lastLive + i) % n
		if !l.isStill(v) {
			j.lastLive = v
			return Ruling{Finding: Open, Work: l.work}
		}
		if err := l.check(); err != nil {
			return l.unfinished(err)
		}
	}
	if metBy(j.goal, now.Configuration) != 0 {
		return Ruling{Finding: Settled, Work: l.work}
	}
	return Ruling{Finding: Failed, Why: Reason{Period: 1}, Work: l.work}
}

// frozenLook is a look for an event that changes something.
type frozenLook struct {
	*graphLook
	// harmless has some of the calls that are known to change nothing, as the IDs plus one.
	harmless [memoSize]lazy.Pair
	// idleStays has, by ID, whether the idle step is known to change nothing.
	idleStays []bool
}

// memoSize is the size of a direct-mapped cache. It holds all pairs of up to 16 numbers.
const memoSide, memoSize = 16, memoSide * memoSide

func memoPlace(a, b int32) uint32 { return uint32(a*memoSide+b) % memoSize }

// isStill reports whether neither v's idle step nor a call that v makes can change a node.
func (l *frozenLook) isStill(v uint32) bool {
	l.work++
	id := l.State(v)
	if !l.staysIdle(id) && l.canIdle(v) {
		return false
	}
	if !l.Info[id].Initiates {
		return true
	}
	for _, w := range l.graph.Neighbours(v) {
		l.work++
		partner := l.State(w)
		isRejected := l.sync && l.Info[partner].Initiates
		if !isRejected && !l.isHarmless(id, partner) {
			return false
		}
	}
	return true
}

func (l *frozenLook) staysIdle(id lazy.ID) bool {
	info := &l.Info[id]
	if info.Dormant || info.Initiates && !l.sync {
		return true
	}
	l.idleStays = lazy.Cover(l.idleStays, int(id))
	if !l.idleStays[id] {
		l.work += stepWork
		l.idleStays[id] = l.stepper.Stays(info.State, automaton.Idle, info.State)
	}
	return l.idleStays[id]
}

func (l *frozenLook) isHarmless(caller, responder lazy.ID) bool {
	key := lazy.Pair{caller + 1, responder + 1}
	known := &l.harmless[memoPlace(caller, responder)]
	if *known == key {
		return true
	}
	l.work += 2 * stepWork
	a, b := l.Info[caller].State, l.Info[responder].State
	if !l.stepper.Stays(a, automaton.Caller, b) || !l.stepper.Stays(b, automaton.Responder, a) {
		return false
	}
	*known = key
	return true
}

// canIdle reports whether v's next event can be its idle step.
func (l *frozenLook) canIdle(v uint32) bool {
	initiates := l.info(v).Initiates
	if !l.sync {
		return !initiates
	}
	neighbours := l.graph.Neighbours(v)
	l.work += int64(len(neighbours))
	for _, w := range neighbours {
		calls := l.info(w).Initiates
		// A caller is rejected by another caller, or by a listener that accepts another.
		if initiates && (calls || l.hasCallerBeside(w, v)) {
			return true
		}
		// A listener is surely called only by a caller that has no other neighbour.
		if !initiates && calls && len(l.graph.Neighbours(w)) == 1 {
			return false
		}
	}
	return !initiates
}

// hasCallerBeside reports whether a neighbour of the listener, other than v, initiates.
func (l *frozenLook) hasCallerBeside(listener, v uint32) bool {
	for _, w := range l.graph.Neighbours(listener) {
		l.work++
		if w != v && l.info(w).Initiates {
			return true
		}
	}
	return false
}
