package fluid

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// singleRings plays, in order of time, all rings of a step that involve a single node. The
// large states stand as they do in the middle of the step. One of their nodes that such a
// ring changes is single until the step ends.
type singleRings struct {
	pop     *Population
	network *Network
	census  *census
	stepper *lazy.Stepper

	// The rest belongs to the step in hand.
	middle          midstep
	anyone, callers weightedStates
	// present is the census's presence.
	present goal.Tally
	// calls is the trial's calls so far, without those of the large states in this step.
	calls float64
}

// The work of one ring or birth, and of applying the rules to one node.
const eventWork, ruleWork = 4, 4

// playStep plays a step of length h, in which the large states make flowCalls.
// It returns the trial's calls at the step's end.
func (e *singleRings) playStep(h, flowCalls float64, middle midstep) float64 {
	pop, c := e.pop, e.census
	born := e.births()
	e.start(middle)
	// Among large states, a share is seen only from step to step.
	seesGoal := pop.Goal.IsUnanimous() || len(c.large) == 0
	nextBirth := pop.Rand.FirstOf(int64(len(born)), 0, h)
	now := 0.0
	for {
		// Each has its own rings, and those of the others at a rate of at most 1.
		now += pop.Rand.Exp() / float64(2*len(c.singles))
		switch {
		case now < nextBirth:
			e.playRing()
		case len(born) > 0:
			// Waiting times have no memory, so the ring that was drawn may be dropped.
			now = nextBirth
			e.join(born[0])
			born = born[1:]
			nextBirth = pop.Rand.FirstOf(int64(len(born)), now, h)
		default:
			return e.calls + flowCalls
		}
		if seesGoal {
			pop.see(&e.present, Moment{pop.Now.Time + now, e.calls + flowCalls*now/h})
		}
		pop.Work += eventWork
	}
}

// births takes out the nodes that the flow has spilled into small states, in a random order.
func (e *singleRings) births() (born []lazy.ID) {
	c := e.census
	for _, s := range c.spilling {
		for range int(c.counts[s]) {
			i := e.pop.Rand.Below(int64(len(born) + 1))
			born = append(born, s)
			born[i], born[len(born)-1] = s, born[i]
		}
		c.counts[s] = 0
	}
	return born
}

func (e *singleRings) start(middle midstep) {
	e.middle = middle
	e.anyone.reset()
	e.callers.reset()
	e.calls = e.pop.Now.Calls
	e.present = e.census.presence(e.pop)
}

// playRing draws a single node, and plays its own ring or a chance of being called.
func (e *singleRings) playRing() {
	singles := int64(len(e.census.singles))
	drawn := e.pop.Rand.Below(2 * singles)
	node := drawn % singles
	switch {
	case drawn >= singles:
		e.playCalled(node)
	case e.network.states[e.census.singles[node]].Initiates:
		e.playCall(node)
	default:
		e.playIdle(node)
	}
}

// playCall lets a single node call any other node.
func (e *singleRings) playCall(node int64) {
	c, rng := e.census, e.pop.Rand
	s := c.singles[node]
	e.calls++
	if e.pop.Attribute != nil {
		e.pop.Attribute(e.network.states[s], 1)
	}
	others := int64(len(c.singles)) - 1
	partnerIsSingle := len(c.large) == 0 || rng.Float()*(c.n-1) < float64(others)
	if partnerIsSingle {
		if others == 0 {
			return
		}
		other := (node + 1 + rng.Below(others)) % (others + 1)
		callerTo, responderTo := e.exchange(s, c.singles[other])
		e.move(node, callerTo)
		e.move(other, responderTo)
		return
	}
	partner := e.drawLarge(&e.anyone, false)
	if c.counts[partner] == 0 {
		return // the state has run out of nodes since the middle of the step
	}
	callerTo, responderTo := e.exchange(s, partner)
	e.move(node, callerTo)
	e.moveLarge(partner, responderTo)
}

