package asynccounts

import (
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// change is one node's part in an event.
type change struct{ from, to lazy.ID }

// net is what a ring does to the counts. Two nodes that trade states do nothing.
type net struct {
	n       int8 // of changes
	changes [2]change
}

// netOf gives the same net to all rings that change the counts alike.
func netOf(a, b change) net {
	if a.to == b.from || b.to == a.from {
		a.to, b.to = b.to, a.to
	}
	switch {
	case a.from == a.to && b.from == b.to:
		return net{}
	case a.from == a.to:
		return net{1, [2]change{b}}
	case b.from == b.to:
		return net{1, [2]change{a}}
	}
	return net{2, [2]change{{min(a.from, b.from), min(a.to, b.to)}, {max(a.from, b.from), max(a.to, b.to)}}}
}

// reaction is a kind of async ring that changes something: a state that rings,
// and a class of partners that give the same result.
type reaction struct {
	caller lazy.ID
	// partners indexes the sum that counts the class.
	partners int32
	// own is 1 if the caller's state is in the class, as a node cannot meet itself.
	own   int8
	calls bool
	// mirrored is set if it also stands for the same call made the other way, which has the same effect.
	mirrored bool
	// told is set once the observer has heard of it.
	told bool
	// gapEffect is its effect on the gap. movesGap is set if it has one, or leads to a state that holds the gap open.
	gapEffect int8
	movesGap  bool
	net
	// chance is that of this result, given the ring.
	chance float64
}

// network lists the reactions among a set of states. Partners that a ring leaves
// unchanged are merged by view, so the list does not grow as states².
type network struct {
	covers []bool    // by ID
	ids    []lazy.ID // those covered
	// products are the other states that reactions lead to.
	products  []lazy.ID
	reactions []reaction
	// steps has what each reaction does to its two nodes.
	steps [][2]change
	// sums starts with a count for each ID and then n−1, the partners that an
	// idle ring could have had. The terms build the rest from those.
	sums  []int64
	terms []term
	// lingering has the states that are not dormant, and that an idle ring may leave as they are.
	lingering []lazy.Result[lazy.ID]
	// cost is the work of building it.
	cost int64
}

// term adds sign × sums[from] to sums[to].
type term struct{ to, from, sign int32 }

func (p *network) isCovered(id int) bool { return id < len(p.covers) && p.covers[id] }

// idleSum indexes the sum that holds n−1.
func (p *network) idleSum() int32 { return int32(len(p.covers)) }

// markEffects notes what each reaction does to the gap of a trial.
func (p *network) markEffects(pop *engine.Population) {
	for i := range p.reactions {
		c := &p.reactions[i]
		for _, ch := range c.changes[:c.n] {
			effect := pop.Effect(ch.from, ch.to)
			c.gapEffect += int8(effect)
			c.movesGap = c.movesGap || effect != 0 || pop.HoldsGapOpen(pop.Stand(ch.to))
		}
	}
}

// oneIf lets a hot loop multiply where it would branch.
func oneIf(b bool) int8 {
	if b {
		return 1
	}
	return 0
}
