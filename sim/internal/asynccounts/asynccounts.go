// Package asynccounts simulates rings on the counts of the states.
package asynccounts

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/popbound/popbound/internal/lazy"
	"github.com/popbound/popbound/internal/portable"
	"github.com/popbound/popbound/sim/internal/engine"
)

// Engine plays a batch of
// many rings at once (batch.go) or, when few rings change anything, jumps
// to the next that does. The choice affects the speed only.
type Engine struct {
	*engine.Population
	counts  []int64
	network *network
	// built is the work at which the network was made.
	built int64
	// room is the most states that a network may cover.
	room  int
	rates rates
	usage []float64 // by ID: the pairs whose ring takes a node out of the state
	batch
	causes causes
	// Rash makes every move a batch, with no safety margin. Tests set it to
	// reach the batch's rare paths.
	Rash bool
}

// New starts from the counts by ID.
func New(l *engine.Population, counts []int64) *Engine {
	return &Engine{Population: l, counts: counts, network: &network{}, room: math.MaxInt}
}

// Census implements engine.Engine.
func (e *Engine) Census() []int64 { return e.counts }

// Costs in units of work, measured on three-state and fhpr-polling.
const (
	batchCost = 45
	jumpCost  = 8
)

// residualCost grows with the depth of the urns.
func (p *network) residualCost() float64 {
	return 4 + float64(float64(bits.Len(uint(len(p.reactions))))/2)
}

// overhead is the cost of a batch without its residual rings.
func (p *network) overhead() float64 {
	// A reaction that fires costs a binomial, and in a long network few do.
	reactions := float64(len(p.reactions))
	return batchCost + float64(2*min(reactions, 100)) + reactions + float64(len(p.covers)) + float64(float64(len(p.terms))/8)
}

// Advance implements engine.Engine.
func (e *Engine) Advance(most int64) {
	live := e.rebuild()
	p, n := e.network, float64(e.N)
	p.weigh(&e.rates, e.Table.Info, e.counts, e.N, 1)
	if e.Still = e.rates.dormant == e.N; e.Still {
		return
	}
	e.usage = lazy.Cover(e.usage[:0], len(p.covers))
	changed := 0.0
	for i := range p.reactions {
		c, w := &p.reactions[i], e.rates.reaction[i]
		for _, ch := range c.changes[:c.n] {
			e.usage[ch.from] += w
			changed += w
		}
	}
	// A batch of R rings that changes h·R nodes has about 2h·R²/n residual
	// rings. It is cheapest when they cost as much as its overhead.
	pairs, overhead, residualCost := n*(n-1), p.overhead(), p.residualCost()
	rings := min(float64(most), n, math.Sqrt(overhead/residualCost*n*pairs/(2*changed)))
	const usualMargin = 6
	residual := 2 * rings * (rings*changed/pairs + float64(usualMargin*float64(live))) / n
	perJump := jumpCost + float64(float64(len(p.reactions)+len(p.covers)+len(p.terms))/4)
	if e.rates.nodes == e.N && !e.Rash && rings*e.rates.total/pairs*perJump < overhead+float64(residualCost*min(residual, rings)) {
		e.Work += int64(perJump)
		e.jump(most)
		return
	}
	e.Work += int64(overhead)
	e.runBatch(max(int64(rings), 1), rings*changed/pairs)
}

// rebuild keeps the network close to the states present, at a fraction of the cost
// of simulating. States that it lacks are played one ring at a time, so a stale
// network is slower and never wrong. It returns the number of states present.
func (e *Engine) rebuild() (live int) {
	lacking := false
	for id, k := range e.counts {
		if k > 0 {
			live++
			lacking = lacking || id >= len(e.network.covers) || !e.network.covers[id]
		}
	}
	bloated := e.network.states > live+live/2+16
	if !lacking && !bloated || e.Work-e.built < 4*e.network.cost {
		return live
	}
	covers := e.network.covers
	if bloated {
		e.counts, covers = e.Compact(e.counts), nil
	}
	covers = lazy.Cover(covers, len(e.counts)-1)
	for id, k := range e.counts {
		covers[id] = covers[id] || k > 0
	}
	// Rules that read a wide field have states² reactions, more than a batch repays.
	mostCost := 10 * min(max(e.N, 1<<20), 1<<23)
	for e.network = nil; e.network == nil; {
		covered := e.keepFullest(covers)
		if e.network = newNetwork(e.Table, covers, mostCost); e.network == nil {
			e.room = covered / 2
		}
	}
	e.Work += e.network.cost
	e.built = e.Work
	e.counts = lazy.Cover(e.counts, len(e.Table.Info)-1)
	return live
}

// keepFullest uncovers the states that there is no room for, and counts the rest.
func (e *Engine) keepFullest(covers []bool) int {
	var ids []int
	for id, covered := range covers {
		if covered {
			ids = append(ids, id)
		}
	}
	if len(ids) <= e.room {
		return len(ids)
	}
	slices.SortStableFunc(ids, func(a, b int) int { return cmp.Compare(e.counts[b], e.counts[a]) })
	for _, id := range ids[e.room:] {
		covers[id] = false
	}
	return e.room
}

// Expense returns, for some counts, the work of one ring times √n, and the share
// of rings that are not a dormant node's.
func Expense(table *lazy.Table, counts []int64, n int64) (work, awake float64) {
	covers := make([]bool, len(counts))
	for id, k := range counts {
		covers[id] = k > 0
	}
	var r rates
	p := newNetwork(table, covers, math.MaxInt64)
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
		e.countRules(c.effect(), k, 0)
	}
	if c.calls {
		e.Calls.Add(k)
		e.Attribute(c.caller, k)
	}
	for _, ch := range c.changes[:c.n] {
		wrong += e.move(ch, k)
	}
	return wrong
}

func (e *Engine) move(ch change, k int64) (wrong int64) {
	e.counts[ch.from] -= k
	e.counts[ch.to] += k
	e.Observe(ch.from, ch.to)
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
		if c.calls {
			weights[c.caller] -= e.rates.reaction[i]
		}
	}
	e.AttributeAtRandom(calls, weights)
}
