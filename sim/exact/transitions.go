package exact

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// transition is one way in which a configuration can move on.
type transition struct {
	piles  []pile // the result, not yet tidy
	chance float64
	isCall bool
	// moves are the calls that are answered, and the idle steps.
	moves []move
}

// move is some calls with one result, or idle steps, whose second nodes mean nothing.
type move struct {
	from, to lazy.Pair
	times    int32
	idle     bool
}

// with returns the piles with a move's results added.
func (m move) with(piles []pile) []pile {
	piles = append(piles, pile{m.to[0], m.times})
	if m.idle {
		return piles
	}
	return append(piles, pile{m.to[1], m.times})
}

// law lists the results of a move.
func (c *chain) law(m move) []lazy.Result[lazy.Pair] {
	if c.table.Random() {
		side := automaton.Caller
		if m.idle {
			side = automaton.Idle
		}
		c.tosses = max(c.tosses, len(c.table.TossesOf(m.from[0], side, m.from[1])))
	}
	if !m.idle {
		return c.table.Call(m.from[0], m.from[1])
	}
	var law []lazy.Result[lazy.Pair]
	for _, r := range c.table.Law(m.from[0], automaton.Idle, m.from[0]) {
		law = append(law, lazy.Result[lazy.Pair]{To: lazy.Pair{r.To}, Chance: r.Chance})
	}
	return law
}

// transitions visits a configuration's transitions until visit returns false.
func (c *chain) transitions(piles []pile, visit func(*transition) bool) {
	if c.sync {
		c.rounds(piles, visit)
	} else {
		c.rings(piles, visit)
	}
}

// rings visits the transitions of the async model. A ring falls on each node with the
// chance 1/n, and a call on each ordered pair with the chance 1/(n(n − 1)).
func (c *chain) rings(piles []pile, visit func(*transition) bool) {
	var t transition
	ring := func(m move, chance float64) bool {
		for _, r := range c.law(m) {
			m.to = r.To
			t.piles = append(t.piles[:0], piles...)
			t.piles = append(t.piles, pile{m.from[0], -1})
			if !m.idle {
				t.piles = append(t.piles, pile{m.from[1], -1})
			}
			t.piles = m.with(t.piles)
			t.chance = chance * r.Chance
			t.isCall = !m.idle
			t.moves = append(t.moves[:0], m)
			if !visit(&t) {
				return false
			}
		}
		return true
	}
	n := float64(c.n)
	for _, a := range piles {
		if !c.table.Info[a.id].Initiates {
			if !ring(move{from: lazy.Pair{a.id}, times: 1, idle: true}, float64(a.nodes)/n) {
				return
			}
			continue
		}
		for _, b := range piles {
			partners := b.nodes
			if b.id == a.id {
				partners-- // no node calls itself
			}
			if partners == 0 {
				continue
			}
			chance := float64(a.nodes) * float64(partners) / (n * (n - 1))
			if !ring(move{from: lazy.Pair{a.id, b.id}, times: 1}, chance) {
				return
			}
		}
	}
}
