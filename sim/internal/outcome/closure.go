package outcome

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/mixing"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// closure is one computation of C. It keeps no steps, as there may be states² of them.
type closure struct {
	look *look
	// bit is the right one. A state is right here if it believes that bit, or is exempt.
	bit   int
	mixer *mixing.Mixer
	idler *lazy.Stepper
	ids   map[automaton.State]uint32
	// members starts with the states present. The steps among the first mixed have been tried.
	members []member
	mixed   int
	// hasDormant is set if a member neither calls nor changes on its own activation.
	hasWrong, hasDormant bool
	searches             uint32
}

type member struct {
	automaton.Traits
	state automaton.State
	// canBeRight is set once steps are known to lead to a right state.
	canBeRight bool
	// search is the latest search that visited the member, and parent the member that it came from.
	search, parent uint32
}

// explore finds what C shows of the states present.
func (c *closure) explore(present []automaton.State) (Finding, Reason) {
	canBeRight, err := c.grow(present)
	switch {
	case err != nil:
		return findingAfter(c.look.ctx, err), Reason{}
	case canBeRight == len(present):
		return Open, Reason{}
	case c.hasWrong:
		return Failed, Reason{Stranded: present[canBeRight]}
	case c.hasDormant:
		return Right, Reason{}
	}
	return Settled, Reason{}
}

// start makes the states present the only members.
func (c *closure) start(present []automaton.State) error {
	c.mixer.Reset()
	c.ids = map[automaton.State]uint32{}
	for _, s := range present {
		if _, err := c.addMember(s); err != nil {
			return err
		}
	}
	return nil
}

// grow builds C level by level. Once C has a wrong state, it also counts how many of the states present, from the first
// on, can reach a right state. It ends when all can, or when C is complete.
func (c *closure) grow(present []automaton.State) (canBeRight int, err error) {
	if err := c.start(present); err != nil {
		return 0, err
	}
	nextSearch := int64(0)
	for {
		if err := c.mixLevel(); err != nil {
			return canBeRight, err
		}
		whole := c.mixed == len(c.members)
		if c.hasWrong && (whole || c.look.spent >= nextSearch) {
			canBeRight, err = c.firstInDoubt(canBeRight, len(present))
			// A search may fail only because C is not whole yet, so the next waits for the steps to double.
			nextSearch = 2 * c.look.spent
		}
		if err != nil || whole || canBeRight == len(present) {
			return canBeRight, err
		}
	}
}

// mixLevel tries the steps that the newest members take part in.
func (c *closure) mixLevel() error {
	for ; c.mixed < len(c.members); c.mixed++ {
		m := &c.members[c.mixed]
		c.mixer.Add(uint32(c.mixed), m.state, m.Traits)
	}
	return c.mixer.Drain(func(id uint32, side automaton.Side, partner uint32) error {
		return c.step(id, side, partner, func(uint32) {})
	})
}

// firstInDoubt returns the first ID in [from, end) from which the search finds no path to a right state, or end.
func (c *closure) firstInDoubt(from, end int) (int, error) {
	for id := from; id < end; id++ {
		canBeRight, err := c.search(uint32(id))
		if err != nil || !canBeRight {
			return id, err
		}
	}
	return end, nil
}

// addMember returns the ID of a state, and makes it a member if it is new.
func (c *closure) addMember(s automaton.State) (uint32, error) {
	id, ok := c.ids[s]
	if ok {
		return id, nil
	}
	traits, err := c.look.a.Traits(s)
	if err != nil {
		return 0, err
	}
	right := !c.look.goal.StandOf(int32(traits.Role), traits.Belief).IsWrong(c.bit)
	c.hasWrong = c.hasWrong || !right
	if !traits.Initiates {
		c.hasDormant = c.hasDormant || c.idler.Stays(s, automaton.Idle, s)
	}
	id = uint32(len(c.members))
	c.ids[s] = id
	c.members = append(c.members, member{Traits: traits, state: s, canBeRight: right})
	return id, nil
}

// step visits the other states that an event leads to.
func (c *closure) step(id uint32, side automaton.Side, partner uint32, visit func(to uint32)) error {
	if err := c.look.spend(); err != nil {
		return err
	}
	s := c.members[id].state
	results, err := c.look.stepper.Results(s, side, c.members[partner].state)
	if err != nil {
		return err
	}
	for _, r := range results {
		if r.To == s {
			continue
		}
		to, err := c.addMember(r.To)
		if err != nil {
			return err
		}
		visit(to)
	}
	return nil
}

// search looks breadth first for a path from a state to one marked canBeRight, using the steps of the mixed members. It
// marks the states on that path too.
func (c *closure) search(start uint32) (bool, error) {
	c.searches++
	c.members[start].search = c.searches
	found := func() bool { return c.members[start].canBeRight }
	sync := c.look.a.Model() == automaton.Sync
	queue := []uint32{start}
	for i := 0; i < len(queue) && !found(); i++ {
		from := queue[i]
		visit := func(to uint32) {
			next := &c.members[to]
			switch {
			case next.canBeRight:
				for id := from; !found(); id = c.members[id].parent {
					c.members[id].canBeRight = true
				}
			case next.search != c.searches && int(to) < c.mixed:
				next.search = c.searches
				next.parent = from
				queue = append(queue, to)
			}
		}
		traits := c.members[from].Traits
		for side, plays := range mixing.Sides(sync, traits.Initiates) {
			partners := []uint32{from}
			if automaton.Side(side) != automaton.Idle {
				partners = c.mixer.Partners(traits.Role, automaton.Side(side))
			}
			for k := 0; plays && k < len(partners) && !found(); k++ {
				if err := c.step(from, automaton.Side(side), partners[k], visit); err != nil {
					return false, err
				}
			}
		}
	}
	return found(), nil
}
