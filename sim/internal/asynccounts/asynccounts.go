// Package asynccounts simulates the async model exactly, on the counts of the states alone. It uses the terms of
// package engine, and these:
//
//   - A reaction is a kind of activation that changes the counts. A null activation changes nothing.
//   - The reaction system lists the reactions among the states that it covers, which are the common ones.
//   - To weigh the reactions is to compute their rates from the counts.
//   - The core is a part of each count that the next activations are unlikely to use up. The pool is the rest.
//   - A core activation involves only core nodes, so its distribution is fixed. Any other is residual.
//
// The engine has three kinds of move. A batch plays many activations at once (batch.go). When few of them change
// anything, a jump skips to the next that does (jump.go). When there are too many reactions, a dense run draws
// activations from a table (dense.go). All three sample the model's distribution, so the choice among them affects only
// the speed.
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
	book := &ledger{pop: pop, counts: counts, system: &system{}}
	return &Engine{
		pop:      pop,
		tactics:  tactics,
		ledger:   book,
		coverage: coverage{pop: pop, ledger: book, room: math.MaxInt},
		batch:    batch{pop: pop, ledger: book},
	}
}

// Counts implements engine.Engine.
func (e *Engine) Counts() []int64 { return e.ledger.counts }

// Advance implements engine.Engine.
func (e *Engine) Advance(maxSteps int64) {
	e.move(maxSteps)
	// Each move ends with the activation that closes the gap.
	if e.pop.Gap <= 0 && !e.pop.HasSimpleGoal() {
		e.pop.Recount(e.ledger.counts)
	}
}

func (e *Engine) move(maxSteps int64) {
	if e.isDense {
		if e.denseFits() && e.tactics.Dense(e.denseIsCheaper()) {
			e.runDense(maxSteps)
			return
		}
		e.leaveDense()
	}
	e.reviewSystem()
	e.coverage.moves++
	if e.plan.activationsLeft > 0 {
		e.runBatch(maxSteps)
		return
	}
	e.chooseMove(maxSteps)
}

// chooseMove weighs the reactions anew, and makes the move that seems cheapest.
func (e *Engine) chooseMove(maxSteps int64) {
	book, n := e.ledger, e.pop.N
	book.weigh(book.counts, distinctNodes)
	e.pop.Still = book.rates.dormant == n
	if e.pop.Still {
		return
	}
	e.plan.measure(book)
	length := bestLength(book.system, e.plan.turnover, n)
	// A jump knows only the system's reactions, so every node must be covered.
	if book.rates.nodes == n && e.tactics.Jump(e.jumpIsCheaper(min(length, float64(maxSteps)))) {
		e.pop.Work += int64(book.system.jumpCost())
		jump(book, maxSteps)
		return
	}
	hasManyReactions := len(book.system.reactions) > minDenseReactions
	if e.denseFits() && e.tactics.Dense(hasManyReactions && e.denseIsCheaper()) {
		e.runDense(maxSteps)
		return
	}
	e.plan.start(length, book)
	e.runBatch(maxSteps)
}

// runBatch plays the next batch of the plan.
func (e *Engine) runBatch(maxSteps int64) {
	activations := max(min(e.plan.length, maxSteps), 1)
	e.pop.Work += int64(e.ledger.system.overhead())
	e.plan.activationsLeft -= activations
	margin := e.tactics.BatchMargin(e.plan.margin(activations, e.pop.N))
	e.coverage.residualChanges += e.batch.run(activations, e.plan.usage, margin)
}

// denseFits reports whether a dense run is possible. Its table holds one result for each pair of states.
func (e *Engine) denseFits() bool {
	table := e.pop.Table
	return len(table.Info) <= maxDenseAtStart && !table.Random() && len(e.ledger.system.ids) > 0
}

func (e *Engine) runDense(maxSteps int64) {
	if e.dense == nil {
		e.dense = &dense{pop: e.pop}
	}
	e.isDense = true
	flux := e.tactics.DenseFlux(denseFlux(e.pop.N))
	e.ledger.counts = e.dense.run(e.ledger.counts, maxSteps, flux)
}

// leaveDense drops what the dense runs have put out of date.
func (e *Engine) leaveDense() {
	e.isDense = false
	e.plan.activationsLeft = 0
	e.coverage.since = e.pop.Steps
	e.batch.reset()
}

// reviewSystem builds a new system once the present one has wasted as much work as a rebuild takes.
func (e *Engine) reviewSystem() {
	if !e.coverage.reviewIsDue() {
		return
	}
	found := e.coverage.review(e.plan.turnover)
	if !e.coverage.hasAmortizedBuild() {
		return
	}
	change := e.tactics.Rebuild(e.coverage.advise(found), found.lacking)
	if !change.Wanted {
		return
	}
	if e.coverage.forgetEmptyStates(found.live) {
		e.dense = nil // its table goes by the old IDs
	}
	e.coverage.rebuild(change.MinCount, found.live)
	e.plan.reset(e.ledger.system)
	e.batch.reset()
}

// EstimateWork returns, for some counts, the work of one activation times √n, and the share
// of activations that are not a dormant node's. The work is infinite if the reactions are very many.
func EstimateWork(table *lazy.Table, counts []int64, n int64) (work, awake float64) {
	// maxCost keeps an estimate cheap. A system beyond it is taken to be too large for batches.
	const maxCost = 200_000
	covers := make([]bool, len(counts))
	for id, k := range counts {
		covers[id] = k > 0
	}
	p := newSystem(table, covers, maxCost)
	if p == nil {
		return math.Inf(1), 1
	}
	var r rates
	p.weigh(&r, table.Info, counts, n, distinctNodes)
	// At the best length of a batch, an activation that changes h nodes costs √(8·h·overhead·residual/n).
	work = math.Sqrt(8 * r.total / float64(n*n) * p.overhead() * p.residualCost())
	return work, 1 - float64(r.dormant)/float64(n)
}
