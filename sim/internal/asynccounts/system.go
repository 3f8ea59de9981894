package asynccounts

import (
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/sim/internal/engine"
)

// change is one node's part in an event.
type change struct{ from, to lazy.ID }

// net is what an activation does to the counts. Two nodes that trade states do nothing.
type net struct {
	n       int8 // of changes
	changes [2]change
}

// netOf gives the same net to all activations that change the counts alike.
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

// reaction is a kind of activation that changes something. It is the state of the activated node, and a class of
// partners that give the same result.
type reaction struct {
	caller lazy.ID
	// partners indexes the sum that counts the class.
	partners int32
	// own is 1 if the caller's state is in the class, as a node cannot meet itself.
	own   int8
	calls bool
	// mirrored is set if it also stands for the same call made the other way, which has the same effect.
	mirrored bool
	// reported is set once the observer has been told of it.
	reported bool
	// gapEffect is its effect on the gap. movesGap is set if it has one, or leads to a state that holds the gap open.
	gapEffect int8
	movesGap  bool
	net
	// chance is that of this result, given the activation.
	chance float64
}

// system is a reaction system: the reactions among a set of states. Partners that an activation leaves unchanged are
// merged by view, so the list does not grow as states².
type system struct {
	covers []bool    // by ID
	ids    []lazy.ID // those covered
	// products are the other states that reactions lead to.
	products  []lazy.ID
	reactions []reaction
	// steps has what each reaction does to its two nodes.
	steps [][2]change
	// sums starts with a count for each ID and then n−1, the partners that an
	// idle activation could have had. The terms build the rest from those.
	sums  []int64
	terms []term
	// restless has the states that are not dormant, and that an idle activation may leave as they are.
	restless []lazy.Result[lazy.ID]
	// cost is the work of building it.
	cost int64
}

// term adds sign × sums[from] to sums[to].
type term struct{ to, from, sign int32 }

func (p *system) isCovered(id int) bool { return id < len(p.covers) && p.covers[id] }

// idleSum indexes the sum that holds n−1.
func (p *system) idleSum() int32 { return int32(len(p.covers)) }

// markEffects notes what each reaction does to the gap of a trial.
func (p *system) markEffects(pop *engine.Population) {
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
