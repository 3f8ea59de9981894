package search

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
	"github.com/popbound/popbound/internal/trusted/tube"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/internal/work/progress"
	"github.com/popbound/popbound/internal/work/tubework"
)

// tubeBuilder adds the legs of a tube along the forecast, as the first steps of a prover's envelope.
type tubeBuilder struct {
	*prover
	tube *tube.Tube
	size tube.Size
	// ticks counts the tube's ticks so far. work is their cost, in the units of package tubework.
	ticks int
	work  float64
	// guesses counts the guesses at the radii that work includes.
	guesses int
	// widest is the largest radius that a class has had, and exhausted is set if the work ran out.
	widest    float64
	exhausted bool
}

// Above widestRadius, a tube soon grows without bound, and covers give narrower ranges.
const widestRadius = 0.1

func newTubeBuilder(p *prover, anchors bool) (*tubeBuilder, error) {
	t, err := tube.New(p.Model, p.Order, anchors)
	if err != nil {
		return nil, err
	}
	return &tubeBuilder{prover: p, tube: t, size: t.Size()}, nil
}

// addLegs adds legs for as long as the tube stays narrow and the work lasts.
func (l *tubeBuilder) addLegs(ctx context.Context, plan legPlan) error {
	degree := plan.maxDegree
	for l.time < plan.horizon && l.Len() < int(limit.EnvelopeSteps.Default) {
		if err := l.report(ctx, plan.horizon); err != nil {
			return err
		}
		leg := plan.leg(l.time, len(l.legs), degree)
		l.exhausted = l.work+plan.work(leg, l.ticks) > plan.budget
		if l.exhausted || !plan.historyFits(leg, l.ticks) {
			return nil
		}
		narrow, err := l.add(ctx, leg)
		if err != nil || !narrow {
			return err
		}
		degree = plan.nextDegree(degree, l.roughness())
		if err := l.offerInterim(l.work); err != nil {
			return err
		}
	}
	return nil
}

// roughness is the largest fraction of a state's radius that the forecast's defect adds in a unit
// of time, in the last tick. One node is added to each radius.
func (l *tubeBuilder) roughness() (largest float64) {
	n, _ := l.Groups.N().Float64()
	radii, _, defects, _ := l.tube.Inspect()
	for state, defect := range defects {
		largest = max(largest, defect/(radii[state]+1/n))
	}
	return largest
}

func (l *tubeBuilder) report(ctx context.Context, horizon float64) error {
	return progress.Report(ctx, "the tube for majority %d is at time %.4g of %.4g", l.Groups.Majority(), l.time, horizon)
}

// replay adds the same legs to another prover, whose ranges count other sets.
func (l *tubeBuilder) replay(ctx context.Context, p *prover) (*tubeBuilder, error) {
	other, err := newTubeBuilder(p, l.legs[0].Anchor > 0)
	if err != nil {
		return nil, err
	}
	other.exhausted = l.exhausted
	for _, leg := range l.legs {
		if err := other.report(ctx, l.time); err != nil {
			return nil, err
		}
		given, err := other.tube.Extend(ctx, leg)
		if err != nil {
			return nil, err
		}
		other.takeLeg(leg, given)
	}
	return other, nil
}

// add extends the tube by a leg, with shorter ticks if no radii are found. It keeps the leg only if the tube stays narrow.
func (l *tubeBuilder) add(ctx context.Context, leg tube.Leg) (narrow bool, err error) {
	const moreHalvings = 3
	var given envelope.Given
	for try := 0; ; try++ {
		given, err = l.tube.Extend(ctx, leg)
		_, _, _, guesses := l.tube.Inspect()
		l.work += tubework.Leg(l.size, leg, l.ticks, guesses-l.guesses)
		creeping := guesses-l.guesses >= tube.MaxGuesses && len(l.legs) == 0
		l.guesses = guesses
		if !errors.Is(err, tube.ErrOpen) {
			break
		}
		leg.Halvings++
		leg.Risk /= 2
		withinDomain := leg.Check() == nil
		// Radii that still grow from the start, one move with each guess, do so in shorter ticks too.
		if try == moreHalvings || !withinDomain || creeping {
			return false, nil
		}
	}
	if err != nil {
		return false, err
	}

	_, radii, _, _ := l.tube.Inspect()
	widest := slices.Max(radii)
	if !(widest <= widestRadius) {
		return false, nil
	}
	l.widest = max(l.widest, widest)
	l.ticks += leg.Ticks()
	l.takeLeg(leg, given)
	return true, nil
}

// takeLeg appends a leg's ranges as a step.
func (p *prover) takeLeg(leg tube.Leg, given envelope.Given) {
	p.Take(given)
	p.legs = append(p.legs, leg)
	s := p.emptyStep(leg.Time)
	for class := range s.Ranges {
		s.Ranges[class].Low.Count = given.Low[class]
		s.Ranges[class].High.Count = math.Max(given.High[class], given.Low[class])
	}
	p.steps = append(p.steps, s)
	p.time += leg.Time
}
