package sim

import (
	"errors"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
)

// judge decides a trial from C, the closure of the states present under steps
// among themselves. The ledger records τ as it passes, so the judge may decide
// late, and it spends only a small share of the work of the simulation.
type judge struct {
	*ledger
	views    *lazy.Views
	outcome  Outcome
	terminal bool

	// The next look is due at this much work or this many steps, or once all
	// beliefs have become right anew.
	dueWork, dueSteps, agreedAt int64
	// settled are the states that were present when C last decided nothing.
	settled []automaton.State
}

func newJudge(l *ledger) *judge {
	return &judge{ledger: l, views: lazy.NewViews(l.a), outcome: Timeout}
}

func (j *judge) due() bool {
	return j.work >= j.dueWork || j.steps >= j.dueSteps || j.wrong == 0 && j.agreed.steps != j.agreedAt
}

// decide updates the outcome, and reports whether the trial is over.
func (j *judge) decide(counts []int64, last bool) bool {
	c := closure{judge: j, mixer: lazy.NewMixer(j.views), ids: map[automaton.State]uint32{}, budget: 2000 + j.work/100}
	if last {
		c.budget = max(c.budget, 2_000_000)
	}
	var present []automaton.State
	var nodes []int64
	dormant := true
	for id, k := range counts {
		if k > 0 {
			present, nodes = append(present, j.table.Info[id].State), append(nodes, k)
			dormant = dormant && j.table.Info[id].Dormant
		}
	}
	defer func() {
		const stepCost = 200 // in units of work, times the share that the judge may take
		j.dueWork, j.dueSteps, j.agreedAt = j.work+stepCost*c.spent+min(8*j.n, j.work/4), 2*j.steps, j.agreed.steps
	}()

	if dormant || c.frozen(present, nodes) {
		j.outcome, j.terminal = Failed, dormant && j.wrong == 0
		if j.wrong == 0 {
			j.outcome = Consensus
		}
		return true
	}
	if slices.Equal(present, j.settled) || !c.explore(present) {
		return false
	}
	j.settled = present
	switch {
	case c.allRight():
		j.outcome = Consensus
		return !c.hasDormant
	case c.strands(len(present)):
		j.outcome = Failed
		return true
	}
	return false
}

// closure is one computation of C.
type closure struct {
	*judge
	mixer         *lazy.Mixer
	ids           map[automaton.State]uint32
	states        []automaton.State
	right         []bool
	parents       [][]uint32
	hasDormant    bool
	faulty        []uint32 // states with a step that cannot be computed
	spent, budget int64
}

var errOverBudget = errors.New("over budget")

// explore computes C, unless that takes more than the budget.
func (c *closure) explore(present []automaton.State) bool {
	for _, s := range present {
		c.meet(s)
	}
	for done := 0; done < len(c.states); {
		for ; done < len(c.states); done++ {
			traits, err := c.a.Traits(c.states[done])
			if c.right[done] = traits.Belief.Is(c.majority); err != nil {
				c.faulty = append(c.faulty, uint32(done))
				continue
			}
			c.mixer.Add(uint32(done), c.states[done], traits)
			if !traits.Initiates {
				next, err := c.a.Next(c.states[done], automaton.Idle, c.states[done])
				c.hasDormant = c.hasDormant || err == nil && next == c.states[done]
			}
		}
		if c.mixer.Drain(c.step) != nil {
			return false
		}
	}
	return true
}

func (c *closure) meet(s automaton.State) uint32 {
	id, ok := c.ids[s]
	if !ok {
		id = uint32(len(c.states))
		c.ids[s], c.states, c.right, c.parents = id, append(c.states, s), append(c.right, false), append(c.parents, nil)
	}
	return id
}

func (c *closure) step(id uint32, side automaton.Side, partner uint32) error {
	if c.spent++; c.spent > c.budget {
		return errOverBudget
	}
	// In the sync model C pairs states of different rounds, so a fault here
	// may be none of the protocol's. It only leaves the trial undecided.
	if next, err := c.a.Next(c.states[id], side, c.states[partner]); err != nil {
		c.faulty = append(c.faulty, id)
	} else if next != c.states[id] {
		to := c.meet(next)
		c.parents[to] = append(c.parents[to], id)
	}
	return nil
}

func (c *closure) allRight() bool { return c.faulty == nil && !slices.Contains(c.right, false) }

// strands reports whether one of the first states leads to no right state.
func (c *closure) strands(first int) bool {
	if c.faulty != nil {
		return false
	}
	leads := slices.Clone(c.right)
	var queue []uint32
	for id, right := range leads {
		if right {
			queue = append(queue, uint32(id))
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, p := range c.parents[queue[i]] {
			if !leads[p] {
				leads[p], queue = true, append(queue, p)
			}
		}
	}
	return slices.Contains(leads[:first], false)
}

// frozen reports whether no event can change the configuration.
func (c *closure) frozen(present []automaton.State, nodes []int64) bool {
	sync, initiates, callers := c.a.Model() == automaton.Sync, make([]bool, len(present)), int64(0)
	for i, s := range present {
		traits, _ := c.a.Traits(s) // the table has checked them
		if initiates[i] = traits.Initiates; traits.Initiates {
			callers += nodes[i]
		}
	}
	stays := func(s automaton.State, side automaton.Side, partner automaton.State) bool {
		next, err := c.a.Next(s, side, partner)
		c.spent++
		return err == nil && next == s && c.spent < c.budget
	}
	for i, s := range present {
		// A lone sync caller is never rejected, and at n = 2 it never misses its listener.
		idles := !initiates[i] && (!sync || callers != 1 || c.n > 2) || sync && callers > 1
		if idles && !stays(s, automaton.Idle, s) {
			return false
		}
	}
	for i, s := range present {
		for k := 0; initiates[i] && k < len(present); k++ {
			meets := (k != i || nodes[i] > 1) && (!sync || !initiates[k])
			if meets && (!stays(s, automaton.Caller, present[k]) || !stays(present[k], automaton.Responder, s)) {
				return false
			}
		}
	}
	return true
}
