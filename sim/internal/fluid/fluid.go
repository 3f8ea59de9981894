// Package fluid simulates approximately, at a cost that hardly depends on n. Large
// counts follow the mean flow with its noise, and the nodes of small ones are played one
// by one. Counts are whole numbers, held in floats.
// docs/engines.md has the method.
package fluid

import (
	"math"

	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Engine moves a population forward.
type Engine interface {
	// Advance takes one step, which ends no later than until.
	Advance(until float64) error
	// Each visits the states present, in a fixed order.
	Each(visit func(state lazy.Info, nodes float64))
}

// Population is what is known of a trial, whatever its model.
type Population struct {
	Rand *sample.Rand
	// Nodes is by input.
	Nodes    [2]float64
	Majority int
	// Attribute, if set, is told of all calls by their caller's state.
	Attribute func(state lazy.Info, calls float64)

	// Now is the present, and Agreed the last moment at which all beliefs became right.
	Now, Agreed Moment
	// Wrong is set while some belief is wrong.
	Wrong bool
	// Work is the effort so far, in about the time of one ring of the node engine.
	Work int64
}

// Moment is a point in a run.
type Moment struct{ Time, Calls float64 }

func (r *Population) setWrong(wrong bool, at Moment) {
	if r.Wrong && !wrong {
		r.Agreed = at
	}
	r.Wrong = wrong
}

// whole is the largest size up to which every count is a float.
const whole = 1 << 53

// binomial is exact up to whole trials. Beyond, it is Poisson or, for a large mean, normal.
func (r *Population) binomial(trials, p float64) float64 {
	switch mean := float64(trials * p); {
	case trials <= whole:
		return float64(r.Rand.Binomial(int64(trials), p))
	case mean < 1e12:
		return r.poisson(mean)
	default:
		normal := float64(float64(r.Rand.Binomial(1<<40, 0.5)-1<<39) / (1 << 19))
		return math.Round(mean + float64(normal*math.Sqrt(mean*(1-p))))
	}
}

func (r *Population) poisson(mean float64) float64 { return float64(r.Rand.Binomial(whole, mean/whole)) }
