package fluid

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// births takes out the nodes that the flow has spilled into small states, in a random order.
func (e *flow) births() (born []lazy.ID) {
	for _, s := range e.spilling {
		for range int(e.x[s]) {
			i := e.Rand.Below(int64(len(born) + 1))
			born = append(born, s)
			born[i], born[len(born)-1] = s, born[i]
		}
		e.x[s] = 0
	}
	return born
}

// playSingles plays, in order of time, all rings of a step that involve a single node. The
// large states stand as they do in the middle of the step. One of their nodes that such a
// ring changes is single until the step ends. It returns the calls at that end.
func (e *flow) playSingles(h, flowCalls float64) float64 {
	born, wrong, calls := e.births(), 0, e.Now.Calls
	var anyone, callers lottery
	largeWrong := slices.ContainsFunc(e.large, e.isWrong)
	count := func(s lazy.ID, k int) {
		if e.isWrong(s) {
			wrong += k
		}
	}
	join := func(s lazy.ID) {
		e.singles = append(e.singles, s)
		count(s, 1)
	}
	move := func(i int64, to lazy.ID) {
		count(e.singles[i], -1)
		count(to, 1)
		e.singles[i] = to
	}
	moveLarge := func(from, to lazy.ID) {
		if from != to {
			e.x[from]--
			join(to)
		}
	}
	for _, s := range e.singles {
		count(s, 1)
	}
	nextBirth := e.Rand.FirstOf(int64(len(born)), 0, h)
	for now := 0.0; ; e.Work += 4 {
		// Each has its own rings, and those of the others at a rate of at most 1.
		singles := int64(len(e.singles))
		if now += e.Rand.Exp() / float64(2*singles); !(now < nextBirth) {
			if now = nextBirth; len(born) == 0 {
				return calls + flowCalls
			}
			join(born[0])
			born = born[1:]
			nextBirth = e.Rand.FirstOf(int64(len(born)), now, h)
			e.Wrong = e.Wrong || wrong > 0
			continue
		}
		i := e.Rand.Below(2 * singles)
		own, s := i < singles, e.singles[i%singles]
		switch i %= singles; {
		case own && e.states[s].Initiates:
			if calls++; e.Attribute != nil {
				e.Attribute(e.states[s], 1)
			}
			other, single := int64(0), len(e.large) == 0 || e.Rand.Float()*(e.n-1) < float64(singles-1)
			if single && singles == 1 {
				break
			}
			var partner lazy.ID
			if single {
				other = (i + 1 + e.Rand.Below(singles-1)) % singles
				partner = e.singles[other]
			} else {
				partner = anyone.draw(e, false)
			}
			if !single && e.x[partner] == 0 {
				break // the state has run out of nodes since the middle of the step
			}
			toss := e.toss(s, partner)
			to := e.after(partner, automaton.Responder, s, toss)
			move(i, e.after(s, automaton.Caller, partner, toss))
			if single {
				move(other, to)
			} else {
				moveLarge(partner, to)
			}
		case own:
			if k := e.choose(e.first[s], e.called[s]); k >= 0 {
				move(i, e.edges[k].to)
			}
		default:
			// The flow leaves out what large callers do at a single responder, so that is played here.
			if e.callers > 0 && e.Rand.Float()*(e.n-1) < e.callers {
				caller := callers.draw(e, true)
				if e.x[caller] == 0 {
					break
				}
				toss := e.toss(caller, s)
				move(i, e.after(s, automaton.Responder, caller, toss))
				moveLarge(caller, e.after(caller, automaton.Caller, s, toss))
			}
		}
		e.setWrong(largeWrong || wrong > 0, Moment{e.Now.Time + now, calls + flowCalls*now/h})
	}
}

// lottery draws large states by their counts in the middle of the step.
type lottery struct {
	states []lazy.ID
	sums   []float64
}

func (c *lottery) draw(e *flow, callersOnly bool) lazy.ID {
	if c.states == nil {
		sum := 0.0
		for _, s := range e.large {
			if !callersOnly || e.states[s].Initiates {
				sum += e.stage[s]
				c.states, c.sums = append(c.states, s), append(c.sums, sum)
			}
		}
	}
	i, _ := slices.BinarySearch(c.sums, e.Rand.Float()*c.sums[len(c.sums)-1])
	return c.states[i]
}

// choose draws one of some edges by its rate, or -1 for none.
func (e *flow) choose(first, end int32) int32 {
	for k, u := first, e.Rand.Float(); k < end; k++ {
		if u -= e.rateNow[e.edges[k].rate]; u < 0 {
			return k
		}
	}
	return -1
}

func (e *flow) toss(caller, responder lazy.ID) uint64 {
	tosses := e.stepper.Tosses(e.states[caller].State, automaton.Caller, e.states[responder].State)
	i := 0
	for u := e.Rand.Float(); i+1 < len(tosses) && u >= tosses[i].Chance; i++ {
		u -= tosses[i].Chance
	}
	return tosses[i].ID
}

// regroup sorts the states into large and small anew.
func (e *flow) regroup() {
	for _, s := range e.singles {
		if e.tally[s]++; e.tally[s] >= many {
			e.isLarge[s] = true
		}
	}
	e.singles = slices.DeleteFunc(e.singles, func(s lazy.ID) bool {
		if e.tally[s] = 0; e.isLarge[s] {
			e.x[s]++
		}
		return e.isLarge[s]
	})
	for _, s := range e.large {
		if e.x[s] < few {
			for range int(e.x[s]) {
				e.singles = append(e.singles, s)
			}
			e.x[s], e.isLarge[s] = 0, false
		}
	}
	e.list()
	e.setWrong(slices.ContainsFunc(e.large, e.isWrong) || slices.ContainsFunc(e.singles, e.isWrong), e.Now)
}
