package exact

import (
	"context"
	"math"

	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/work/progress"
)

// reduction is the equations v = P·v + b on some configurations, after
// elimination without a subtraction (Grassmann, Taksar and Heyman, 1985). Its
// relative error does not grow with the mean time, but its rows fill in.
type reduction struct {
	*chain
	members []int32
	place   []int32 // by configuration: its row plus one
	// lower has each row's multiples of earlier rows, and upper its chances of later ones.
	lower, upper triangle
	// leaving is the chance that a row moves on at all, and exit that it leaves its component.
	leaving, exit []float64
	// drift bounds the logarithm of the factor by which a solution is off.
	// docs/proofs.md derives it.
	drift float64
}

// tiny keeps products away from underflow, where errors are no longer relative.
const tiny = 1e-290

// minRelative is the least chance whose absolute error is far below one rounding.
const minRelative = underflow / unit * 1000

// reduce returns nil if the rows outgrow the chain's limit, or underflow.
func reduce(ctx context.Context, c *chain, member func(int32) bool) *reduction {
	r := &reduction{chain: c, members: c.inOrder(member), place: make([]int32, len(c.keys))}
	for i, x := range r.members {
		r.place[x] = int32(i + 1)
	}
	r.lower.first, r.upper.first = []int32{0}, []int32{0}
	// The entries and the work allowed for each configuration keep memory and time in proportion to the limit.
	const entriesEach, workEach = 10, 1000
	const rowsPerReport = 256
	maxEntries := min(entriesEach*c.limit, math.MaxInt32/2)
	row, work := make([]float64, len(r.members)), 0
	for i := range r.members {
		spent, ok := r.reduceRow(i, row)
		if !ok {
			return nil
		}
		work += spent
		if len(r.lower.value)+len(r.upper.value) > maxEntries || work/workEach > c.limit {
			return nil
		}
		if i%rowsPerReport == 0 && progress.Report(ctx, "eliminating configuration %s of %s", numeral.Int(i), numeral.Int(len(r.members))) != nil {
			return nil
		}
	}
	return r
}

// within returns the row of y if it shares the component of x, and else -1.
func (r *reduction) within(x, y int32) int {
	if r.component[x] != r.component[y] {
		return -1
	}
	return int(r.place[y]) - 1
}

// reduceRow clears row i of the earlier ones. row is all zero before and after.
func (r *reduction) reduceRow(i int, row []float64) (work int, ok bool) {
	x := r.members[i]
	exit := 0.0
	low, high := i, i // row is 0 outside low … high
	minimum := 1.0    // the least product so far, or 0 if a chance has no relative error
	for e := r.first[x]; e < r.first[x+1]; e++ {
		if j := r.within(x, r.to[e]); j < 0 {
			exit += r.chance[e]
		} else {
			row[j] += r.chance[e]
			low, high = min(low, j), max(high, j)
		}
		if r.chance[e] < minRelative {
			minimum = 0
		}
	}
	// The roundings allowed for an entry, for a multiple beyond its entries, and for the row itself.
	const entryRoundings, multipleRoundings, rowRoundings = 2, 6, 8
	roundings := entryRoundings*(r.first[x+1]-r.first[x]) + rowRoundings
	for j := low; j < i; j++ {
		if row[j] == 0 {
			continue
		}
		// What went to j now goes where j leads.
		multiple := row[j] / r.leaving[j]
		from, to := r.upper.first[j], r.upper.first[j+1]
		r.lower.add(int32(j), multiple)
		for e := from; e < to; e++ {
			k, share := int(r.upper.column[e]), float64(multiple*r.upper.value[e])
			row[k] += share
			high = max(high, k)
			minimum = min(minimum, share)
		}
		if r.exit[j] > 0 {
			share := float64(multiple * r.exit[j])
			exit += share
			minimum = min(minimum, share)
		}
		row[j] = 0
		work += int(to - from)
		roundings += int(to-from) + multipleRoundings
	}
	// A sum in place of 1 − row[i] is what spares the subtraction.
	leaving := exit
	for k := i + 1; k <= high; k++ {
		if row[k] > 0 {
			r.upper.add(int32(k), row[k])
			leaving += row[k]
			roundings += entryRoundings
		}
	}
	clear(row[i : high+1])
	r.lower.endRow()
	r.upper.endRow()
	r.leaving = append(r.leaving, leaving)
	r.exit = append(r.exit, exit)
	// A relative change of ε in a row moves a value by a factor of (1 + ε)/(1 − ε), about e^(2ε), at most.
	r.drift += float64(2 * (r.chanceError + float64(unit*float64(roundings))))
	return work + high - low, minimum > tiny
}

// solve sets v on the members, given v elsewhere. b may be nil. It reports
// whether all values stayed clear of underflow and overflow.
func (r *reduction) solve(v, b []float64) bool {
	solved, ok := make([]float64, len(r.members)), true
	fits := func(x float64) bool { return x == 0 || x > tiny && x < 1/tiny }
	for start, end := 0, 0; start < len(r.members); start = end {
		for ; end < len(r.members) && r.component[r.members[end]] == r.component[r.members[start]]; end++ {
			x := r.members[end]
			sum := r.lower.dot(end, solved)
			for e := r.first[x]; e < r.first[x+1]; e++ {
				if r.within(x, r.to[e]) < 0 {
					sum += float64(r.chance[e] * v[r.to[e]])
				}
			}
			if b != nil {
				sum += b[x]
			}
			solved[end] = sum
			ok = ok && fits(sum)
		}
		for i := end - 1; i >= start; i-- {
			solved[i] = (solved[i] + r.upper.dot(i, solved)) / r.leaving[i]
			v[r.members[i]] = solved[i]
			ok = ok && fits(solved[i])
		}
	}
	return ok
}

// withDrift bounds the error of a value that is off by a factor of at most e^drift.
func withDrift(x, drift float64) bounded {
	const higherOrders = 1.01 // drift counts each rounding to first order only
	return bounded{x, x * portable.Expm1(higherOrders*drift)}
}

// eliminateH finds h, and the reduction that gave it. Both are nil if that fails.
func eliminateH(ctx context.Context, c *chain) (h []float64, open *reduction) {
	h, open = c.whereCertain(), reduce(ctx, c, c.isOpen)
	if open == nil || !open.solve(h, nil) || h[0] == 0 {
		return nil, nil
	}
	return h, open
}

// eliminateChance is eliminate without the means.
func eliminateChance(ctx context.Context, c *chain) bounded {
	h, open := eliminateH(ctx, c)
	if h == nil {
		return unknown
	}
	return withDrift(h[0], open.drift)
}

// eliminate solves the equations of Solve by reduction.
func eliminate(ctx context.Context, c *chain) values {
	result := values{unknown, unknown, unknown}
	h, open := eliminateH(ctx, c)
	if h == nil {
		return result
	}
	result.chance = withDrift(h[0], open.drift)
	w := c.whereWrong(h)
	right := reduce(ctx, c, c.isOpenAndRight)
	if right == nil || !right.solve(w, nil) {
		return result
	}
	result.calls, result.steps = c.means(func(cost func(from int32, edge int) float64) bounded {
		gain, sum := make([]float64, len(h)), make([]float64, len(h))
		for _, x := range open.members {
			gain[x] = c.gain(x, h, w, cost)
		}
		if !open.solve(sum, gain) {
			return unknown
		}
		// The errors of h, of the gains, of the sum, and of h again as the divisor.
		return withDrift(sum[0]/h[0], float64(4*open.drift)+right.drift)
	})
	return result
}
