package anneal

import (
	"context"
	"math"

	"github.com/popbound/popbound/design/internal/flow"
	"github.com/popbound/popbound/design/internal/table"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// Candidate is a table that passed the screen, and the cost that the screen gave it.
type Candidate struct {
	Table table.Table
	Cost  float64
}

// walk is one run of the annealer.
type walk struct {
	screen flow.Screen
	random *sample.Rand
	size   table.State
	// budget is the screen's work at which the walk ends.
	budget int64
	// tried counts the tables that it has scored.
	tried int64
}

// A temperature is the relative rise in cost that a walk accepts with chance 1/e. Each walk draws its first one from a
// range, as small tables need a high one to leave a local minimum, which would scramble a large table.
const (
	hottest, mildest = 0.03, 0.002
	// cooling is the last temperature of a walk over its first.
	cooling = 0.1
)

func (w *walk) goesOn(ctx context.Context) bool { return w.screen.Work < w.budget && ctx.Err() == nil }

func (w *walk) cost(t *table.Table, maxCost float64) float64 {
	w.tried++
	return w.screen.Cost(t, maxCost)
}

// neighbour returns a changed copy of a table.
func (w *walk) neighbour(t *table.Table) table.Table {
	next := *t
	for next == *t {
		editor{&next, w.random}.change()
	}
	return next
}

// grown is the cheapest of a few ways to grow a table to the walk's size. Its cost is +Inf if none works.
func (w *walk) grown(parent *table.Table) Candidate {
	best := Candidate{Cost: math.Inf(1)}
	const maxWays = 12
	ways := 1 + int(w.random.Below(maxWays))
	for try := 0; try < ways || try < maxWays && math.IsInf(best.Cost, 1); try++ {
		t := *parent
		editor{&t, w.random}.growTo(w.size)
		if cost := w.cost(&t, best.Cost); cost < best.Cost {
			best = Candidate{t, cost}
		}
	}
	return best
}

// fromScratch starts at random tables, and lowers their share of wrong nodes until one works.
// The cost is +Inf if the budget ends first.
func (w *walk) fromScratch(ctx context.Context, class table.Class) Candidate {
	const (
		// A start is given up after that many changes for each state.
		changesPerState = 150
		// promising is a shortfall at which the full screen is worth its work.
		promising = 0.02
		// slack lets the shortfall rise a little, to cross plateaus.
		slack = 1.02
	)
	t := table.New(class)
	for w.goesOn(ctx) {
		editor{&t, w.random}.scramble(w.size)
		shortfall := w.screen.Shortfall(&t)
		for range changesPerState * int(w.size) {
			next := w.neighbour(&t)
			w.tried++
			nextShortfall := w.screen.Shortfall(&next)
			if nextShortfall > slack*shortfall {
				continue
			}
			t, shortfall = next, nextShortfall
			if shortfall > promising {
				continue
			}
			if cost := w.screen.Cost(&t, math.MaxFloat64); !math.IsInf(cost, 1) {
				return Candidate{t, cost}
			}
		}
	}
	return Candidate{Cost: math.Inf(1)}
}

// anneal returns the cheapest table that it meets on its way from a working one. It draws the highest cost
// that it will accept before it scores a table, so that the screen can stop there.
func (w *walk) anneal(ctx context.Context, current Candidate) Candidate {
	best := current
	first := mildest * portable.Pow(hottest/mildest, w.random.Float())
	logCooling := portable.Log(cooling)
	for w.goesOn(ctx) {
		spent := float64(w.screen.Work) / float64(w.budget)
		temperature := first * portable.Exp(logCooling*spent)
		maxCost := current.Cost * (1 + float64(temperature*w.random.Exp()))
		next := w.neighbour(&current.Table)
		cost := w.cost(&next, maxCost)
		if cost > maxCost {
			continue
		}
		current = Candidate{next, cost}
		if cost < best.Cost {
			best = current
		}
	}
	return best
}

// negligible is a relative change in cost that is far below what trials can measure.
const negligible = 1e-3

// simplify drops each rule, half of a rule or coin without which the cost stays within a negligible share of
// what it was at first. The result is minimal.
func simplify(screen *flow.Screen, c Candidate) Candidate {
	maxCost := c.Cost * (1 + negligible)
	// One pass may open the way for another. Dropping half of a rule and straightening it could go on in turn.
	const maxPasses = 8
	for range maxPasses {
		c.Table = c.Table.Minimal()
		before := c.Table
		try := func(edit func(*table.Table)) {
			t := c.Table
			edit(&t)
			if t == c.Table {
				return
			}
			if cost := screen.Cost(&t, maxCost); cost <= maxCost {
				c = Candidate{t, cost}
			}
		}
		for s := range c.Table.Size {
			try(func(t *table.Table) { t.SetIdle(s, table.Pair{s, s}) })
			for side := range 2 {
				try(func(t *table.Table) { t.SetIdle(s, table.Pair{t.Idle[s][side], t.Idle[s][side]}) })
			}
			for responder := range c.Table.Size {
				try(func(t *table.Table) { editor{Table: t}.setResult(s, responder, table.Pair{s, responder}) })
				// The flow is the same if the two ends swap their results, which may leave one as it was.
				try(func(t *table.Table) { straighten(t, s, responder) })
				try(func(t *table.Table) { t.SetMeet(s, responder, table.Caller, s) })
				try(func(t *table.Table) { t.SetMeet(s, responder, table.Responder, responder) })
			}
		}
		if c.Table == before {
			break
		}
	}
	c.Table = c.Table.Minimal()
	return c
}

// straighten swaps the results of a call if then more nodes keep their state, or as many and more their belief.
func straighten(t *table.Table, caller, responder table.State) {
	kept := func(to table.Pair) (score int) {
		const forState, forBelief = 3, 1 // one state outweighs two beliefs
		for end, from := range (table.Pair{caller, responder}) {
			if to[end] == from {
				score += forState
			}
			if t.Belief[to[end]] == t.Belief[from] {
				score += forBelief
			}
		}
		return score
	}
	to := t.Meet[caller][responder]
	swapped := table.Pair{to[1], to[0]}
	if kept(swapped) > kept(to) {
		editor{Table: t}.setResult(caller, responder, swapped)
	}
}
