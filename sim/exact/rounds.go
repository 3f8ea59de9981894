package exact

import (
	"math"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/portable"
)

// round lists the outcomes of one sync round: every table of how many callers
// of each state are accepted by listeners of each state.
//
// Given that M calls are accepted, the callers and the listeners in them are
// uniform and matched uniformly. So a table K, which leaves c′ of a state's c
// nodes out, has the chance P(M)·M!·∏(c!/c′!) / ((C)_M·(L)_M·∏K!).
type round struct {
	*chain
	callers, listeners []pile // not yet matched
	// logChance has the factors that depend on M alone; −Inf where M cannot be.
	logChance []float64
	visit     func(*transition) bool
	t         transition
}

func (c *chain) rounds(piles []pile, visit func(*transition) bool) {
	r := round{chain: c, visit: visit, t: transition{isCall: true}}
	var callers, listeners int32
	for _, p := range piles {
		if c.table.Info[p.id].Initiates {
			r.callers, callers = append(r.callers, p), callers+p.nodes
		} else {
			r.listeners, listeners = append(r.listeners, p), listeners+p.nodes
		}
	}
	r.logChance = acceptedCalls(callers, listeners)
	for m := range int32(len(r.logChance)) {
		r.logChance[m] += logFactorial(m) - logFalling(callers, m) - logFalling(listeners, m)
	}
	// Each logarithm is at most ln n! in size, and there are a few for each cell.
	cells := float64(len(r.callers)*len(r.listeners) + 2)
	c.fuzz = max(c.fuzz, 16*unit*(float64(cells*(logFactorial(int32(c.n))+1))+float64(c.n)))
	r.fill(0, 0, 0)
}

func logFactorial(k int32) float64 { return logFactorials()[k] }

var logFactorials = sync.OnceValue(func() []float64 {
	table := make([]float64, limit.SyncChain.Default+1)
	for k := range table {
		table[k] = portable.LogFactorial(k)
	}
	return table
})

func logFalling(n, k int32) float64 { return logFactorial(n) - logFactorial(n-k) }

// acceptedCalls is the log of the law of M, found caller by caller.
func acceptedCalls(callers, listeners int32) []float64 {
	law, others := make([]float64, min(callers, listeners)+1), float64(callers+listeners-1)
	law[0] = 1
	for k := int32(0); k < callers && listeners > 0; k++ {
		for m := min(k+1, int32(len(law)-1)); m >= 0; m-- {
			if law[m] = float64(law[m] * (float64(callers-1+m) / others)); m > 0 {
				law[m] += law[m-1] * float64(listeners-m+1) / others
			}
		}
	}
	for m := range law {
		// Underflow must not make a possible round look impossible.
		if m > 0 || callers != 1 {
			law[m] = max(law[m], 1e-305)
		}
		law[m] = portable.Log(law[m])
	}
	return law
}

// fill chooses the table's cells from the given one on.
func (r *round) fill(cell int, accepted int32, logWays float64) bool {
	if cell == len(r.callers)*len(r.listeners) {
		return math.IsInf(r.logChance[accepted], -1) || r.emit(portable.Exp(r.logChance[accepted]+logWays))
	}
	if !r.fill(cell+1, accepted, logWays) {
		return false
	}
	a, b := &r.callers[cell/len(r.listeners)], &r.listeners[cell%len(r.listeners)]
	hadA, hadB, last := a.nodes, b.nodes, len(r.t.exchanges)
	for k := int32(1); k <= min(hadA, hadB); k++ {
		a.nodes, b.nodes = hadA-k, hadB-k
		r.t.exchanges = append(r.t.exchanges[:last], exchange{a.id, b.id, k})
		if !r.fill(cell+1, accepted+k, logWays+logFalling(hadA, k)+logFalling(hadB, k)-logFactorial(k)) {
			return false
		}
	}
	a.nodes, b.nodes, r.t.exchanges = hadA, hadB, r.t.exchanges[:last]
	return true
}

func (r *round) emit(chance float64) bool {
	t, next := &r.t, r.table.Next
	t.piles, t.chance = t.piles[:0], chance
	for _, e := range t.exchanges {
		t.piles = append(t.piles, pile{next(e.caller, automaton.Caller, e.responder), e.pairs}, pile{next(e.responder, automaton.Responder, e.caller), e.pairs})
	}
	for _, unmatched := range [2][]pile{r.callers, r.listeners} {
		for _, p := range unmatched {
			if p.nodes > 0 {
				t.piles = append(t.piles, pile{next(p.id, automaton.Idle, p.id), p.nodes})
			}
		}
	}
	return r.visit(t)
}
