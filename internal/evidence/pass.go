package evidence

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/portable"
)

// pass carries a function of a node's state backwards in time, so that the result
// bounds its mean from above. All its values have one sign.
type pass struct {
	// tolerance is the weight of the terms that an async step may leave out of its series.
	tolerance float64
	// factor multiplies the value at each call that the node makes.
	factor float64
	// With bulk, its states count 0, and the others answer for what they do to those (Lemma U).
	bulk Set
	// peak makes the last step bound every shorter one too (Lemma T).
	peak bool
	// held, if set, is the least that each state counts throughout the last step.
	held []float64
}

// back takes the values after step to, and returns those after step from.
func (c *Chain) back(p pass, v []float64, from, to int) []float64 {
	sum, u, next := make([]float64, c.room), make([]float64, c.room), make([]float64, c.room)
	copy(sum, v)
	for k := to - 1; k >= from; k-- {
		s := &c.steps[k]
		if c.ctx.Err() != nil {
			return slices.Repeat([]float64{math.NaN()}, len(c.Layer(from).States))
		}
		if sum, u = u, sum; c.Sync {
			c.event(p, s, u, sum)
		} else {
			c.series(p, s, u, next, sum[:len(s.layer.States)])
		}
		p.peak, p.held = false, nil
	}
	return sum[:len(c.Layer(from).States)]
}

// series is Σ Poisson(λh; m)·U_m, where U_0 = u and U_(m+1) is U_m before one more event (Lemma T).
func (c *Chain) series(p pass, s *step, u, next, sum []float64) {
	growth := max(p.factor, 1) // of the largest value, in one event
	if p.bulk != nil {
		growth = 2
	}
	mean := c.Rate * s.time
	weight := portable.Exp(-mean)
	for i := range sum {
		sum[i] = weight * u[i]
	}
	var peaks []float64
	for m := 1.0; ; m++ {
		// From here on the terms at least halve, so twice the first bounds them all.
		if weight = weight * mean / m; m > 1 && 2*growth*mean <= m+1 && 2*growth*weight <= p.tolerance {
			top := max(0, slices.Max(u[:len(sum)]))
			if p.peak {
				top = max(top, slices.Max(peaks))
			}
			rest := up(2 * growth * weight * top)
			for i := range sum {
				sum[i] = up(sum[i] + rest)
			}
			return
		}
		c.event(p, s, u, next)
		u, next = next, u
		for i, x := range p.held {
			u[i] = max(u[i], x)
		}
		term := u[:len(sum)]
		if p.peak {
			if peaks == nil {
				peaks = slices.Clone(term)
			}
			for i := range peaks {
				peaks[i] = max(peaks[i], term[i])
			}
			term = peaks
		}
		for i, x := range term {
			sum[i] += float64(weight * x)
		}
	}
}

// Size is the work of one event in a layer.
func (c *Chain) Size(l *Layer) int {
	wide := max(l.Size-8*len(l.Own), 0) // a row of many cells tries several pivots
	if c.Order != nil {
		return max(l.Size, len(l.Own)*len(c.Order)) + 8
	}
	return l.Size + 2*wide + 8
}

// event bounds the mean of u after one round or, async, after one of the λ events of a unit of time.
func (c *Chain) event(p pass, s *step, u, out []float64) {
	l := s.layer
	c.Work.Add(int64(c.Size(l)))
	for i, mix := range l.Mixes {
		mean := 0.0
		for _, r := range mix {
			mean += float64(r.Chance * u[r.To])
		}
		u[len(l.Next.States)+i] = up(mean)
	}
	out = out[:len(l.Own)]
	for i := range l.Own {
		if r := &l.Own[i]; len(r.To) == 1 {
			out[i] = u[r.To[0]]
		} else {
			out[i] = c.most(s, r, u) + tiny
		}
	}
	if p.factor != 1 {
		for i := range out {
			if l.States[i].Initiates {
				out[i] = up(out[i] * p.factor)
			}
		}
	}
	for i := range l.Called {
		r := &l.Called[i]
		called := u[r.To[0]]
		if len(r.To) > 1 {
			called = c.most(s, r, u)
		}
		out[i] = up(float64((out[i] + called) / 2))
	}
	if p.bulk != nil {
		harm := c.harm(s, p.bulk[l.Index], u)
		for i := range out {
			if out[i] = up(out[i] + harm[l.Class[i]]); p.bulk[l.Index][i] {
				out[i] = 0
			}
		}
	}
}

// most bounds the mean of u after a row's move.
func (c *Chain) most(s *step, r *Row, u []float64) float64 {
	if c.Order != nil {
		return s.running.mostInOrder(u, r.To, s.layer.Splits[r.Split].Cell, c.Order)
	}
	return s.cells[r.Split].most(u, r.To)
}

// harm bounds, for a node of each class, the mean value that one event gives to its partner in the bulk.
func (c *Chain) harm(s *step, bulk []bool, u []float64) []float64 {
	l, classes := s.layer, len(s.layer.Examples)
	harm, each := make([]float64, classes), make([]int32, classes+1)
	for i := range each {
		each[i] = int32(i)
	}
	for class := range harm {
		law := &s.classes[0]
		if l.States[l.Examples[class]].Initiates {
			law = &s.classes[1]
		}
		for _, rows := range [][]Row{l.Own, l.Called} {
			worst := make([]float64, classes+1) // by the partner's class
			for i, r := range rows {
				if cell := l.Splits[r.Split].Cell[class]; bulk[i] && cell >= 0 {
					worst[l.Class[i]+1] = max(worst[l.Class[i]+1], u[r.To[cell]])
				}
			}
			c.Work.Add(int64(len(rows) + classes))
			harm[class] += law.most(worst, each) / max(c.Rate, 1)
		}
	}
	return harm
}
