// Package fluid simulates approximately, at a cost that hardly depends on n. Counts are whole numbers, held in floats.
// docs/simulation.md gives its accuracy, and package engine defines the common terms.
//
// The sync model draws each round as the exact count engine does (rounds.go). In the async model, a state with many
// nodes is large: its count follows the mean flow, which is the solution of the protocol's differential equations, plus
// noise. The nodes of the other, small states are single: they are simulated one by one. The fringe is the small states
// that a large one leads to. A step is one step of the equations' solver.
package fluid

import (
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/goal"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Engine moves a population forward.
type Engine interface {
	// Advance takes one step, which ends no later than until.
	Advance(until float64) error
	// Each visits the states present, in a fixed order.
	Each(visit func(state lazy.Info, nodes float64))
}

// Population is the part of a trial's state that does not depend on its model.
type Population struct {
	Rand *sample.Rand
	Goal goal.Goal
	// Attribute, if set, is told of all calls by their caller's state.
	Attribute func(state lazy.Info, calls float64)

	// Now is the present, and Agreed the last moment at which the goal became met.
	Now, Agreed Moment
	// Work is the effort so far. One unit is about the time of one activation in the node engine.
	Work int64

	start goal.Start
	n     float64
	// met has the bits that meet the goal, and since the moment from which each of them has.
	met   goal.Bits
	since [2]Moment
}

// NewPopulation returns the population of a trial that has not begun.
func NewPopulation(a automaton.Automaton, start goal.Start, rng *sample.Rand) *Population {
	p := &Population{Rand: rng, Goal: goal.For(a, start.Lead()), start: start}
	for _, group := range start {
		p.n += numeral.Float(group.Nodes)
	}
	return p
}

// Moment is a point in a run.
type Moment struct{ Time, Calls float64 }

// maxWhole is the largest size up to which every count is a float.
const maxWhole = 1 << 53

// minNormalMean is the mean from which a count's skew, about 1/√mean, is below one in a million.
const minNormalMean = 1e12

// binomial is exact up to maxWhole trials. Beyond, it is Poisson or, for a large mean, normal.
func binomial(rng *sample.Rand, trials, p float64) float64 {
	if trials <= maxWhole {
		return float64(rng.Binomial(int64(trials), p))
	}
	mean := float64(trials * p)
	if mean < minNormalMean {
		return float64(rng.Binomial(maxWhole, mean/maxWhole))
	}
	return math.Round(mean + float64(normal(rng)*math.Sqrt(mean*(1-p))))
}

// normal is nearly a standard normal draw: the heads of many fair coins, centred and scaled.
func normal(rng *sample.Rand) float64 {
	const (
		deviation = 1 << 19
		coins     = 4 * deviation * deviation
	)
	return float64(float64(rng.Binomial(coins, 0.5)-coins/2) / deviation)
}
