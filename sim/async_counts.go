package sim

import (
	"math"
	"math/bits"

	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/portable"
)

// asyncCounts simulates rings on the counts of the states. It plays a batch of
// many rings at once (async_batch.go) or, when few rings change anything, jumps
// to the next that does. The choice affects the speed only.
type asyncCounts struct {
	*ledger
	counts []int64
	plan   *plan
	// planned is the work at which the plan was made.
	planned int64
	rates   rates
	usage   []float64 // by ID: the pairs whose ring takes a node out of the state
	batch
	// rash makes every move a batch, with no safety margin. Tests set it to
	// reach the batch's rare paths.
	rash bool
}

func newAsyncCounts(l *ledger, counts []int64) *asyncCounts {
	return &asyncCounts{ledger: l, counts: counts, plan: &plan{}}
}

func (e *asyncCounts) census() []int64 { return e.counts }

// Costs in units of work, measured on three-state and fhpr-polling.
const (
	batchCost = 45
	jumpCost  = 8
)

// residualCost grows with the depth of the urns.
func (p *plan) residualCost() float64 { return 4 + float64(bits.Len(uint(len(p.channels))))/2 }

// overhead is the cost of a batch without its residual rings.
func (p *plan) overhead() float64 {
	// A channel that fires costs a binomial, and in a long plan few do.
	channels := float64(len(p.channels))
	return batchCost + 2*min(channels, 100) + channels + float64(len(p.covers)) + float64(len(p.terms))/8
}

func (e *asyncCounts) advance(until int64) {
	live := e.replan()
	p, n := e.plan, float64(e.n)
	p.weigh(&e.rates, e.table.Info, e.counts, e.n, 1)
	if e.still = e.rates.dormant == e.n; e.still {
		return
	}
	e.usage = lazy.Cover(e.usage[:0], len(p.covers))
	changed := 0.0
	for i := range p.channels {
		c, w := &p.channels[i], e.rates.channel[i]
		for _, ch := range c.changes[:c.n] {
			e.usage[ch.from] += w
			changed += w
		}
	}
	// A batch of R rings that changes h·R nodes has about 2h·R²/n residual
	// rings. It is cheapest when they cost as much as its overhead.
	pairs, overhead, residualCost := n*(n-1), p.overhead(), p.residualCost()
	rings := min(float64(until-e.steps), n, math.Sqrt(overhead/residualCost*n*pairs/(2*changed)))
	const usualMargin = 6
	residual := 2 * rings * (rings*changed/pairs + usualMargin*float64(live)) / n
	perJump := jumpCost + float64(len(p.channels)+len(p.covers)+len(p.terms))/4
	if e.rates.nodes == e.n && !e.rash && rings*e.rates.total/pairs*perJump < overhead+residualCost*min(residual, rings) {
		e.work += int64(perJump)
		e.jump(until)
		return
	}
	e.work += int64(overhead)
	e.runBatch(max(int64(rings), 1), rings*changed/pairs)
}

// replan keeps the plan close to the states present, at a fraction of the cost
// of simulating. States that it lacks are played one ring at a time, so a stale
// plan is slower and never wrong. It returns the number of states present.
func (e *asyncCounts) replan() (live int) {
	lacking := false
	for id, k := range e.counts {
		if k > 0 {
			live++
			lacking = lacking || id >= len(e.plan.covers) || !e.plan.covers[id]
		}
	}
	bloated := e.plan.states > live+live/2+16
	if !lacking && !bloated || e.work-e.planned < 4*e.plan.cost {
		return live
	}
	covers := e.plan.covers
	if bloated {
		e.counts, covers = e.compact(e.counts), nil
	}
	covers = lazy.Cover(covers, len(e.counts)-1)
	for id, k := range e.counts {
		covers[id] = covers[id] || k > 0
	}
	e.plan = newPlan(e.table, covers)
	e.work += e.plan.cost
	e.planned = e.work
	e.counts = lazy.Cover(e.counts, len(e.table.Info)-1)
	return live
}

// jump skips the rings that change nothing, counts their calls, and plays the
// ring after them.
func (e *asyncCounts) jump(until int64) {
	r, skipped := &e.rates, until-e.steps
	if r.total > 0 {
		skipped = e.rng.Failures(1/portable.Log1p(r.total/(r.nullCalls+r.nullIdle)), skipped)
	}
	e.countNull(skipped, e.rng.Share(skipped, r.nullCalls, r.nullIdle), float64(e.n-1))
	if e.steps == until {
		return
	}
	i := 0
	for u := e.rng.Float() * r.total; r.rest[i] >= u; {
		i++
	}
	e.setWrong(e.wrong + e.fire(i, 1))
}

// fire applies k rings of a channel, and returns the change in wrong nodes.
func (e *asyncCounts) fire(channel int, k int64) (wrong int64) {
	c := &e.plan.channels[channel]
	e.steps += k
	if c.calls {
		e.calls.add(k)
		e.attribute(c.caller, k)
	}
	for _, ch := range c.changes[:c.n] {
		wrong += e.move(ch, k)
	}
	return wrong
}

func (e *asyncCounts) move(ch change, k int64) (wrong int64) {
	e.counts[ch.from] -= k
	e.counts[ch.to] += k
	if e.observer != nil {
		e.observe(ch.from, ch.to)
	}
	return k * (e.isWrong(ch.to) - e.isWrong(ch.from))
}

// countNull records rings that changed nothing, under the latest rates, in
// which each caller had that many partners.
func (e *asyncCounts) countNull(rings, calls int64, partners float64) {
	e.steps += rings
	e.calls.add(calls)
	if e.groupCalls == nil || calls == 0 {
		return
	}
	weights, total, last := make([]float64, len(e.groupCalls)), e.rates.nullCalls, 0
	for id := range e.plan.covers {
		if e.table.Info[id].Initiates {
			weights[e.group(lazy.ID(id))] += float64(e.plan.sums[id]) * partners
		}
	}
	for i, c := range e.plan.channels {
		if c.calls {
			weights[e.group(c.caller)] -= e.rates.channel[i]
		}
	}
	for g, w := range weights {
		if w > 0 {
			total -= w
			k := e.traceRng.Share(calls, w, max(total, 0))
			e.groupCalls[g].add(k)
			calls, last = calls-k, g
		}
	}
	e.groupCalls[last].add(calls) // what rounding left over
}
