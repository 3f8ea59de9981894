package fluid

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// The activations among large states. The mean flow of a step only says about how many there
// are of each kind. Counts change by whole activations of the rules and in no other way, so
// every sum that the rules conserve is kept, whatever the error of the step.

// largeActivations plays them. It changes nothing of the configuration but its counts.
type largeActivations struct {
	system        *System
	configuration *configuration
	draws         draws
	// byState is the mean flow's trajectories, which it only reads.
	byState            []trajectory
	byBranch, byCohort []trajectory
	byGroup            []groupStep
	meetings           []meeting
	// waiting has the activations that found too few nodes, which other activations may yet bring.
	waiting []activations
}

func newLargeActivations(p *System, c *configuration, d draws, byState []trajectory) largeActivations {
	return largeActivations{
		system:        p,
		configuration: c,
		draws:         d,
		byState:       byState,
		byBranch:      make([]trajectory, len(p.branches)),
		byCohort:      make([]trajectory, p.cohortCount()),
		byGroup:       make([]groupStep, len(p.groups)),
	}
}

// groupStep is what a group does in one step.
type groupStep struct {
	// alone and together are the rates at which one of its nodes moves while the partner stays, and while it moves.
	alone, together trajectory
	// met is the number of its nodes in meetings. The portions say of which states they are.
	met      float64
	portions []portion
	// used is the number of portions that meetings have used up.
	used int
}

type move struct{ from, to lazy.ID }

type portion struct {
	move
	// mean is the nodes expected, and rest the sum of the means of the later portions.
	mean, rest float64
	nodes      float64
}

// meeting is some calls that change both nodes.
type meeting struct {
	callers, responders groupID
	count               float64
}

// activations is some activations that all make the same one or two moves.
type activations struct {
	first, second move
	both          bool
	count         float64
}

// span is the time that a step covers.
type span struct {
	// mean is its length. Noise is added at the step's end, and so stands for the time
	// from the middle of this step to the middle of the next.
	mean, noise float64
}

// playStep plays the activations of a step among the large states. The nodes that they
// bring to a small state are left in its count.
func (e *largeActivations) playStep(time span) {
	e.system.sumCohorts(e.configuration.large, e.byState, e.byBranch, e.byCohort)
	for i := range e.byCohort[everyone] {
		e.byCohort[everyone][i] = e.configuration.n - 1
	}
	e.drawMeetings(time)
	e.playAlone(time)
	for i := range e.byGroup {
		e.deal(&e.byGroup[i])
	}
	for _, m := range e.meetings {
		e.playMeeting(m)
	}
	e.playWaiting()
}

// drawActivations draws how often some nodes move, at a rate for each.
func (e *largeActivations) drawActivations(time span, nodes, rate *trajectory) float64 {
	return e.draws.events(float64(time.mean*nodes.meanProduct(rate)), time.noise*nodes[atEnd]*rate[atEnd])
}

// drawMeetings finds the rates of the groups, and draws the calls that change both nodes.
func (e *largeActivations) drawMeetings(time span) {
	for i := range e.byGroup {
		e.byGroup[i] = groupStep{portions: e.byGroup[i].portions[:0]}
	}
	e.meetings = e.meetings[:0]
	perPartner := 1 / (e.configuration.n - 1)
	for i := range e.system.groups {
		g, step := &e.system.groups[i], &e.byGroup[i]
		nodes := &e.byCohort[g.cohort]
		if nodes.isZero() {
			continue
		}
		for _, c := range g.alone {
			step.alone.addScaled(c.chance*perPartner, &e.byCohort[c.cohort])
		}
		for _, c := range g.together {
			partners := &e.byCohort[e.system.groups[c.responders].cohort]
			if partners.isZero() {
				continue
			}
			var rate trajectory
			rate.addScaled(c.chance*perPartner, partners)
			step.together.add(&rate)
			other := &e.byGroup[c.responders]
			other.together.addScaled(c.chance*perPartner, nodes)
			if count := e.drawActivations(time, nodes, &rate); count > 0 {
				e.meetings = append(e.meetings, meeting{groupID(i), c.responders, count})
				step.met += count
				other.met += count
			}
		}
	}
}