// playCalled draws another node, which calls the single one if it is a large state's caller.
// The flow leaves out what large callers do at a single responder.
func (e *singleRings) playCalled(node int64) {
	c, callers := e.census, e.middle.survey.callers
	isCalled := callers > 0 && e.pop.Rand.Float()*(c.n-1) < callers
	if !isCalled {
		return
	}
	caller := e.drawLarge(&e.callers, true)
	if c.counts[caller] == 0 {
		return
	}
	callerTo, responderTo := e.exchange(caller, c.singles[node])
	e.move(node, responderTo)
	e.moveLarge(caller, callerTo)
}

// playIdle follows one of the node's own edges, by their rates, or none.
func (e *singleRings) playIdle(node int64) {
	p, s := e.network, e.census.singles[node]
	u := e.pop.Rand.Float()
	for _, ed := range p.edges[p.first[s]:p.called[s]] {
		u -= e.middle.survey.rateNow[ed.rate]
		if u < 0 {
			e.move(node, ed.to)
			return
		}
	}
}

// exchange draws the result of a call.
func (e *singleRings) exchange(caller, responder lazy.ID) (callerTo, responderTo lazy.ID) {
	states := e.network.states
	tosses := e.stepper.Tosses(states[caller].State, automaton.Caller, states[responder].State)
	u := e.pop.Rand.Float()
	for len(tosses) > 1 && u >= tosses[0].Chance {
		u -= tosses[0].Chance
		tosses = tosses[1:]
	}
	toss := tosses[0].ID
	callerTo = e.after(caller, automaton.Caller, responder, toss)
	responderTo = e.after(responder, automaton.Responder, caller, toss)
	return callerTo, responderTo
}

func (e *singleRings) after(s lazy.ID, side automaton.Side, partner lazy.ID, toss uint64) lazy.ID {
	p := e.network
	e.pop.Work += ruleWork
	next, _ := e.stepper.NextAfter(p.states[s].State, side, p.states[partner].State, toss) // the network has met every fault
	if next == p.states[s].State {
		return s
	}
	return p.ids[next]
}

// count notes k more single nodes in a state.
func (e *singleRings) count(s lazy.ID, k int64) {
	e.present[e.pop.stand(&e.network.states[s])] += k
}

// join adds a single node.
func (e *singleRings) join(s lazy.ID) {
	e.census.singles = append(e.census.singles, s)
	e.count(s, 1)
}

func (e *singleRings) move(node int64, to lazy.ID) {
	e.count(e.census.singles[node], -1)
	e.count(to, 1)
	e.census.singles[node] = to
}

// moveLarge makes a node of a large state single, if it changes.
func (e *singleRings) moveLarge(from, to lazy.ID) {
	if from != to {
		e.census.counts[from]--
		e.join(to)
	}
}

// drawLarge draws a large state by its count in the middle of the step. It fills
// the list on first use, as many steps need none.
func (e *singleRings) drawLarge(list *weightedStates, callersOnly bool) lazy.ID {
	if len(list.states) == 0 {
		for _, s := range e.census.large {
			if !callersOnly || e.network.states[s].Initiates {
				list.add(s, e.middle.counts[s])
			}
		}
	}
	return list.draw(e.pop.Rand)
}

// weightedStates draws states by their weights.
type weightedStates struct {
	states []lazy.ID
	// sums has the weight of each state and those before it.
	sums  []float64
	total float64
}

func (w *weightedStates) reset() { *w = weightedStates{states: w.states[:0], sums: w.sums[:0]} }

func (w *weightedStates) add(s lazy.ID, weight float64) {
	w.total += weight
	w.states = append(w.states, s)
	w.sums = append(w.sums, w.total)
}

func (w *weightedStates) draw(rng *sample.Rand) lazy.ID {
	i, _ := slices.BinarySearch(w.sums, rng.Float()*w.total)
	return w.states[i]
}
