package evidence

import (
	"math"
	"slices"
)

// shares bounds a law on cells.
type shares struct {
	low, high []float64
	widest    int
}

func (s shares) rounded() shares {
	r := shares{low: slices.Clone(s.low), high: slices.Clone(s.high)}
	for i := range r.low {
		r.low[i], r.high[i] = min(max(down(r.low[i]), 0), 1), min(max(up(r.high[i]), 0), 1)
		if r.high[i]-r.low[i] > r.high[r.widest]-r.low[r.widest] {
			r.widest = i
		}
	}
	return r
}

// most bounds the mean of v[to[cell]] from above, for every law within the shares.
// For any pivot τ, that mean is τ + Σ share·(v − τ), and each term has its own worst
// share. The pivot moves a few times, while that lowers the bound.
func (s *shares) most(v []float64, to []int32) float64 {
	pivot := v[to[s.widest]]
	if len(to) == 2 {
		other := 1 - s.widest
		d, share := v[to[other]]-pivot, s.low[other]
		if d > 0 {
			share = s.high[other]
		}
		term := float64(share * d)
		return pivot + term + float64(margin*(math.Abs(pivot)+math.Abs(term)))
	}
	low, high := s.low[:len(to)], s.high[:len(to)]
	least := pivot
	for _, state := range to {
		if v[state] < least {
			least = v[state]
		}
	}
	for tries := 8; ; tries-- {
		var gain, loss, taken, tiedLow, tiedHigh float64
		above, below := math.Inf(1), math.Inf(-1)
		for i, state := range to {
			switch x := v[state]; {
			case x > pivot:
				if gain, taken = gain+float64(high[i]*(x-pivot)), taken+high[i]; x < above {
					above = x
				}
			case x == pivot:
				tiedLow, tiedHigh = tiedLow+low[i], tiedHigh+high[i]
			default:
				if loss, taken = loss+float64(low[i]*(pivot-x)), taken+low[i]; x > below {
					below = x
				}
			}
		}
		switch {
		case tries > 0 && taken+tiedLow > 1 && !math.IsInf(above, 0):
			pivot = above
		case tries > 0 && taken+tiedHigh < 1 && !math.IsInf(below, 0):
			pivot = below
		default:
			// If no law fits the shares, this still stays within the values.
			return max(pivot+gain-loss+float64(margin*(math.Abs(pivot)+gain+loss)), least)
		}
	}
}

// mostInOrder is most for the shares of the first classes of an order. It sums by parts.
func (s *shares) mostInOrder(v []float64, to, cell, order []int32) float64 {
	last := len(order) - 1
	after := v[to[cell[order[last]]]]
	sum, size, least, largest := after, math.Abs(after), after, after
	for i := last - 1; i >= 0; i-- {
		x, share := v[to[cell[order[i]]]], s.low[i]
		if x > after {
			if share = s.high[i]; x > largest {
				largest = x
			}
		} else if x < least {
			least = x
		}
		term := float64(share * (x - after))
		sum, size, after = sum+term, size+math.Abs(term), x
	}
	return min(max(sum+float64(margin*size), least), largest)
}