// playAlone plays the activations that change one node, and lists the portions of the groups that meet.
func (e *largeActivations) playAlone(time span) {
	for _, s := range e.configuration.large {
		nodes := &e.byState[s]
		for _, t := range e.system.memberMoves[s] {
			step := &e.byGroup[t.group]
			if !step.alone.isZero() {
				e.play(activations{first: move{s, t.to}, count: e.drawActivations(time, nodes, &step.alone)})
			}
			if step.met == 0 {
				continue
			}
			if mean := nodes.meanProduct(&step.together); mean > 0 {
				step.portions = append(step.portions, portion{move: move{s, t.to}, mean: mean})
			}
		}
	}
}

// deal splits the nodes that a group has in meetings among its portions. The largest
// comes last and takes the rest, so that it bears all rounding of counts too large to be whole.
func (e *largeActivations) deal(step *groupStep) {
	portions := step.portions
	if len(portions) == 0 {
		return
	}
	last := len(portions) - 1
	largest := last
	for i := range portions {
		if portions[i].mean > portions[largest].mean {
			largest = i
		}
	}
	portions[largest], portions[last] = portions[last], portions[largest]
	for i := last; i > 0; i-- {
		portions[i-1].rest = portions[i].rest + portions[i].mean
	}
	left := step.met
	for i := 0; i < last && left > 0; i++ {
		p := &portions[i]
		p.nodes = e.draws.share(left, p.mean/(p.mean+p.rest))
		left -= p.nodes
	}
	portions[last].nodes = left
}

// next returns the first portion that has nodes left, or nil.
func (step *groupStep) next() *portion {
	for ; step.used < len(step.portions); step.used++ {
		if p := &step.portions[step.used]; p.nodes > 0 {
			return p
		}
	}
	return nil
}

// playMeeting pairs the portions in their order. Any other pairing would give the same counts.
func (e *largeActivations) playMeeting(m meeting) {
	for m.count > 0 {
		caller, responder := e.byGroup[m.callers].next(), e.byGroup[m.responders].next()
		if caller == nil || responder == nil {
			return
		}
		count := min(m.count, caller.nodes, responder.nodes)
		m.count -= count
		caller.nodes -= count
		responder.nodes -= count
		e.play(activations{first: caller.move, second: responder.move, both: true, count: count})
	}
}

// play plays as many of the activations as there are nodes for, and lets the others wait. It
// leaves a node in each state: other activations may need it as their partner, and only an activation
// that is played singly may decide that a state dies out.
func (e *largeActivations) play(r activations) {
	if r.count == 0 {
		return
	}
	counts := e.configuration.counts
	spare := counts[r.first.from] - 1
	switch {
	case r.both && r.first.from == r.second.from:
		spare = math.Floor(spare / 2)
	case r.both:
		spare = min(spare, counts[r.second.from]-1)
	}
	count := min(r.count, max(spare, 0))
	counts[r.first.from] -= count
	counts[r.first.to] += count
	if r.both {
		counts[r.second.from] -= count
		counts[r.second.to] += count
	}
	if count < r.count {
		r.count -= count
		e.waiting = append(e.waiting, r)
	}
}

// playWaiting tries the waiting activations again, and drops those that find no nodes.
func (e *largeActivations) playWaiting() {
	// In the mean flow of a step, a node moves at most once for each stage. Each pass allows one more move.
	for range stages {
		waiting := e.waiting
		e.waiting = e.waiting[:0] // play writes no further than the loop has read
		for _, r := range waiting {
			e.play(r)
		}
	}
	e.waiting = e.waiting[:0]
}
