package fluid

import (
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// singleActivations plays, in order of time, all activations of a step that involve a single node. The
// large states stand as they do in the middle of the step. One of their nodes that such a
// activation changes is single until the step ends.
type singleActivations struct {
	pop           *Population
	system        *System
	configuration *configuration
	stepper       *lazy.Stepper

	// The rest belongs to the step in progress.
	middle          midstep
	anyone, callers weightedStates
	// present is the configuration's presence.
	present goal.Tally
	// calls is the trial's calls so far, without those of the large states in this step.
	calls float64
}

// The work of one activation or birth, and of applying the rules to one node.
const eventWork, ruleWork = 4, 4

// playStep plays a step of length h, in which the large states make flowCalls.
// It returns the trial's calls at the step's end.
func (e *singleActivations) playStep(h, flowCalls float64, middle midstep) float64 {
	pop, c := e.pop, e.configuration
	born := e.births()
	e.start(middle)
	// While there are large states, a goal with a share is checked only from step to step.
	seesGoal := pop.Goal.IsUnanimous() || len(c.large) == 0
	nextBirth := pop.Rand.FirstOf(int64(len(born)), 0, h)
	now := 0.0
	for {
		// Each single node is activated at rate 1, and is called at a rate of at most 1.
		now += pop.Rand.Exp() / float64(2*len(c.singles))
		switch {
		case now < nextBirth:
			e.playActivation()
		case len(born) > 0:
			// Waiting times have no memory, so the activation that was drawn may be dropped.
			now = nextBirth
			e.join(born[0])
			born = born[1:]
			nextBirth = pop.Rand.FirstOf(int64(len(born)), now, h)
		default:
			return e.calls + flowCalls
		}
		if seesGoal {
			pop.observeGoal(&e.present, Moment{pop.Now.Time + now, e.calls + flowCalls*now/h})
		}
		pop.Work += eventWork
	}
}

// births removes the nodes that the flow has moved into small states, and returns them in a random order.
func (e *singleActivations) births() (born []lazy.ID) {
	c := e.configuration
	for _, s := range c.fringe {
		for range int(c.counts[s]) {
			i := e.pop.Rand.Below(int64(len(born) + 1))
			born = append(born, s)
			born[i], born[len(born)-1] = s, born[i]
		}
		c.counts[s] = 0
	}
	return born
}

func (e *singleActivations) start(middle midstep) {
	e.middle = middle
	e.anyone.reset()
	e.callers.reset()
	e.calls = e.pop.Now.Calls
	e.present = e.configuration.presence(e.pop)
}

// playActivation draws a single node, and plays its own activation or a chance of being called.
func (e *singleActivations) playActivation() {
	singles := int64(len(e.configuration.singles))
	drawn := e.pop.Rand.Below(2 * singles)
	node := drawn % singles
	switch {
	case drawn >= singles:
		e.playCalled(node)
	case e.system.states[e.configuration.singles[node]].Initiates:
		e.playCall(node)
	default:
		e.playIdle(node)
	}
}

// playCall lets a single node call any other node.
func (e *singleActivations) playCall(node int64) {
	c, rng := e.configuration, e.pop.Rand
	s := c.singles[node]
	e.calls++
	if e.pop.Attribute != nil {
		e.pop.Attribute(e.system.states[s], 1)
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
func (e *singleActivations) playCalled(node int64) {
	c, callers := e.configuration, e.middle.survey.callers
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
func (e *singleActivations) playIdle(node int64) {
	p, s := e.system, e.configuration.singles[node]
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
func (e *singleActivations) exchange(caller, responder lazy.ID) (callerTo, responderTo lazy.ID) {
	states := e.system.states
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

func (e *singleActivations) after(s lazy.ID, side automaton.Side, partner lazy.ID, toss uint64) lazy.ID {
	p := e.system
	e.pop.Work += ruleWork
	next, _ := e.stepper.NextAfter(p.states[s].State, side, p.states[partner].State, toss) // the system has met every fault
	if next == p.states[s].State {
		return s
	}
	return p.ids[next]
}

// count notes k more single nodes in a state.
func (e *singleActivations) count(s lazy.ID, k int64) {
	e.present[e.pop.stand(&e.system.states[s])] += k
}

// join adds a single node.
func (e *singleActivations) join(s lazy.ID) {
	e.configuration.singles = append(e.configuration.singles, s)
	e.count(s, 1)
}

func (e *singleActivations) move(node int64, to lazy.ID) {
	e.count(e.configuration.singles[node], -1)
	e.count(to, 1)
	e.configuration.singles[node] = to
}

// moveLarge makes a node of a large state single, if it changes.
func (e *singleActivations) moveLarge(from, to lazy.ID) {
	if from != to {
		e.configuration.counts[from]--
		e.join(to)
	}
}

// drawLarge draws a large state by its count in the middle of the step. It fills
// the list on first use, as many steps need none.
func (e *singleActivations) drawLarge(list *weightedStates, callersOnly bool) lazy.ID {
	if len(list.states) == 0 {
		for _, s := range e.configuration.large {
			if !callersOnly || e.system.states[s].Initiates {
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
