package fluid

import "math"

// manyEvents is the mean from which a number of events is drawn by its moments. From
// there on, rounding adds at most 2% to the variance.
const manyEvents = 12

// events draws a whole number with that mean. If the mean is small its law is Poisson,
// and else it has about that variance.
func (e *flow) events(mean, variance float64) float64 {
	if mean >= manyEvents {
		return e.around(mean, variance)
	}
	// All small means lie end to end along one Poisson process, so most cost no draw.
	count := 0.0
	for e.untilEvent -= max(mean, 0); e.untilEvent < 0; count++ {
		e.untilEvent += e.Rand.Exp()
	}
	return count
}

// share draws how many of some events are of a kind that has a chance of at most ½.
func (e *flow) share(events, chance float64) float64 {
	mean := float64(events * chance)
	if mean < manyEvents {
		return e.binomial(events, chance)
	}
	return e.around(mean, mean*(1-chance))
}

// around draws a whole number from 0 to twice the mean, rounded up.
func (e *flow) around(mean, variance float64) float64 {
	// A kick of 0, or of ±√3 with a chance of 1/6 each, has the first five moments of a normal law.
	direction := [6]float64{1, -1}[e.Rand.Below(6)]
	kick := min(math.Sqrt(3*max(variance, 0)), mean)
	value := mean + float64(direction*kick)
	rounded := math.Floor(value)
	if e.Rand.Float() < value-rounded {
		rounded++
	}
	return rounded
}
