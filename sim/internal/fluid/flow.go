package fluid

import (
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// flow is an async trial. A state is large, and its count follows the mean flow among the
// large states in whole rings (rings.go); or its nodes are single, and have
// rings of their own (singles.go).
type flow struct {
	*Population
	*Network
	stepper *lazy.Stepper
	n, h    float64
	// These are by state.
	isLarge  []bool
	x, next  []float64
	stage    []float64
	slopes   [stages][]float64
	courses  []course
	tally    []int32
	large    []lazy.ID
	spilling []lazy.ID // the other states that the flow leads to
	singles  []lazy.ID
	survey
	ringScratch
	// untilEvent is the mean number of rare events that may pass before the next one happens.
	untilEvent float64
}

// A state is large from many nodes on, and no more below few.
const many, few = 64, 24

// NewAsync starts an async trial.
func NewAsync(r *Population, p *Network) Engine {
	size := len(p.states)
	e := &flow{Population: r, Network: p, stepper: lazy.NewStepper(p.a), n: r.Nodes[0] + r.Nodes[1], h: 1e-3,
		isLarge: make([]bool, size), x: make([]float64, size), next: make([]float64, size), stage: make([]float64, size), tally: make([]int32, size), survey: newSurvey(p)}
	e.courses = make([]course, size)
	e.ringScratch = newRingScratch(p)
	e.untilEvent = r.Rand.Exp()
	for i := range e.slopes {
		e.slopes[i] = make([]float64, size)
	}
	for bit, k := range r.Nodes {
		id := p.ids[p.a.Initial(bit)]
		e.x[id], e.isLarge[id], r.Wrong = e.x[id]+k, true, r.Wrong || k > 0 && e.isWrong(id)
	}
	e.list()
	e.regroup()
	return e
}

func (e *flow) isWrong(s lazy.ID) bool { return !e.states[s].Belief.Is(e.Majority) }

func (e *flow) Each(visit func(lazy.Info, float64)) {
	for _, s := range e.singles {
		e.tally[s]++
	}
	for s, k := range e.tally {
		if e.isLarge[s] || k > 0 {
			visit(e.states[s], e.x[s]+float64(k))
			e.tally[s] = 0
		}
	}
}

// list makes large and spilling agree with isLarge.
func (e *flow) list() {
	e.large, e.spilling = e.large[:0], e.spilling[:0]
	for s, is := range e.isLarge {
		if !is {
			continue
		}
		e.large = append(e.large, lazy.ID(s))
		for _, ed := range e.edges[e.first[s]:e.first[s+1]] {
			if !e.isLarge[ed.to] && e.tally[ed.to] == 0 {
				e.tally[ed.to], e.spilling = 1, append(e.spilling, ed.to)
			}
		}
	}
	for _, s := range e.spilling {
		e.tally[s] = 0
	}
}

// slope is the mean flow at x. It returns the rate of calls.
func (e *flow) slope(x, out []float64) (calls float64) {
	e.take(e, x)
	for _, states := range [][]lazy.ID{e.large, e.spilling} {
		for _, s := range states {
			out[s] = 0
		}
	}
	rates, edges := e.rateNow, e.edges
	for _, s := range e.large {
		nodes, leaving := x[s], 0.0
		for _, ed := range edges[e.first[s]:e.first[s+1]] {
			moving := float64(nodes * rates[ed.rate])
			out[ed.to] += moving
			leaving += moving
		}
		out[s] -= leaving
	}
	e.Work += int64(len(e.large) + 10)
	return e.callers
}

// The Runge–Kutta pair of orders 5 and 4 of Cash and Karp (1990).
const stages = 6

var (
	tableau = [stages][]float64{nil, {1. / 5}, {3. / 40, 9. / 40}, {3. / 10, -9. / 10, 6. / 5}, {-11. / 54, 5. / 2, -70. / 27, 35. / 27},
		{1631. / 55296, 175. / 512, 575. / 13824, 44275. / 110592, 253. / 4096}}
	fifth  = []float64{37. / 378, 0, 250. / 621, 125. / 594, 0, 512. / 1771}
	fourth = []float64{2825. / 27648, 0, 18575. / 48384, 13525. / 55296, 277. / 14336, 1. / 4}
)

// combine sets out to x plus h times a combination of the slopes.
func (e *flow) combine(states []lazy.ID, h float64, weights, out []float64) {
	for _, s := range states {
		out[s] = e.x[s]
	}
	for i, w := range weights {
		for slope, k := e.slopes[i], 0; w != 0 && k < len(states); k++ {
			out[states[k]] += float64(h * w * slope[states[k]])
		}
	}
}

// record copies the large counts into one place of their courses.
func (e *flow) record(place int, counts []float64) {
	for _, s := range e.large {
		e.courses[s][place] = counts[s]
	}
}

// try puts the flow after h into next. Its error is at most 1 if the step is accurate enough.
func (e *flow) try(h float64) (calls, errorSize float64) {
	for i := range stages {
		e.combine(e.large, h, tableau[i], e.stage)
		calls += float64(h * fifth[i] * e.slope(e.stage, e.slopes[i]))
		if place := slices.Index(weighted[:], i); place >= 0 {
			e.record(place, e.stage)
		}
	}
	e.combine(e.large, h, fifth, e.next)
	e.record(atEnd, e.next)
	e.combine(e.spilling, h, fifth, e.next)
	e.combine(e.large, h, fourth, e.stage)
	// Every count has its own relative error, or else a tail that is to grow would be lost.
	const tolerance = 1e-3
	for _, s := range e.large {
		size := max(e.x[s], e.next[s], 1)
		off := (e.next[s] - e.stage[s]) / (float64(tolerance*size) + math.Sqrt(size))
		errorSize += float64(off * off)
	}
	return calls, math.Sqrt(errorSize / float64(len(e.large)+1))
}

func (e *flow) Advance(until float64) error {
	const longest, flood = 0.5, 4096
	h, calls := 0.0, 0.0
	for accepted := false; !accepted; {
		var errorSize float64
		h = min(e.h, until-e.Now.Time)
		calls, errorSize = e.try(h)
		if math.IsNaN(errorSize) {
			errorSize = 1e6
		}
		e.h, accepted = min(h*min(max(0.85/math.Sqrt(math.Sqrt(errorSize)), 0.1), 3), longest), errorSize <= 1
		flooded := false
		for _, s := range e.spilling {
			if errorSize <= 1 && e.next[s] > flood { // too many to play singly
				e.isLarge[s], flooded = true, true
			}
		}
		if flooded {
			e.list()
			e.h, accepted = h, false
		}
	}
	for _, s := range e.large {
		e.stage[s] = max(float64((e.x[s]+e.next[s])/2), 0)
	}
	e.take(e, e.stage)
	for i := 0; e.Attribute != nil && e.callers > 0 && i < len(e.large); i++ {
		if s := e.large[i]; e.states[s].Initiates {
			e.Attribute(e.states[s], calls*e.stage[s]/e.callers)
		}
	}
	end := e.Now.Time + h
	if h == until-e.Now.Time {
		end = until
	}
	e.playLarge(span{mean: h, noise: float64((h + e.h) / 2)})
	e.Now = Moment{end, e.playSingles(h, calls)}
	e.regroup()
	return nil
}

func (e *flow) after(s lazy.ID, side automaton.Side, partner lazy.ID, toss uint64) lazy.ID {
	next, _ := e.stepper.NextAfter(e.states[s].State, side, e.states[partner].State, toss) // the network has met every fault
	if e.Work += 4; next == e.states[s].State {
		return s
	}
	return e.ids[next]
}
