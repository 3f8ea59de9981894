package fluid

import (
	"math"

	"github.com/popbound/popbound/internal/maths/sample"
)

// draws turns expected numbers of events into whole ones.
type draws struct {
	rng *sample.Rand
	// untilEvent is the mean number of rare events that may pass before the next one happens.
	untilEvent float64
}

func newDraws(rng *sample.Rand) draws { return draws{rng: rng, untilEvent: rng.Exp()} }

// manyEvents is the mean from which a number of events is drawn by its moments. From
// there on, rounding adds at most 2% to the variance.
const manyEvents = 12

// events draws a whole number with that mean. If the mean is small its law is Poisson,
// and else it has about that variance.
func (d *draws) events(mean, variance float64) float64 {
	if mean >= manyEvents {
		return d.around(mean, variance)
	}
	// All small means lie end to end along one Poisson process, so most cost no draw.
	count := 0.0
	d.untilEvent -= max(mean, 0)
	for d.untilEvent < 0 {
		count++
		d.untilEvent += d.rng.Exp()
	}
	return count
}

// share draws how many of some events are of a kind that has a chance of at most ½.
func (d *draws) share(events, chance float64) float64 {
	mean := float64(events * chance)
	if mean < manyEvents {
		return binomial(d.rng, events, chance)
	}
	return d.around(mean, mean*(1-chance))
}

// around draws a whole number from 0 to twice the mean, rounded up.
func (d *draws) around(mean, variance float64) float64 {
	// An offset of 0, or of ±√3 with a chance of 1/6 each, has the first five moments of a normal law.
	direction := [6]float64{1, -1}[d.rng.Below(6)]
	kick := min(math.Sqrt(3*max(variance, 0)), mean)
	value := mean + float64(direction*kick)
	rounded := math.Floor(value)
	if d.rng.Float() < value-rounded {
		rounded++
	}
	return rounded
}
