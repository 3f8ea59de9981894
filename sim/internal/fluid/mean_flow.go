package fluid

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// meanFlow solves the differential equations of the large states, one step at a
// time. It only reads the configuration.
type meanFlow struct {
	system        *System
	configuration *configuration
	// These are by state: the counts at the step's end, and at the stage in progress.
	next, stage  []float64
	slopes       [stages][]float64
	trajectories []trajectory
	// survey describes the current stage.
	survey survey
}

func newMeanFlow(p *System, c *configuration) meanFlow {
	size := len(p.states)
	m := meanFlow{
		system:        p,
		configuration: c,
		next:          make([]float64, size),
		stage:         make([]float64, size),
		trajectories:  make([]trajectory, size),
		survey:        newSurvey(p),
	}
	for i := range m.slopes {
		m.slopes[i] = make([]float64, size)
	}
	return m
}

// slope puts the mean flow at x into out. It returns the rate of calls.
func (m *meanFlow) slope(x, out []float64) (calls float64) {
	p, c := m.system, m.configuration
	m.survey.take(p, c, x)
	for _, states := range [][]lazy.ID{c.large, c.fringe} {
		for _, s := range states {
			out[s] = 0
		}
	}
	rates, edges := m.survey.rateNow, p.edges
	for _, s := range c.large {
		nodes, leaving := x[s], 0.0
		for _, ed := range edges[p.first[s]:p.first[s+1]] {
			moving := float64(nodes * rates[ed.rate])
			out[ed.to] += moving
			leaving += moving
		}
		out[s] -= leaving
	}
	return m.survey.callers
}

// The Runge–Kutta pair of orders 5 and 4 of Cash and Karp (1990).
const stages = 6

var (
	tableau = [stages][]float64{nil, {1. / 5}, {3. / 40, 9. / 40}, {3. / 10, -9. / 10, 6. / 5}, {-11. / 54, 5. / 2, -70. / 27, 35. / 27},
		{1631. / 55296, 175. / 512, 575. / 13824, 44275. / 110592, 253. / 4096}}
	fifth  = []float64{37. / 378, 0, 250. / 621, 125. / 594, 0, 512. / 1771}
	fourth = []float64{2825. / 27648, 0, 18575. / 48384, 13525. / 55296, 277. / 14336, 1. / 4}
)

// combine sets out to the counts plus h times a combination of the slopes.
func (m *meanFlow) combine(states []lazy.ID, h float64, weights, out []float64) {
	counts := m.configuration.counts
	for _, s := range states {
		out[s] = counts[s]
	}
	for i, w := range weights {
		if w == 0 {
			continue
		}
		slope := m.slopes[i]
		for _, s := range states {
			out[s] += float64(h * w * slope[s])
		}
	}
}

// record copies the large counts into one place of their trajectories.
func (m *meanFlow) record(place int, counts []float64) {
	for _, s := range m.configuration.large {
		m.trajectories[s][place] = counts[s]
	}
}

// try puts the flow after h into next. Its error is at most 1 if the step is accurate enough.
func (m *meanFlow) try(h float64) (calls, errorSize float64) {
	c := m.configuration
	for i := range stages {
		m.combine(c.large, h, tableau[i], m.stage)
		callRate := m.slope(m.stage, m.slopes[i])
		calls += float64(h * fifth[i] * callRate)
		if place := slices.Index(weighted[:], i); place >= 0 {
			m.record(place, m.stage)
		}
	}
	m.combine(c.large, h, fifth, m.next)
	m.record(atEnd, m.next)
	m.combine(c.fringe, h, fifth, m.next)
	m.combine(c.large, h, fourth, m.stage)
	// Every count has its own relative error, or else a tail that is to grow would be
	// lost. It may also be off by its noise, which is about its square root.
	const tolerance = 1e-3
	for _, s := range c.large {
		size := max(c.counts[s], m.next[s], 1)
		off := (m.next[s] - m.stage[s]) / (float64(tolerance*size) + math.Sqrt(size))
		errorSize += float64(off * off)
	}
	return calls, math.Sqrt(errorSize / float64(len(c.large)+1))
}

// midstep is the large states as they stand in the middle of a step.
type midstep struct {
	counts []float64 // by state
	survey *survey
}

// middle returns the middle of the step last tried. The result is valid until the next try.
func (m *meanFlow) middle() midstep {
	c := m.configuration
	for _, s := range c.large {
		m.stage[s] = max(float64((c.counts[s]+m.next[s])/2), 0)
	}
	m.survey.take(m.system, c, m.stage)
	return midstep{m.stage, &m.survey}
}
