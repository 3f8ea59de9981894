package envelope

import "math"

// pivotMoves is how often maxMean may move its pivot. Any pivot is sound. With so many moves it nearly always
// ends at the best, so that the result does not depend on how the cells are numbered.
const pivotMoves = 64

// shares bounds a law on cells: the chance of cell i is from low[i] to high[i].
type shares struct {
	low, high []float64
	// widest is the cell with the widest interval.
	widest int
}

func newShares(cells int) shares {
	return shares{low: make([]float64, cells), high: make([]float64, cells)}
}

func (s *shares) width(cell int) float64 { return s.high[cell] - s.low[cell] }

// rounded moves the bounds outwards, but not beyond 0 and 1, and finds the widest.
func (s shares) rounded() shares {
	r := newShares(len(s.low))
	for i := range r.low {
		r.low[i] = clamp(down(s.low[i]))
		r.high[i] = clamp(up(s.high[i]))
		if r.width(i) > r.width(r.widest) {
			r.widest = i
		}
	}
	return r
}

// maxMean bounds the mean of v[to[cell]] from above, for every law within the shares.
// The chances add up to 1, so for any pivot τ,
//
//	mean = τ + Σ chance·(v − τ) ≤ τ + Σ_{v > τ} high·(v − τ) − Σ_{v < τ} low·(τ − v).
func (s *shares) maxMean(v []float64, to []int32) float64 {
	cell := int32(s.widest)
	return s.maxMeanFrom(&cell, v, to)
}

// maxMeansOfTwo is maxMean for each of some rows with two cells, of which one is wider. That is the usual case. There is
// one term, and no better pivot than the value of the wider cell. It returns the number of rows.
func (s *shares) maxMeansOfTwo(v []float64, to []int32, means []float64) int {
	wide, other := s.widest, 1-s.widest
	low, high := s.low[other], s.high[other]
	means = means[:len(to)/2]
	for row := range means {
		pivot := v[to[2*row+wide]]
		rise := v[to[2*row+other]] - pivot
		term := float64(low * rise)
		if rise > 0 {
			term = float64(high * rise)
		}
		size := math.Abs(pivot) + math.Abs(term)
		means[row] = pivot + term + float64(margin*size) + tiny
	}
	return len(means)
}

// maxMeanFrom is maxMean with the value of a given cell as the first pivot. The pivot moves in one direction, from each value
// to the next, while that lowers the bound or its margin. cell is then set to where it has ended.
func (s *shares) maxMeanFrom(cell *int32, v []float64, to []int32) float64 {
	low, high := s.low[:len(to)], s.high[:len(to)]
	if int(*cell) >= len(to) { // it was that of another layer's row
		*cell = 0
	}
	direction := 0.0
	for moves := pivotMoves; ; moves-- {
		pivot := v[to[*cell]]
		var gain, loss float64  // the two sums
		var least, most float64 // all chances together, with those at the pivot low, and with them high
		for i, state := range to {
			switch rise := v[state] - pivot; {
			case rise > 0:
				gain += float64(high[i] * rise)
				least += high[i]
				most += high[i]
			case rise == 0:
				least += low[i]
				most += high[i]
			default:
				loss -= float64(low[i] * rise)
				least += low[i]
				most += low[i]
			}
		}
		size := math.Abs(pivot) + gain + loss
		bound := pivot + gain - loss + float64(margin*size)
		switch {
		// If least is 1, the next pivot gives the same bound, and below 0 it has the smaller margin.
		case direction >= 0 && (least > 1 || least == 1 && pivot < 0):
			direction = 1
		case direction <= 0 && most < 1:
			direction = -1
		case least <= 1:
			return bound
		default:
			moves = 0
		}
		if moves == 0 || !moveToNext(cell, direction, v, to) {
			// If no law fits the shares, the bound must still keep the sign of the values.
			smallest := pivot
			for _, state := range to {
				smallest = min(smallest, v[state])
			}
			return max(bound, smallest)
		}
	}
}

// moveToNext moves a cell to the one with the next value in a direction, and reports whether there is one.
func moveToNext(cell *int32, direction float64, v []float64, to []int32) (found bool) {
	from, nearest := direction*v[to[*cell]], math.Inf(1)
	for i, state := range to {
		if x := direction * v[state]; x > from && x < nearest {
			*cell, nearest, found = int32(i), x, true
		}
	}
	return found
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
	end, smallest, largest := after, after, after
	var gain, loss float64 // the terms above 0, and those below
	low, high := s.low[:last], s.high[:last]
	for i := last - 1; i >= 0; i-- {
		x := v[to[cell[order[i]]]]
		if x > after {
			gain += float64(high[i] * (x - after))
			if x > largest {
				largest = x
			}
		} else {
			loss += float64(low[i] * (after - x))
			if x < smallest {
				smallest = x
			}
		}
		after = x
	}
	size := math.Abs(end) + gain + loss
	return min(max(end+gain-loss+float64(margin*size), smallest), largest)
}
