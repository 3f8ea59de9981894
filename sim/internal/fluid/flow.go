package fluid

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// flow is an async trial. A state is large, and its count follows the mean flow among the
// large states (mean_flow.go) in whole activations (activations.go); or its nodes are single, and have
// activations of their own (singles.go). These three parts share only the configuration.
type flow struct {
	pop           *Population
	system        *System
	configuration *configuration
	mean          meanFlow
	large         largeActivations
	singles       singleActivations
	// nextStep is the length that the next step tries first.
	nextStep float64
	// tally is that after the last step, if the goal asks for a share.
	tally goal.Tally
}

// NewAsync starts an async trial.
func NewAsync(pop *Population, p *System) Engine {
	c := newConfiguration(p, pop)
	e := &flow{pop: pop, system: p, configuration: c, nextStep: firstStep}
	e.mean = newMeanFlow(p, c)
	e.large = newLargeActivations(p, c, newDraws(pop.Rand), e.mean.trajectories)
	e.singles = singleActivations{pop: pop, system: p, configuration: c, stepper: lazy.NewStepper(p.a)}
	e.tally = pop.tally(e)
	pop.observeGoal(&e.tally, pop.Now)
	return e
}

func (e *flow) Each(visit func(lazy.Info, float64)) { e.configuration.each(visit) }

func (e *flow) Advance(until float64) error {
	pop := e.pop
	timeLeft := until - pop.Now.Time
	h, flowCalls := e.solveStep(timeLeft)
	middle := e.mean.middle()
	e.attribute(flowCalls, middle)
	end := pop.Now.Time + h
	if h == timeLeft {
		end = until // whatever the rounding
	}
	e.large.playStep(span{mean: h, noise: float64((h + e.nextStep) / 2)})
	calls := e.singles.playStep(h, flowCalls, middle)
	began := pop.Now
	pop.Now = Moment{end, calls}
	e.configuration.regroup()
	if pop.Goal.IsUnanimous() {
		present := e.configuration.presence(pop)
		pop.observeGoal(&present, pop.Now)
	} else {
		e.followShare(began)
	}
	return nil
}

// followShare checks the goal after a step, and keeps the steps short while the goal is about to be won or lost.
func (e *flow) followShare(began Moment) {
	// Within so short a step, a count changes nearly evenly.
	const crossingStep = 1.0 / 64
	pop, before := e.pop, e.tally
	e.tally = pop.tally(e)
	pop.observeStep(&before, &e.tally, began)
	halfway := pop.timeToCross(&before, &e.tally, pop.Now.Time-began.Time) / 2
	e.nextStep = min(e.nextStep, max(halfway, crossingStep))
}

// The lengths of steps, in units of time.
const (
	// firstStep is short, as nothing is known of the flow yet. The steps soon grow.
	firstStep = 1e-3
	// longestStep limits the time for which single nodes see the large states stand still.
	longestStep = 0.5
)

// stepAfter is the length to try after one with that error, which grows about as h⁴.
func stepAfter(h, errorSize float64) float64 {
	const (
		// safety aims below the tolerance, so that few steps are tried in vain.
		safety = 0.85
		// One estimate of the error is trusted only this far.
		minFactor, maxFactor = 0.1, 3
	)
	if math.IsNaN(errorSize) {
		return h * minFactor
	}
	factor := safety / math.Sqrt(math.Sqrt(errorSize))
	return min(h*min(max(factor, minFactor), maxFactor), longestStep)
}

// solveStep tries steps of the mean flow until one will do, and returns its length and calls.
func (e *flow) solveStep(timeLeft float64) (h, calls float64) {
	// A slope costs a unit of work for each large state, and so many more.
	const fixedSlopeWork = 10
	for {
		var errorSize float64
		h = min(e.nextStep, timeLeft)
		calls, errorSize = e.mean.try(h)
		e.pop.Work += stages * int64(len(e.configuration.large)+fixedSlopeWork)
		e.nextStep = stepAfter(h, errorSize)
		if !(errorSize <= 1) {
			continue
		}
		if !e.promoteFringe() {
			return h, calls
		}
		e.nextStep = h // the same step again, with the new large states in the flow
	}
}

// promoteFringe makes large those small states to which the step would bring too many nodes to simulate singly. It
// reports whether there were any.
func (e *flow) promoteFringe() (grew bool) {
	// More would make a step slow, and fewer would have more steps solved twice.
	const maxInflow = 4096
	for _, s := range e.configuration.fringe {
		if e.mean.next[s] > maxInflow {
			e.configuration.isLarge[s] = true
			grew = true
		}
	}
	if grew {
		e.configuration.list()
	}
	return grew
}

// attribute splits the calls of a step among the large states, if the trial is traced.
func (e *flow) attribute(calls float64, middle midstep) {
	callers := middle.survey.callers
	if e.pop.Attribute == nil || !(callers > 0) {
		return
	}
	for _, s := range e.configuration.large {
		if info := e.system.states[s]; info.Initiates {
			e.pop.Attribute(info, calls*middle.counts[s]/callers)
		}
	}
}
