package outcome

import (
	"context"
	"errors"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/lazy"
	"github.com/popbound/popbound/internal/work/progress"
)

// closure is one computation of C. It keeps no steps, as there may be states² of them.
type closure struct {
	*Judge
	ctx                  context.Context
	spent, budget        int64
	ids                  map[automaton.State]uint32
	members              []member
	hasWrong, hasDormant bool
	searches             uint32
}

type member struct {
	automaton.Traits
	state automaton.State
	// hopeful is set once steps are known to lead to a right state.
	hopeful bool
	// The latest search that came by, and from where.
	search, parent uint32
}

var errOverBudget = errors.New("over budget")

func (c *closure) spend() error {
	if c.spent++; c.spent > c.budget {
		return errOverBudget
	} else if c.spent%(1<<20) == 0 {
		return progress.Report(c.ctx, "deciding a trial: %s steps tried", numeral.Int(c.spent))
	}
	return nil
}

// explore grows C level by level, until it is whole or can decide nothing.
func (c *closure) explore(present []automaton.State) Finding {
	c.mixer.Reset()
	c.ids = map[automaton.State]uint32{}
	var err error
	for i := 0; i < len(present) && err == nil; i++ {
		_, err = c.meet(present[i])
	}
	// The states present before this one are hopeful.
	doubted, nextSearch := uint32(0), int64(0)
	for done := 0; err == nil; {
		for ; done < len(c.members); done++ {
			c.mixer.Add(uint32(done), c.members[done].state, c.members[done].Traits)
		}
		err = c.mixer.Drain(func(id uint32, side automaton.Side, partner uint32) error {
			return c.step(id, side, partner, func(uint32) {})
		})
		whole := done == len(c.members)
		if c.hasWrong && (whole || c.spent >= nextSearch) {
			for hopeful := true; hopeful && err == nil && int(doubted) < len(present); {
				if hopeful, err = c.search(doubted, done); hopeful {
					doubted++
				}
			}
			nextSearch = 2 * c.spent
		}
		switch {
		case err != nil:
		case int(doubted) == len(present):
			return Open
		case whole && c.hasWrong:
			c.Why.Stranded = present[doubted]
			return Failed
		case whole && c.hasDormant:
			return Right
		case whole:
			return Settled
		}
	}
	if errors.Is(err, errOverBudget) || c.ctx.Err() != nil {
		return Unknown
	}
	// In the sync model C pairs states of different rounds, so a fault here may
	// be none of the protocol's. It only leaves the trial undecided.
	return Open
}

func (c *closure) meet(s automaton.State) (uint32, error) {
	id, ok := c.ids[s]
	if ok {
		return id, nil
	}
	traits, err := c.a.Traits(s)
	if err != nil {
		return 0, err
	}
	right := traits.Belief.Is(c.majority)
	if c.hasWrong = c.hasWrong || !right; !traits.Initiates {
		c.hasDormant = c.hasDormant || c.idler.Stays(s, automaton.Idle, s)
	}
	id = uint32(len(c.members))
	c.ids[s], c.members = id, append(c.members, member{Traits: traits, state: s, hopeful: right})
	return id, nil
}

// step visits the other states that an event leads to.
func (c *closure) step(id uint32, side automaton.Side, partner uint32, visit func(to uint32)) error {
	if err := c.spend(); err != nil {
		return err
	}
	s := c.members[id].state
	results, err := c.stepper.Results(s, side, c.members[partner].state)
	for i := 0; err == nil && i < len(results); i++ {
		to := id
		if results[i].To != s {
			to, err = c.meet(results[i].To)
		}
		if err == nil && to != id {
			visit(to)
		}
	}
	return err
}

// search looks for a way from a state to a hopeful one, by the steps of the
// first done members. It makes the states on that way hopeful too.
func (c *closure) search(start uint32, done int) (bool, error) {
	c.searches++
	c.members[start].search = c.searches
	queue, sync := []uint32{start}, c.a.Model() == automaton.Sync
	for i := 0; i < len(queue) && !c.members[start].hopeful; i++ {
		from, m := queue[i], c.members[queue[i]]
		visit := func(to uint32) {
			if n := &c.members[to]; n.hopeful {
				for id := from; !c.members[start].hopeful; id = c.members[id].parent {
					c.members[id].hopeful = true
				}
			} else if n.search != c.searches && int(to) < done {
				n.search, n.parent, queue = c.searches, from, append(queue, to)
			}
		}
		for side, plays := range lazy.Sides(sync, m.Initiates) {
			partners := []uint32{from}
			if automaton.Side(side) != automaton.Idle {
				partners = c.mixer.Partners(m.Role, automaton.Side(side))
			}
			for k := 0; plays && k < len(partners) && !c.members[start].hopeful; k++ {
				if err := c.step(from, automaton.Side(side), partners[k], visit); err != nil {
					return false, err
				}
			}
		}
	}
	return c.members[start].hopeful, nil
}
