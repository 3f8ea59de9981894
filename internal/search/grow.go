package search

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/portable"
)

func (p *prover) nextTime() float64 {
	if p.Sync {
		return 1
	}
	return p.grid.step(p.time)
}

// grow adds one step to the envelope.
func (p *prover) grow() error {
	l := p.Layer(p.Len())
	s := envelope.Step{Time: p.nextTime(), Ranges: make([]envelope.Range, len(l.Examples))}
	for class, state := range l.Examples {
		s.Ranges[class].State = p.Automaton.Name(l.States[state].State)
	}
	var trends []envelope.Trend
	var err error
	if p.Sync {
		trends, err = p.Trends(s.Ranges, nil)
		p.tighten(s.Ranges, trends)
	} else {
		trends, err = p.settle(s)
	}
	risk := p.Risks[p.Len()]
	for i, t := range trends {
		risk += p.Risk(t, *s.Ranges[i/2].Edges()[i%2])
	}
	p.Chain, p.Risks, p.steps, p.trends, p.time = p.Then(s, false), append(p.Risks, risk*(1+1e-9)), append(p.steps, s), trends, p.time+s.Time
	return err
}

// settle finds an async step's ranges. Their proof assumes them, so it guesses
// wide ones, and widens those that the proof does not give back.
func (p *prover) settle(s envelope.Step) ([]envelope.Trend, error) {
	p.guess(s)
	for try := 0; ; try++ {
		trends, err := p.Then(s, true).Trends(s.Ranges, p.trends)
		if err != nil {
			return nil, err
		}
		if p.tighten(s.Ranges, trends); !slices.ContainsFunc(s.Ranges, func(r envelope.Range) bool { return !r.AsAssumed() }) {
			return trends, nil
		}
		for class := range s.Ranges {
			r := &s.Ranges[class]
			more := float64(r.High.Count-r.Low.Count+1) * float64(int(1)<<try)
			if try > 2 {
				more = 2 * p.all()
			}
			r.Low.Assumed = max(0, min(r.Low.Assumed, r.Low.Count-more))
			r.High.Assumed = min(p.all(), max(r.High.Assumed, r.High.Count+more))
		}
	}
}

// all is a ceiling that needs no proof.
func (p *prover) all() float64 { return math.Ceil(p.N * (1 + 1e-9)) }

// guess widens the last step's ranges by what the forecast and their own course suggest.
func (p *prover) guess(s envelope.Step) {
	now, then := p.forecast.classes[p.forecast.at(p.time)], p.forecast.classes[p.forecast.at(p.time+s.Time+p.forecast.tick)]
	for class := range s.Ranges {
		low, high := -p.Mean(p.trends[2*class].After), p.Mean(p.trends[2*class+1].After)
		change := math.Abs(then[class]-now[class]) * p.N
		for _, t := range p.trends[2*class : 2*class+2] {
			if t.Time > 0 {
				change = max(change, math.Abs(p.Mean(t.After)-p.Mean(t.Before))*s.Time/t.Time)
			}
		}
		const logs = 40 // about ln(1/risk) for an edge
		noise := math.Sqrt(logs*min(high+change, p.N-low+change+1)) + logs + float64(1e-7*high)
		more := float64(1.5*change) + float64((high-low)/4) + float64(3*noise)
		r := &s.Ranges[class]
		r.Low.Assumed, r.High.Assumed = max(0, math.Floor(low-more)), min(p.all(), math.Ceil(high+more))
		width := (change + high - low + noise) / 32
		r.Low.Slack, r.High.Slack = short(min(width/(high+1), 1.0/32)), short(min(width/p.N, 1.0/32))
		// Only a ceiling without slack can say that a class is still empty.
		if then[class]*p.N < 1 && high < 1 {
			if r.High.Slack = 0; then[class]*p.N < 1e-9 && high < 1e-9 {
				r.High.Assumed = 0
			}
		}
	}
}

// short rounds to a power of two, which a file holds in few digits.
func short(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(1, exponent-1)
}

// tighten sets each edge to the best count that its share of δ can pay for.
func (p *prover) tighten(ranges []envelope.Range, trends []envelope.Trend) {
	// The shares of all steps add up to less than 1, and the planned ones get most.
	k := float64(p.Len())
	share := p.planned / (k + p.planned) / (k + p.planned + 1)
	risk := envelopeShare * p.Delta * share / float64(len(trends))
	needed := -portable.Log(risk) / p.Gamma
	for i, t := range trends {
		e := ranges[i/2].Edges()[i%2]
		limit := func(theta float64) float64 { return (p.LogMoment(t, theta, e.Slack) + needed) / theta }
		e.Theta = leastOver(1e-7, 30, limit)
		count := limit(e.Theta)
		if e.Slack == 0 && t.Side == envelope.Ceiling {
			count = min(count, p.Mean(t.After)/risk)
		}
		// The edge is the last count before that, with room for rounding.
		count = math.Floor(count + float64(1e-8*math.Abs(count)))
		if e.Count = max(0, -count); t.Side == envelope.Ceiling {
			e.Count = min(count, p.all())
		}
		if math.IsNaN(e.Count) {
			e.Count = p.all() * max(float64(t.Side), 0)
		}
		if i%2 == 1 {
			e.Count = max(e.Count, ranges[i/2].Low.Count)
		}
	}
}

// leastOver is about where a function with one dip is least, by golden sections of the logarithm.
func leastOver(low, high float64, f func(float64) float64) float64 {
	const golden = 0.6180339887498949
	at := func(x float64) float64 { return f(portable.Exp(x)) }
	a, b := portable.Log(low), portable.Log(high)
	x, y := b-float64(golden*(b-a)), a+float64(golden*(b-a))
	fx, fy := at(x), at(y)
	for b-a > 0.05 {
		if fy < fx {
			a, x, fx = x, y, fy
			y = a + float64(golden*(b-a))
			fy = at(y)
		} else {
			b, y, fy = y, x, fx
			x = b - float64(golden*(b-a))
			fx = at(x)
		}
	}
	fraction, exponent := math.Frexp(portable.Exp(x))
	return math.Ldexp(math.Round(fraction*64)/64, exponent)
}

// spread is how much of the population the last step's ranges leave open.
func (p *prover) spread() (sum float64) {
	for _, r := range p.steps[len(p.steps)-1].Ranges {
		sum += (r.High.Count - r.Low.Count) / p.N
	}
	return sum / max(2, float64(len(p.Order))/2)
}
