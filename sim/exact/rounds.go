package exact

import (
	"math"
	"sync"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/work/limit"
)

// round lists the outcomes of one sync round: every table of how many callers
// of each state are accepted by listeners of each state.
//
// Given that M calls are accepted, the callers and the listeners in them are
// uniform and matched uniformly. So a table K, which leaves c′ of a state's c
// nodes out, has the chance P(M)·M!·∏(c!/c′!) / ((C)_M·(L)_M·∏K!).
type round struct {
	*chain
	callers, listeners []stateCount // not yet matched
	// logChance has the factors that depend on M alone; −Inf where M cannot be.
	logChance []float64
	visit     func(*transition) bool
	// moves has the table so far, without results.
	moves []move
	t     transition
}

const (
	// logRoundings is the roundings allowed for each term in the logarithm of a chance.
	logRoundings = 16
	// minChance is near the least float with all its digits, and minLogChance about its logarithm.
	// The error of a smaller chance is not relative: see underflow.
	minChance, minLogChance = 1e-305, -700
)

// rounds visits the transitions of the sync model.
func (c *chain) rounds(config []stateCount, visit func(*transition) bool) {
	r := round{chain: c, visit: visit, t: transition{isCall: true}}
	var callers, listeners int32
	for _, p := range config {
		if c.table.Info[p.id].Initiates {
			r.callers = append(r.callers, p)
			callers += p.nodes
		} else {
			r.listeners = append(r.listeners, p)
			listeners += p.nodes
		}
	}
	r.logChance = acceptedCalls(callers, listeners)
	for m := range int32(len(r.logChance)) {
		r.logChance[m] += logFactorial(m) - logFalling(callers, m) - logFalling(listeners, m)
	}
	// Each logarithm is at most ln n! in size, and there are a few for each cell.
	cells := float64(len(r.callers)*len(r.listeners) + 2)
	c.chanceError = max(c.chanceError, logRoundings*unit*(float64(cells*(logFactorial(int32(c.n))+1))+float64(c.n)))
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

// logFalling is ln (n)_k = ln(n!/(n − k)!).
func logFalling(n, k int32) float64 { return logFactorial(n) - logFactorial(n-k) }

// acceptedCalls is the log of the law of M, found caller by caller.
func acceptedCalls(callers, listeners int32) []float64 {
	law, others := make([]float64, min(callers, listeners)+1), float64(callers+listeners-1)
	law[0] = 1
	for k := int32(0); k < callers && listeners > 0; k++ {
		for m := min(k+1, int32(len(law)-1)); m >= 0; m-- {
			// The next call is lost at another caller or at one of m taken listeners, or it takes a free one.
			law[m] = float64(law[m] * (float64(callers-1+m) / others))
			if m > 0 {
				law[m] += law[m-1] * float64(listeners-m+1) / others
			}
		}
	}
	for m := range law {
		// Underflow must not make a possible round look impossible.
		if m > 0 || callers != 1 {
			law[m] = max(law[m], minChance)
		}
		law[m] = portable.Log(law[m])
	}
	return law
}

// fill chooses the table's cells from the given one on.
func (r *round) fill(cell int, accepted int32, logWays float64) bool {
	if cell == len(r.callers)*len(r.listeners) {
		return math.IsInf(r.logChance[accepted], -1) || r.emit(r.logChance[accepted]+logWays)
	}
	if !r.fill(cell+1, accepted, logWays) {
		return false
	}
	a, b := &r.callers[cell/len(r.listeners)], &r.listeners[cell%len(r.listeners)]
	hadA, hadB := a.nodes, b.nodes
	last := len(r.moves)
	for k := int32(1); k <= min(hadA, hadB); k++ {
		a.nodes, b.nodes = hadA-k, hadB-k
		r.moves = append(r.moves[:last], move{from: lazy.Pair{a.id, b.id}, times: k})
		if !r.fill(cell+1, accepted+k, logWays+logFalling(hadA, k)+logFalling(hadB, k)-logFactorial(k)) {
			return false
		}
	}
	a.nodes, b.nodes = hadA, hadB
	r.moves = r.moves[:last]
	return true
}

// emit visits the results of a table.
func (r *round) emit(logChance float64) bool {
	moves := r.moves
	for _, unmatched := range [2][]stateCount{r.callers, r.listeners} {
		for _, p := range unmatched {
			if p.nodes > 0 {
				moves = append(moves, move{from: lazy.Pair{p.id}, times: p.nodes, idle: true})
			}
		}
	}
	r.t.moves = r.t.moves[:0]
	return r.settle(moves, logChance)
}

// settle gives results to the moves that are left, in every way.
func (r *round) settle(moves []move, logChance float64) bool {
	if len(moves) > 0 {
		law := r.law(moves[0])
		if len(law) > 1 {
			logChance += logFactorial(moves[0].times)
		}
		return r.split(moves[0], law, len(law) > 1, moves[1:], logChance)
	}
	r.t.config = r.t.config[:0]
	r.t.chance = portable.Exp(logChance)
	for _, m := range r.t.moves {
		r.t.config = m.with(r.t.config)
	}
	if r.table.Random() && logChance > minLogChance {
		// The logarithms of the coins' chances may be larger than those of factorials.
		r.chanceError = max(r.chanceError, logRoundings*unit*float64(len(r.t.moves)+1)*(float64(4*logFactorial(int32(r.n)))+1-logChance))
	}
	return r.visit(&r.t)
}

// split shares a move's times out among its results, with multinomial chances.
func (r *round) split(m move, law []lazy.Result[lazy.Pair], random bool, rest []move, logChance float64) bool {
	if m.times == 0 {
		return r.settle(rest, logChance)
	}
	before, minimum := len(r.t.moves), int32(0)
	if len(law) == 1 {
		minimum = m.times
	}
	for k := minimum; k <= m.times; k++ {
		r.t.moves = r.t.moves[:before]
		if k > 0 {
			part := m
			part.to, part.times = law[0].To, k
			r.t.moves = append(r.t.moves, part)
		}
		left := m
		left.times -= k
		chance := logChance
		if random {
			chance += float64(float64(k)*portable.Log(law[0].Chance)) - logFactorial(k)
		}
		if !r.split(left, law[1:], random, rest, chance) {
			return false
		}
	}
	return true
}
