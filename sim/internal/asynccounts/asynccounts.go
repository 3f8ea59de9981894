// Package asynccounts simulates rings on the counts of the states.
package asynccounts

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/sim/internal/engine"
)

// Engine plays a batch of many rings at once (batch.go); or, when few rings change
// anything, jumps to the next that does; or, when the reactions are too many,
// draws rings from a table (dense.go). The choice affects the speed only.
type Engine struct {
	*engine.Population
	counts  []int64
	network *network
	coverage
	rates rates
	usage []float64 // by ID: the pairs whose ring takes a node out of the state, for each node there
	// planned is the rings for which usage and turnover are still near enough, and length those of a batch.
	planned, length int64
	batch
	dense  *dense // nil until it is first used
	causes causes
	// Rash makes every move a batch or dense, with no safety margin. Tests set it to
	// reach the batch's rare paths.
	Rash bool
}

// New starts from the counts by ID.
func New(l *engine.Population, counts []int64) *Engine {
	return &Engine{Population: l, counts: counts, network: &network{}, coverage: coverage{room: math.MaxInt}}
}

// Census implements engine.Engine.
func (e *Engine) Census() []int64 { return e.counts }

// Costs in units of work, measured on three-state and fhpr-polling.
const (
	batchCost = 30
	jumpCost  = 8
)

// residualCost grows as the reactions outgrow the processor's caches.
func (p *network) residualCost() float64 {
	return 4 + float64(float64(bits.Len(uint(len(p.reactions)>>9)))/2)
}

// overhead is the cost of a batch without its residual rings.
func (p *network) overhead() float64 {
	return batchCost + float64(4*len(p.reactions)+2*len(p.ids)+len(p.terms)/8)
}

// Advance implements engine.Engine.
func (e *Engine) Advance(most int64) {
	if e.dense != nil && e.dense.on {
		if e.dense.on = e.prefersDense(); e.dense.on {
			e.runDense(most)
			return
		}
		e.planned, e.since = 0, e.Steps
		e.resetBatch()
	}
	e.review()
	e.batches++
	if e.planned <= 0 && !e.plan(most) {
		return
	}
	rings := max(min(e.length, most), 1)
	e.Work += int64(e.network.overhead())
	e.planned -= rings
	e.runBatch(rings, float64(rings)*e.turnover)
}

// plan weighs the reactions, and reports whether batches are next. If not, it has made a move of another kind.
func (e *Engine) plan(most int64) bool {
	p, n := e.network, float64(e.N)
	p.weigh(&e.rates, e.Table.Info, e.counts, e.N, 1)
	if e.Still = e.rates.dormant == e.N; e.Still {
		return false
	}
	for _, id := range p.ids {
		e.usage[id] = 0
	}
	changed := 0.0
	for i := range p.reactions {
		c, w := &p.reactions[i], e.rates.reaction[i]
		for _, ch := range c.changes[:c.n] {
			e.usage[ch.from] += w
			changed += w
		}
	}
	for _, id := range p.ids {
		e.usage[id] /= float64(max(e.counts[id], 1))
	}
	// A batch of R rings that changes h·R nodes has about 2h·R²/n residual
	// rings. It is cheapest when they cost as much as its overhead.
	pairs, overhead, residualCost := n*(n-1), p.overhead(), p.residualCost()
	e.turnover = changed / pairs
	length := min(n, math.Sqrt(overhead/residualCost*n/(2*e.turnover)))
	const usualMargin = 6
	rings := min(length, float64(most))
	residual := 2 * rings * (float64(rings*e.turnover) + float64(usualMargin*float64(len(p.ids)))) / n
	perJump := jumpCost + float64(float64(len(p.reactions)+len(p.ids)+len(p.terms))/4)
	if e.rates.nodes == e.N && !e.Rash && rings*e.rates.total/pairs*perJump < overhead+float64(residualCost*min(residual, rings)) {
		e.Work += int64(perJump)
		e.jump(most)
		return false
	}
	if (len(p.reactions) > 200 || e.Rash) && e.prefersDense() {
		e.dense = cmp.Or(e.dense, &dense{})
		e.dense.on = true
		e.runDense(most)
		return false
	}
	// The plan must not drift by more than the margins, which are a few times 1/√length.
	e.length, e.planned = int64(length), int64(min(8*length, n/math.Sqrt(length*e.turnover/float64(len(p.ids)+1)+100)))
	return true
}

