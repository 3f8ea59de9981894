package asynccounts

import (
	"math"
	"math/bits"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// batch is the scratch space of a batch of rings. docs/engines.md has the argument.
//
// Each state's count is split into a core, which the count should stay above
// for the whole batch, and the rest, the pool. While it does, a ring that touches
// only the core has a fixed law, so one multinomial draws them all. The few other
// rings, the residual ones, are where nodes collide with earlier rings, and are
// played one by one. Every ring has a uniform time in (0, 1), drawn only when it
// is looked at.
//
// The pool at any time is the slack, which no core ring changes, and a token
// for each node that a core ring changes: in its old state before that ring's
// time and its new state after. Positive slack proves that the counts stay
// above the core. If that proof fails, the rest of the batch is replayed in
// order of time (replay.go).
type batch struct {
	// These are by ID. A state outside the network has no core, so its slack is its count.
	core, taken []int64 // taken by the core rings
	slack       sample.Bag
	cores       sample.Bag
	coreCallers sample.Bag // the part of the core that initiates
	tokens      tokens     // by reaction: the tokens of rings whose time is not drawn
	wrongs      []int8     // by ID: IsWrong, in less memory
	drawn       []int64    // by reaction: core rings not yet applied to the counts
	// late has the core rings known to lie ahead when they were looked at.
	late       []lateRing
	lateTokens []lateToken
	times      []float64 // of the residual rings, in order
	pool       int64
	// poolCaller is the chance that a residual ring's caller is in the pool.
	// corePartner is the chance that it is, and that its partner is in the core.
	poolCaller, corePartner float64
	// The core rings that change nothing.
	nullCalls, nullIdle int64
}

type lateRing struct {
	reaction int32
	time     float64
}

type lateToken struct {
	change
	time float64
}

// resetBatch fits the scratch space to a new network.
func (e *Engine) resetBatch() {
	e.core, e.taken, e.drawn = make([]int64, len(e.counts)), make([]int64, len(e.network.covers)), make([]int64, len(e.network.reactions))
	e.tokens = tokens{ends: make([]int64, len(e.drawn)), left: make([]int64, len(e.drawn)), ahead: make([]token, min(len(e.drawn)/64+1, 32))}
	e.cores.Reset(len(e.network.covers))
	e.coreCallers.Reset(len(e.network.covers))
	e.slack.Reset(len(e.counts))
	e.wrongs = e.wrongs[:0]
	e.listWrongs()
	for id, k := range e.counts {
		e.slack.Set(lazy.ID(id), k)
	}
}

func (e *Engine) listWrongs() {
	for id := len(e.wrongs); id < len(e.counts); id++ {
		e.wrongs = append(e.wrongs, int8(e.IsWrong(lazy.ID(id))))
	}
}

// runBatch plays up to that many rings, in which about changed nodes change.
func (e *Engine) runBatch(rings int64, changed float64) {
	staysWrong := e.split(rings, changed)
	r, pool, others := &e.rates, float64(e.pool), float64(e.N-1)
	residualPairs := float64(pool*others) + float64(float64(r.callers)*(pool-1))
	e.poolCaller, e.corePartner = pool*others/residualPairs, pool*float64(e.cores.Total)/residualPairs
	// Many residual rings mean a stale network; a shorter batch gets to the next one.
	if most := (1<<14 + e.network.overhead()) * float64(e.N) * others / residualPairs; float64(rings) > most {
		rings = int64(most)
	}
	residual := e.Rand.Share(rings, residualPairs, r.total+r.nullCalls+r.nullIdle)
	e.Work += int64(e.network.residualCost()) * residual
	e.drawTimes(int(residual))
	proved, makesWrong := e.drawCore(rings - residual)

	// The moment at which the last wrong node turns right must be seen. There is none with a wrong
	// core, or more wrong nodes than residual rings reach; otherwise only those may change e.Wrong.
	if staysWrong = staysWrong || e.Wrong > 2*residual; !proved || makesWrong && !staysWrong {
		e.replay(0, 0)
		return
	}
	for i, now := range e.times {
		wrong, proved := e.playResidual(now)
		if wrong != 0 && !staysWrong && e.Wrong+wrong == 0 {
			e.catchUp(now)
			e.stop(now, 0)
			return
		}
		if e.Wrong += wrong; !proved {
			e.replay(now, i+1)
			return
		}
	}
	e.fireAll()
	e.stop(1, e.Wrong)
}

// fireAll applies all core rings.
func (e *Engine) fireAll() {
	var rings, calls, wrong int64
	plain, counts := !e.Tracing() && !e.CountsRules(), e.counts
	for i, k := range e.drawn {
		if c := &e.network.reactions[i]; plain && c.told {
			// An unused change moves nodes from state 0 to itself.
			counts[c.changes[0].from] -= k
			counts[c.changes[0].to] += k
			counts[c.changes[1].from] -= k
			counts[c.changes[1].to] += k
			rings, calls, wrong = rings+k, calls+k*int64(flag(c.calls)), wrong+k*int64(c.wrong)
		} else if k > 0 {
			wrong += e.fire(i, k)
		}
	}
	e.Steps.Add(rings)
	e.Calls.Add(calls)
	e.Wrong += wrong
}

// stop ends the batch at a time up to which all rings that change anything are applied.
func (e *Engine) stop(now float64, wrong int64) {
	calls := e.Rand.Binomial(e.nullCalls, now)
	e.countNull(calls+e.Rand.Binomial(e.nullIdle, now), calls, float64(e.cores.Total))
	e.SetWrong(wrong)
}

// split chooses the core, and reports whether it holds a wrong state. Any
// choice is correct; the margin only makes a replay rare.
func (e *Engine) split(rings int64, changed float64) (coreIsWrong bool) {
	// A replay costs in proportion to the changes, and must be that much rarer.
	z := math.Sqrt(float64(1.4*float64(bits.Len64(uint64(changed)))) + 5)
	n := float64(e.N)
	scale := float64(rings) / (n * (n - 1)) * (1 + float64(rings)/n)
	if e.Rash {
		z, scale = 0, scale/2
	}
	for _, id := range e.network.ids {
		used := float64(e.usage[id] * float64(e.counts[id]) * scale)
		// One node of each core state stays in the pool, to stand for the
		// caller when its partner is drawn.
		core := max(e.counts[id]-1-int64(used+float64(z*math.Sqrt(used))+z*z/5), 0)
		e.core[id], coreIsWrong = core, coreIsWrong || core > 0 && e.IsWrong(id) == 1
		if e.cores.Set(id, core); e.Table.Info[id].Initiates {
			e.coreCallers.Set(id, core)
		}
	}
	e.network.weigh(&e.rates, e.Table.Info, e.core, e.N, 0)
	e.pool = e.N - e.cores.Total
	return coreIsWrong
}

// levelSlack makes the slack the pool without what is taken, and reports whether that
// proves the core. Only the network's reactions can have put it off.
func (e *Engine) levelSlack() (proved bool) {
	proved = true
	for _, id := range e.network.ids {
		e.slack.Set(id, e.counts[id]-e.core[id]-e.taken[id])
		e.taken[id], proved = 0, proved && e.aboveCore(id)
	}
	for _, id := range e.network.products {
		e.slack.Set(id, e.counts[id])
	}
	return proved
}

// drawTimes makes k sorted uniform times from exponential spacings.
func (e *Engine) drawTimes(k int) {
	e.times = e.times[:0]
	sum := 0.0
	for range k {
		sum += e.Rand.Exp()
		e.times = append(e.times, sum)
	}
	scale := 1 / (sum + e.Rand.Exp())
	for i := range e.times {
		e.times[i] *= scale
	}
}

// drawCore draws the core rings and lays out the pool.
func (e *Engine) drawCore(rings int64) (proved, makesWrong bool) {
	r, reactions := &e.rates, e.network.reactions
	e.late, e.lateTokens = e.late[:0], e.lateTokens[:0]
	makers := int64(0)
	for i, w := range r.reaction {
		c, k := &reactions[i], e.Rand.Share(rings, w, r.rest[i]+r.nullCalls+r.nullIdle)
		e.drawn[i], e.tokens.left[i] = k, k*int64(c.n)
		e.taken[c.changes[0].from] += k
		e.taken[c.changes[1].from] += k * int64(c.n-1)
		rings, makers = rings-k, makers+k*int64(flag(c.makesWrong))
	}
	e.tokens.start()
	e.nullCalls = e.Rand.Share(rings, r.nullCalls, r.nullIdle)
	e.nullIdle = rings - e.nullCalls
	return e.levelSlack(), makers > 0
}
