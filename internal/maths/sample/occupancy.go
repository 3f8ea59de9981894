package sample

import "math"

// Occupancy is the number of bins that get a ball when each ball picks a
// uniform bin.
//
// A Poisson number of balls gives the bins independent Poisson loads, which a
// few binomials count. Aiming a little below the number of balls leaves about
// its square root to throw, so a handful of passes do at any size.
func (r *Rand) Occupancy(balls, bins int64) int64 {
	const (
		// So few balls are cheaper one by one.
		maxSingleBalls = 32
		// A pass aims so many standard deviations low. One that throws too many balls is repeated.
		deviations = 1.5
		// maxLoad keeps a pass short when balls far outnumber bins.
		maxLoad = 4
	)
	empty := bins
	for balls > maxSingleBalls && empty > 1 {
		aim := min(float64(balls)-float64(deviations*math.Sqrt(float64(balls))), maxLoad*float64(empty))
		hit, thrown := r.poissonThrow(aim/float64(empty), empty)
		if thrown > balls {
			continue
		}
		// Of the balls left, only those that find an empty bin matter.
		balls = r.Share(balls-thrown, float64(empty-hit), float64(hit))
		empty -= hit
	}
	for targets := empty; balls > 0 && empty > 0; balls-- {
		if r.Below(targets) < empty {
			empty--
		}
	}
	return bins - empty
}

// poissonThrow gives each bin a Poisson load, and returns the bins that got any
// and the sum of the loads.
func (r *Rand) poissonThrow(mean float64, bins int64) (hit, balls int64) {
	const negligible = 0x1p-56 // a term that is below a rounding of the sum
	for load, reached := 0, bins; reached > 0; load++ {
		// P(X > load)/P(X = load), summed directly: 1 − P(X ≤ load) would cancel.
		odds, term := 0.0, 1.0
		for k := load + 1; term > odds*negligible; k++ {
			term *= mean / float64(k)
			odds += float64(term)
		}
		reached = r.Share(reached, odds, 1)
		balls += reached
		if load == 0 {
			hit = reached
		}
	}
	return hit, balls
}