// Expense returns, for some counts, the work of one ring times √n, and the share
// of rings that are not a dormant node's. The work is infinite if the reactions are very many.
func Expense(table *lazy.Table, counts []int64, n int64) (work, awake float64) {
	covers := make([]bool, len(counts))
	for id, k := range counts {
		covers[id] = k > 0
	}
	var r rates
	const mostCost = 200_000
	p := newNetwork(table, covers, mostCost)
	if p == nil {
		return math.Inf(1), 1
	}
	p.weigh(&r, table.Info, counts, n, 1)
	// A ring that changes h nodes costs √(8·h·overhead·residual/n).
	return math.Sqrt(8 * r.total / float64(n*n) * p.overhead() * p.residualCost()), 1 - float64(r.dormant)/float64(n)
}

// jump skips the rings that change nothing, counts their calls, and plays the
// ring after them.
func (e *Engine) jump(most int64) {
	r, skipped := &e.rates, most
	if r.total > 0 {
		skipped = e.Rand.Failures(1/portable.Log1p(r.total/(r.nullCalls+r.nullIdle)), skipped)
	}
	e.countNull(skipped, e.Rand.Share(skipped, r.nullCalls, r.nullIdle), float64(e.N-1))
	if skipped == most {
		return
	}
	i := 0
	for u := e.Rand.Float() * r.total; r.rest[i] >= u; {
		i++
	}
	e.SetWrong(e.Wrong + e.fire(i, 1))
}

// fire applies k rings of a reaction, and returns the change in wrong nodes.
func (e *Engine) fire(reaction int, k int64) (wrong int64) {
	c := &e.network.reactions[reaction]
	if e.Steps.Add(k); e.CountsRules() {
		e.countRules(effect{c.calls, c.net}, k, 0)
	}
	if c.calls {
		e.Calls.Add(k)
		if c.mirrored {
			e.AttributeToEither(lazy.Pair{c.caller, c.partners}, k)
		} else {
			e.Attribute(c.caller, k)
		}
	}
	if !c.told {
		c.told = true
		e.observe(e.network.steps[reaction])
	}
	for _, ch := range c.changes[:c.n] {
		wrong += e.move(ch, k)
	}
	return wrong
}

func (e *Engine) observe(steps [2]change) {
	for _, ch := range steps {
		if ch.from != ch.to {
			e.Observe(ch.from, ch.to)
		}
	}
}

func (e *Engine) move(ch change, k int64) (wrong int64) {
	e.counts[ch.from] -= k
	e.counts[ch.to] += k
	return k * (e.IsWrong(ch.to) - e.IsWrong(ch.from))
}

// countNull records rings that changed nothing, under the latest rates, in
// which each caller had that many partners.
func (e *Engine) countNull(rings, calls int64, partners float64) {
	e.Steps.Add(rings)
	e.Calls.Add(calls)
	if e.CountsRules() {
		e.countRules(effect{calls: true}, calls, e.rates.nullCalls)
		e.countRules(effect{}, rings-calls, e.rates.nullIdle)
	}
	if !e.Tracing() || calls == 0 {
		return
	}
	weights := make([]float64, len(e.network.covers))
	for id := range weights {
		if e.Table.Info[id].Initiates {
			weights[id] = float64(e.network.sums[id]) * partners
		}
	}
	for i, c := range e.network.reactions {
		switch w := e.rates.reaction[i]; {
		case c.mirrored:
			weights[c.caller] -= float64(w / 2)
			weights[c.partners] -= float64(w / 2)
		case c.calls:
			weights[c.caller] -= w
		}
	}
	e.AttributeAtRandom(calls, weights)
}
