package envelope

import "math"

// pivotMoves is how often maxMean may move its pivot. Any pivot is sound; more moves seldom gain.
const pivotMoves = 8

// shares bounds a law on cells: the chance of cell i is from low[i] to high[i].
type shares struct {
	low, high []float64
	// widest is the cell with the widest interval.
	widest int
}

func newShares(cells int) shares {
	return shares{low: make([]float64, cells), high: make([]float64, cells)}
}

// rounded moves the bounds outwards, but not beyond 0 and 1, and finds the widest.
func (s shares) rounded() shares {
	r := newShares(len(s.low))
	for i := range r.low {
		r.low[i] = clamp(down(s.low[i]))
		r.high[i] = clamp(up(s.high[i]))
		if r.high[i]-r.low[i] > r.high[r.widest]-r.low[r.widest] {
			r.widest = i
		}
	}
	return r
}

// maxMean bounds the mean of v[to[cell]] from above, for every law within the shares.
// The chances add up to 1, so for any pivot τ,
//
//	mean = τ + Σ chance·(v − τ) ≤ τ + Σ_{v > τ} high·(v − τ) − Σ_{v < τ} low·(τ − v).
//
// The pivot moves to a neighbouring value a few times, while that lowers the bound.
func (s *shares) maxMean(v []float64, to []int32) float64 {
	pivot := v[to[s.widest]]
	if len(to) == 2 { // the usual case: one term, and no better pivot
		other := 1 - s.widest
		rise := v[to[other]] - pivot
		share := s.low[other]
		if rise > 0 {
			share = s.high[other]
		}
		term := float64(share * rise)
		size := math.Abs(pivot) + math.Abs(term)
		return pivot + term + float64(margin*size)
	}

	low, high := s.low[:len(to)], s.high[:len(to)]
	smallest := pivot
	for _, state := range to {
		if v[state] < smallest {
			smallest = v[state]
		}
	}
	for moves := pivotMoves; ; moves-- {
		var gain, loss float64        // the two sums
		var taken float64             // the chance that they use
		var tiedLow, tiedHigh float64 // the shares of the cells at the pivot
		above, below := math.Inf(1), math.Inf(-1)
		for i, state := range to {
			x := v[state]
			switch {
			case x > pivot:
				gain += float64(high[i] * (x - pivot))
				taken += high[i]
				if x < above {
					above = x
				}
			case x == pivot:
				tiedLow += low[i]
				tiedHigh += high[i]
			default:
				loss += float64(low[i] * (pivot - x))
				taken += low[i]
				if x > below {
					below = x
				}
			}
		}
		switch {
		case moves > 0 && taken+tiedLow > 1 && !math.IsInf(above, 0):
			pivot = above
		case moves > 0 && taken+tiedHigh < 1 && !math.IsInf(below, 0):
			pivot = below
		default:
			size := math.Abs(pivot) + gain + loss
			// If no law fits the shares, the bound must still keep the sign of the values.
			return max(pivot+gain-loss+float64(margin*size), smallest)
		}
	}
}

// maxMeanInOrder is maxMean for the shares G(i) of the classes up to place i of an order.
// With x(i) the value for the class at place i, summing by parts gives
//
//	mean = x(last) + Σ_{i < last} G(i)·(x(i) − x(i+1)),
//
// and each term gets its own worst share. No mean lies outside the values.
func (s *shares) maxMeanInOrder(v []float64, to, cell, order []int32) float64 {
	last := len(order) - 1
	after := v[to[cell[order[last]]]] // x(i+1)
	sum := after
	size := math.Abs(after)
	smallest, largest := after, after
	for i := last - 1; i >= 0; i-- {
		x := v[to[cell[order[i]]]]
		share := s.low[i]
		if x > after {
			share = s.high[i]
			if x > largest {
				largest = x
			}
		} else if x < smallest {
			smallest = x
		}
		term := float64(share * (x - after))
		sum += term
		size += math.Abs(term)
		after = x
	}
	return min(max(sum+float64(margin*size), smallest), largest)
}
