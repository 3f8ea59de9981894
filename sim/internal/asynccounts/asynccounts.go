// Package asynccounts simulates rings on the counts of the states.
//
// It has three kinds of move. A batch plays many rings at once (batch.go). When few
// rings change anything, a jump goes to the next that does (jump.go). When the reactions
// are too many, a dense run draws rings from a table (dense.go). All three sample the
// model's law, so the choice among them affects the speed only.
package asynccounts

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// Engine chooses the moves. Each kind of move has its own working space, and they
// share only the ledger.
type Engine struct {
	pop      *engine.Population
	tactics  Tactics
	ledger   *ledger
	coverage coverage
	plan     plan
	batch    batch
	dense    *dense // nil until it is first used
	// isDense is set if the last move was a dense run.
	isDense bool
}

// New starts from the counts by ID.
func New(pop *engine.Population, counts []int64, tactics Tactics) *Engine {
	book := &ledger{pop: pop, counts: counts, network: &network{}}
	return &Engine{
		pop:      pop,
		tactics:  tactics,
		ledger:   book,
		coverage: coverage{pop: pop, ledger: book, room: math.MaxInt},
		batch:    batch{pop: pop, ledger: book},
	}
}

// Census implements engine.Engine.
func (e *Engine) Census() []int64 { return e.ledger.counts }

// Advance implements engine.Engine.
func (e *Engine) Advance(most int64) {
	e.move(most)
	// Each move ends with the ring that closes the gap.
	if e.pop.Gap <= 0 && !e.pop.HasSimpleGoal() {
		e.pop.Recount(e.ledger.counts)
	}
}

func (e *Engine) move(most int64) {
	if e.isDense {
		if e.denseFits() && e.tactics.Dense(e.denseIsCheaper()) {
			e.runDense(most)
			return
		}
		e.leaveDense()
	}
	e.reviewNetwork()
	e.coverage.moves++
	if e.plan.ringsLeft > 0 {
		e.runBatch(most)
		return
	}
	e.chooseMove(most)
}

// chooseMove weighs the reactions anew, and makes the move that seems cheapest.
func (e *Engine) chooseMove(most int64) {
	book, n := e.ledger, e.pop.N
	book.weigh(book.counts, distinctNodes)
	e.pop.Still = book.rates.dormant == n
	if e.pop.Still {
		return
	}
	e.plan.measure(book)
	length := bestLength(book.network, e.plan.turnover, n)
	// A jump knows only the network's reactions, so every node must be covered.
	if book.rates.nodes == n && e.tactics.Jump(e.jumpIsCheaper(min(length, float64(most)))) {
		e.pop.Work += int64(book.network.jumpCost())
		jump(book, most)
		return
	}
	hasManyReactions := len(book.network.reactions) > leastDenseReactions
	if e.denseFits() && e.tactics.Dense(hasManyReactions && e.denseIsCheaper()) {
		e.runDense(most)
		return
	}
	e.plan.start(length, book)
	e.runBatch(most)
}

// runBatch plays the next batch of the plan.
func (e *Engine) runBatch(most int64) {
	rings := max(min(e.plan.length, most), 1)
	e.pop.Work += int64(e.ledger.network.overhead())
	e.plan.ringsLeft -= rings
	margin := e.tactics.BatchMargin(e.plan.margin(rings, e.pop.N))
	e.coverage.strays += e.batch.run(rings, e.plan.usage, margin)
}

// denseFits reports whether a dense run is possible. Its table holds one result for each pair of states.
func (e *Engine) denseFits() bool {
	table := e.pop.Table
	return len(table.Info) <= mostDenseAtStart && !table.Random() && len(e.ledger.network.ids) > 0
}

func (e *Engine) runDense(most int64) {
	if e.dense == nil {
		e.dense = &dense{pop: e.pop}
	}
	e.isDense = true
	flux := e.tactics.DenseFlux(denseFlux(e.pop.N))
	e.ledger.counts = e.dense.run(e.ledger.counts, most, flux)
}

// leaveDense drops what the dense runs have put out of date.
func (e *Engine) leaveDense() {
	e.isDense = false
	e.plan.ringsLeft = 0
	e.coverage.since = e.pop.Steps
	e.batch.reset()
}

// reviewNetwork builds a new network once the present one has lost as much work as that takes.
func (e *Engine) reviewNetwork() {
	if !e.coverage.reviewIsDue() {
		return
	}
	found := e.coverage.review(e.plan.turnover)
	if !e.coverage.hasRepaidNetwork() {
		return
	}
	change := e.tactics.Rebuild(e.coverage.advise(found), found.lacking)
	if !change.Wanted {
		return
	}
	if e.coverage.forgetEmptyStates(found.live) {
		e.dense = nil // its table goes by the old IDs
	}
	e.coverage.rebuild(change.LeastCount, found.live)
	e.plan.reset(e.ledger.network)
	e.batch.reset()
}

// Expense returns, for some counts, the work of one ring times √n, and the share
// of rings that are not a dormant node's. The work is infinite if the reactions are very many.
func Expense(table *lazy.Table, counts []int64, n int64) (work, awake float64) {
	// mostCost keeps an estimate cheap. A network beyond it is taken to be too large for batches.
	const mostCost = 200_000
	covers := make([]bool, len(counts))
	for id, k := range counts {
		covers[id] = k > 0
	}
	p := newNetwork(table, covers, mostCost)
	if p == nil {
		return math.Inf(1), 1
	}
	var r rates
	p.weigh(&r, table.Info, counts, n, distinctNodes)
	// At the best length of a batch, a ring that changes h nodes costs √(8·h·overhead·residual/n).
	work = math.Sqrt(8 * r.total / float64(n*n) * p.overhead() * p.residualCost())
	return work, 1 - float64(r.dormant)/float64(n)
}
