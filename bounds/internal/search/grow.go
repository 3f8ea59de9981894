package search

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

// envelopeShare is the largest fraction of δ that the envelope's steps may use.
const envelopeShare = 0.4

// These margins are relative. They are wider than the checker's own, so that it accepts what is found here.
const (
	sumMargin  = 1e-9
	edgeMargin = 1e-8
)

// nextTime is the length of the next step.
func (p *prover) nextTime() float64 {
	if p.Sync {
		return 1
	}
	return p.grid.step(p.time)
}

// edgeOf is the edge that trend i is about: each class has a floor, and then a ceiling.
func edgeOf(ranges []envelope.Range, i int) *envelope.Edge { return ranges[i/2].Edges()[i%2] }

// emptyStep is the next step, with a range for each class and no numbers in them.
func (p *prover) emptyStep(time float64) envelope.Step {
	l := p.Layer(p.Len())
	s := envelope.Step{Time: time, Ranges: make([]envelope.Range, len(l.Examples))}
	for class, state := range l.Examples {
		s.Ranges[class].State = p.Automaton.Name(l.States[state].State)
	}
	return s
}

// grow adds one step to the envelope.
func (p *prover) grow() error {
	s := p.emptyStep(p.nextTime())
	findRanges := p.asyncRanges
	if p.Sync {
		findRanges = p.syncRanges
	}
	trends, err := findRanges(s)
	if err != nil {
		return err
	}
	risk := p.Risks[p.Len()]
	for i, t := range trends {
		risk += p.Risk(t, *edgeOf(s.Ranges, i))
	}
	p.Chain = p.Then(s, false)
	p.Risks = append(p.Risks, risk*(1+sumMargin))
	p.steps = append(p.steps, s)
	p.time += s.Time
	p.trends = trends
	return nil
}

// syncRanges fills in the ranges of a round, which the earlier rounds prove.
func (p *prover) syncRanges(s envelope.Step) ([]envelope.Trend, error) {
	trends, err := p.TrendsGiven(s.Ranges, nil, p.cheapCovers(p.Chain, s))
	if err != nil {
		return nil, err
	}
	p.tighten(s.Ranges, trends)
	return trends, nil
}

// asyncRanges fills in the ranges of an async step. Their proof assumes ranges for the step itself, so it guesses wide ones,
// and widens them until the proved ranges lie within the assumed ones.
func (p *prover) asyncRanges(s envelope.Step) ([]envelope.Trend, error) {
	if p.trends == nil {
		first, err := p.FirstTrends()
		if err != nil {
			return nil, err
		}
		p.trends = first
	}
	p.guess(s)
	for try := 0; ; try++ {
		assuming := p.Then(s, true)
		trends, err := assuming.TrendsGiven(s.Ranges, p.trends, p.cheapCovers(assuming, s))
		if err != nil {
			return nil, err
		}
		p.tighten(s.Ranges, trends)
		if !slices.ContainsFunc(s.Ranges, func(r envelope.Range) bool { return !r.AsAssumed() }) {
			return trends, nil
		}
		for class := range s.Ranges {
			p.widen(&s.Ranges[class], try)
		}
	}
}

// widen widens an assumed range, twice as much at each try. After a few tries it assumes only 0 to n, which always holds.
func (p *prover) widen(r *envelope.Range, try int) {
	const doublings = 2
	room := 2 * p.all()
	if try <= doublings {
		room = float64((r.High.Count - r.Low.Count + 1) * float64(int(1)<<try))
	}
	r.Low.Assumed = max(0, min(r.Low.Assumed, r.Low.Count-room))
	r.High.Assumed = min(p.all(), max(r.High.Assumed, r.High.Count+room))
}

// all is a ceiling that needs no proof.
func (p *prover) all() float64 { return math.Ceil(p.N * (1 + sumMargin)) }

// The parts of a guess. One that is too narrow costs a second round of passes, and one that is too wide costs precision.
const (
	// edgeLogs is about ln(1/risk) for an edge.
	edgeLogs = 40
	// roundingNoise is the part of a count that the passes' tolerance may add, which outweighs chance at a huge n.
	roundingNoise = 1e-7
	// The room on each side is so much of the change, of the width so far, and of the noise.
	changeRoom = 1.5
	widthRoom  = 0.25
	noiseRoom  = 3
	// The slack κ costs slackShare of a range's width, and is no larger than that.
	slackShare = 1.0 / 32
	// A class in which fewer than surelyEmpty nodes are expected is assumed to stay empty.
	surelyEmpty = 1e-9
)

