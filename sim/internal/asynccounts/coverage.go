package asynccounts

import (
	"cmp"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// coverage decides which states the system covers. The activations of the others are
// played one at a time, so any choice is right, and a poor one is only slower.
type coverage struct {
	pop    *engine.Population
	ledger *ledger
	// room is the maximum number of states that a system may cover.
	room int
	// builtAt and reviewedAt are amounts of work.
	builtAt, reviewedAt int64
	// since is the step of the last review. moves and residualChanges count from there: the moves, and the nodes that
	// residual activations changed.
	since                  engine.Count
	moves, residualChanges int64
	// lostWork is the work that a better system would have saved.
	lostWork float64
}

// fewStates are always covered: their reactions cost too little to be worth choosing among.
const fewStates = 12

// breakEven returns the count from which a state is worth covering, and the cost that its reactions add to a batch.
func (c *coverage) breakEven(turnover float64) (count, cost float64) {
	// One more state costs several times the mean, as the reactions grow faster than the
	// states. The fixed part of the overhead is spread as if over a few more of them.
	const marginalFactor, fixedStates = 3, 4
	p, n := c.ledger.system, float64(c.pop.N)
	cost = marginalFactor * p.overhead() / float64(len(p.ids)+fixedStates)
	turnover = max(turnover, float64(c.residualChanges)/float64(c.since.Until(c.pop.Steps)+1))
	// A batch has about √(overhead·n/(2·turnover·residual)) activations, and each node outside it is in 2/n of them.
	return cost * math.Sqrt(n*turnover/(2*p.overhead()*p.residualCost())), cost
}

// reviewIsDue spaces the reviews, each of which goes through all states. Rarer ones
// would cost less, and keep a stale system for longer.
func (c *coverage) reviewIsDue() bool {
	const workPerState, minWork = 4, 200
	states := len(c.ledger.counts)
	if c.ledger.system.covers == nil || states <= fewStates {
		return true
	}
	return c.pop.Work-c.reviewedAt >= int64(workPerState*states+minWork)
}

// reviewResult is what a review found about the current counts.
type reviewResult struct {
	// live counts the states that have nodes, and lacking is set if one of them is not covered.
	live      int
	lacking   bool
	breakEven float64
}

// review adds to lostWork the work wasted since the last review: on covered states below the break-even count, and on
// uncovered states above it.
func (c *coverage) review(turnover float64) (found reviewResult) {
	const minBreakEven = 1e-3 // keeps a turnover of 0 out of the divisor
	count, cost := c.breakEven(turnover)
	found.breakEven = count
	p, loss := c.ledger.system, 0.0
	for id, k := range c.ledger.counts {
		found.live += int(min(k, 1))
		worth := float64(k) / max(count, minBreakEven)
		if p.isCovered(id) {
			loss += max(0, 1-worth)
		} else {
			loss += max(0, worth-1)
			found.lacking = found.lacking || k > 0
		}
	}
	c.lostWork += float64(loss * cost * float64(c.moves))
	c.reviewedAt = c.pop.Work
	c.since = c.pop.Steps
	c.moves, c.residualChanges = 0, 0
	return found
}

// hasAmortizedBuild reports whether the system has been used for as much work as building it took.
func (c *coverage) hasAmortizedBuild() bool { return c.pop.Work-c.builtAt >= c.ledger.system.cost }

// advise says whether a new system is worth its cost.
func (c *coverage) advise(found reviewResult) Rebuild {
	const (
		// A state somewhat below the break-even count is covered too. That loses a
		// little if it stays there, and saves a rebuild if it grows.
		coveredShare = 0.7
		// With this many IDs for each live state, the empty ones slow every pass over the counts.
		idsPerLive, spareIDs = 4, 256
	)
	p, states := c.ledger.system, len(c.ledger.counts)
	if p.covers == nil {
		return Rebuild{Wanted: true}
	}
	if states <= fewStates {
		return Rebuild{Wanted: found.lacking}
	}
	hasLostItsCost := c.lostWork > float64(p.cost+int64(states))
	isCluttered := states > idsPerLive*found.live+spareIDs
	return Rebuild{Wanted: hasLostItsCost || isCluttered, MinCount: coveredShare * found.breakEven}
}

// forgetEmptyStates numbers the states anew if most are empty, and reports whether it did.
// A rebuild must follow. Forgetting sooner would drop steps that the table must then find again.
func (c *coverage) forgetEmptyStates(live int) bool {
	const idsPerLive, spareIDs = 2, 64
	book := c.ledger
	if len(book.counts) <= idsPerLive*live+spareIDs {
		return false
	}
	book.counts = c.pop.Compact(book.counts)
	book.system.covers = nil
	return true
}

// rebuild gives the ledger a system of the states that have at least that many nodes.
func (c *coverage) rebuild(minCount float64, live int) {
	book := c.ledger
	// Where single nodes are worth covering, states come and go. So those covered stay, unless too many are empty.
	keepsOld := minCount < 1 && len(book.system.ids) <= live+live/2+fewStates
	covers := make([]bool, len(book.counts))
	for id, k := range book.counts {
		isCommon := k > 0 && float64(k) >= minCount
		covers[id] = isCommon || keepsOld && book.system.isCovered(id)
	}
	book.system = c.affordableSystem(covers)
	book.system.markEffects(c.pop)
	c.pop.Work += book.system.cost + int64(len(book.counts))
	c.builtAt = c.pop.Work
	c.lostWork = 0
	book.counts = lazy.Cover(book.counts, len(c.pop.Table.Info)-1)
}

// affordableSystem halves the number of covered states until a system can be built within a limit. Rules that read a
// wide field have states² reactions, which is more than a batch can make up for.
func (c *coverage) affordableSystem(covers []bool) *system {
	// About one entry for each node is allowed. The cap bounds the memory.
	const minEntries, maxEntries = 1 << 20, 1 << 23
	maxCost := entryCost * min(max(c.pop.N, minEntries), maxEntries)
	for {
		covered := c.keepFullest(covers)
		if p := newSystem(c.pop.Table, covers, maxCost); p != nil {
			return p
		}
		c.room = covered / 2
	}
}

// keepFullest uncovers the states that there is no room for, and counts the rest.
func (c *coverage) keepFullest(covers []bool) int {
	var ids []int
	for id, covered := range covers {
		if covered {
			ids = append(ids, id)
		}
	}
	if len(ids) <= c.room {
		return len(ids)
	}
	counts := c.ledger.counts
	slices.SortStableFunc(ids, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	for _, id := range ids[c.room:] {
		covers[id] = false
	}
	return c.room
}
