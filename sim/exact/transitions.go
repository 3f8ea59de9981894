package exact

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// transition is one way in which a configuration can move on.
type transition struct {
	config []stateCount // the result, not yet normalized
	chance float64
	isCall bool
	// moves are the calls that are answered, and the idle steps.
	moves []move
}

// move is a number of calls with the same result, or of idle steps, which use only the first of each pair.
type move struct {
	from, to lazy.Pair
	times    int32
	idle     bool
}

// with returns the configuration with a move's results added.
func (m move) with(config []stateCount) []stateCount {
	config = append(config, stateCount{m.to[0], m.times})
	if m.idle {
		return config
	}
	return append(config, stateCount{m.to[1], m.times})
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
func (c *chain) transitions(config []stateCount, visit func(*transition) bool) {
	if c.sync {
		c.rounds(config, visit)
	} else {
		c.activations(config, visit)
	}
}

// activations visits the transitions of the async model. An activation falls on each node with the
// chance 1/n, and a call on each ordered pair with the chance 1/(n(n − 1)).
func (c *chain) activations(config []stateCount, visit func(*transition) bool) {
	var t transition
	activate := func(m move, chance float64) bool {
		for _, r := range c.law(m) {
			m.to = r.To
			t.config = append(t.config[:0], config...)
			t.config = append(t.config, stateCount{m.from[0], -1})
			if !m.idle {
				t.config = append(t.config, stateCount{m.from[1], -1})
			}
			t.config = m.with(t.config)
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
	for _, a := range config {
		if !c.table.Info[a.id].Initiates {
			if !activate(move{from: lazy.Pair{a.id}, times: 1, idle: true}, float64(a.nodes)/n) {
				return
			}
			continue
		}
		for _, b := range config {
			partners := b.nodes
			if b.id == a.id {
				partners-- // no node calls itself
			}
			if partners == 0 {
				continue
			}
			chance := float64(a.nodes) * float64(partners) / (n * (n - 1))
			if !activate(move{from: lazy.Pair{a.id, b.id}, times: 1}, chance) {
				return
			}
		}
	}
}