// guess sets what an async step assumes: the last step's means, widened by what the forecast and their own course suggest.
func (p *prover) guess(s envelope.Step) {
	f := p.forecast
	now := f.classes[f.at(p.time)]
	then := f.classes[f.at(p.time+s.Time+f.interval)]
	for class := range s.Ranges {
		floor, ceiling := p.trends[2*class], p.trends[2*class+1]
		low, high := -p.Mean(floor.After), p.Mean(ceiling.After)
		foreseen := math.Abs(then[class]-now[class]) * p.N
		change := max(foreseen, p.drift(floor, s.Time), p.drift(ceiling, s.Time))
		variance := min(high+change, p.N-low+change+1)
		noise := math.Sqrt(edgeLogs*variance) + edgeLogs + float64(roundingNoise*high)
		room := float64(changeRoom*change) + float64(widthRoom*(high-low)) + float64(noiseRoom*noise)

		r := &s.Ranges[class]
		r.Low.Assumed = max(0, math.Floor(low-room))
		r.High.Assumed = min(p.all(), math.Ceil(high+room))
		slackNodes := slackShare * (change + high - low + noise)
		r.Low.Slack = powerOfTwo(min(slackNodes/(high+1), slackShare))
		r.High.Slack = powerOfTwo(min(slackNodes/p.N, slackShare))

		expected := max(then[class]*p.N, high)
		if expected < 1 {
			r.High.Slack = 0 // only a ceiling without slack can say that a class is still empty
		}
		if expected < surelyEmpty {
			r.High.Assumed = 0
		}
	}
}

// drift is how far an edge's mean moves in a time, at the speed of its last step.
func (p *prover) drift(t envelope.Trend, time float64) float64 {
	if t.Time == 0 {
		return 0
	}
	return math.Abs(p.Mean(t.After)-p.Mean(t.Before)) * time / t.Time
}

// powerOfTwo rounds down to a power of two, which a certificate can write in few digits.
func powerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-1)
}

// edgeRisk is the part of δ for each edge of the next step.
func (p *prover) edgeRisk(ranges []envelope.Range) float64 {
	// The shares of all steps add up to less than 1, and the planned ones get most.
	k := float64(p.Len() - len(p.legs))
	share := p.planned / (k + p.planned) / (k + p.planned + 1)
	return envelopeShare * p.Delta * share / float64(2*len(ranges))
}

// tighten sets each edge to the tightest count that its share of δ can prove.
func (p *prover) tighten(ranges []envelope.Range, trends []envelope.Trend) {
	risk := p.edgeRisk(ranges)
	for i, t := range trends {
		p.tightenEdge(edgeOf(ranges, i), t, risk)
	}
	for class := range ranges {
		r := &ranges[class]
		r.High.Count = max(r.High.Count, r.Low.Count)
	}
}

// An edge's θ is sought between these. The best is about 1/√count, and large only for a class that is nearly empty.
const minTheta, maxTheta = 1e-7, 30

// tightenEdge solves Chernoff's bound, e^(γ·(ln moment − θ·side·count)) = risk, for the count at the best θ.
func (p *prover) tightenEdge(e *envelope.Edge, t envelope.Trend, risk float64) {
	needed := -portable.Log(risk) / p.Gamma
	signedCount := func(theta float64) float64 { return (p.LogMoment(t, theta, e.Slack) + needed) / theta }
	e.Theta = minimize(minTheta, maxTheta, signedCount)
	beyond := signedCount(e.Theta)
	if e.Slack == 0 && t.Side == envelope.Ceiling {
		beyond = min(beyond, p.Mean(t.After)/risk) // Markov's inequality
	}
	// The edge is the last count before that, with room for rounding.
	last := math.Floor(beyond + float64(edgeMargin*math.Abs(beyond)))
	if math.IsNaN(last) {
		last = math.Inf(1) // the edge then says nothing
	}
	if t.Side == envelope.Ceiling {
		e.Count = min(last, p.all())
	} else {
		e.Count = max(0, -last)
	}
}

// minimize returns an approximate minimizer of a unimodal function on [low, high], by golden-section search on a logarithmic
// scale.
func minimize(low, high float64, f func(float64) float64) float64 {
	const (
		golden = 0.6180339887498949
		// The dip is flat, so a place within 5% does as well as the best.
		tolerance = 0.05
		// The result is rounded to six bits, which a file holds in few digits.
		fractions = 64
	)
	at := func(x float64) float64 { return f(portable.Exp(x)) }
	// The least lies between a and b, and a < x < y < b.
	a, b := portable.Log(low), portable.Log(high)
	x := b - float64(golden*(b-a))
	y := a + float64(golden*(b-a))
	fx, fy := at(x), at(y)
	for b-a > tolerance {
		if fy < fx {
			a = x
			x, fx = y, fy
			y = a + float64(golden*(b-a))
			fy = at(y)
		} else {
			b = y
			y, fy = x, fx
			x = b - float64(golden*(b-a))
			fx = at(x)
		}
	}
	fraction, exponent := math.Frexp(portable.Exp(x))
	return math.Ldexp(math.Round(fraction*fractions)/fractions, exponent)
}
