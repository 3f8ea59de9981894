package envelope

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// pass holds the options for carrying a function of a node's state backwards in time. The result is a cover, an upper bound on
// the function's mean. All values of one pass have the same sign.
type pass struct {
	// tolerance is the weight of the terms that an async step may bound together. It
	// decides how tight the cover is, and not whether it is one.
	tolerance float64
	// factor multiplies the value at each call that the node makes (Lemma C).
	factor float64
	// If bulk is set, its states have the value 0, and every other state is charged for the nodes that it takes out of the bulk
	// (Lemma U).
	bulk Set
	// peak replaces W_m by max(W_1, …, W_m) in the last step (Lemma K).
	peak bool
	// held, if set, is a floor on each state's value throughout the last step (Lemma R, "held").
	held []float64

	// pivots has, by place in a layer's table, the cell at which the row's mean last had its pivot.
	// Starting there saves work. It may change the last bits of a mean, but every pivot gives a true bound.
	pivots []int32
}

// growth is the largest factor by which one event can multiply the largest value.
func (p *pass) growth() float64 {
	if p.bulk != nil {
		return 2 // the node's own value, and the harm to its partner
	}
	return max(p.factor, 1)
}

// Value bounds a mean from above, for a node of each group: input 0, input 1, and those without an input.
// Where a formula has a term or a factor for V₀ and for V₁, it has one for each group.
type Value []float64

// mapped applies a function to each group's value.
func (v Value) mapped(f func(float64) float64) Value {
	out := make(Value, len(v))
	for group, x := range v {
		out[group] = f(x)
	}
	return out
}

// indicator is side·1_g on the states after the last step.
func (c *Chain) indicator(side Side, inG func(state int) bool) []float64 {
	v := make([]float64, len(c.last().States))
	for state := range v {
		if inG(state) {
			v[state] = float64(side)
		}
	}
	return v
}

// start carries values from the end of step k back to time 0, and returns those of the groups' initial states.
func (c *Chain) start(p pass, v []float64, k int) Value {
	v = c.back(p, v, 0, k)
	values := make(Value, len(c.Start))
	for group, state := range c.Start {
		values[group] = v[state]
	}
	return values
}

// back carries values from the end of step to back to the end of step from.
func (c *Chain) back(p pass, v []float64, from, to int) []float64 {
	states := len(c.Layer(from).States)
	before := make([]float64, c.room)
	after := make([]float64, c.room)
	spare := make([]float64, c.room)
	copy(before, v)
	p.pivots = make([]int32, c.room)
	for k := to - 1; k >= from; k-- {
		if c.ctx.Err() != nil {
			return slices.Repeat([]float64{math.NaN()}, states)
		}
		s := c.steps[k]
		before, after = after, before
		if c.Sync {
			c.event(&p, s, after, before)
			c.Observer.Events(s.layer, 1)
		} else {
			c.series(&p, s, after, spare, before[:len(s.layer.States)])
		}
		// These two are for the last step alone.
		p.peak = false
		p.held = nil
	}
	return before[:states]
}

// series is the cover of Lemma T at the start of an async step of length h:
//
//	sum ≥ Σ Poisson(λh; m)·W_m,    where W_0 = w and W_(m+1) ≥ P_F W_m for every F allowed.
//
// It overwrites w and spare.
func (c *Chain) series(p *pass, s *step, w, spare, sum []float64) {
	growth := p.growth()
	mean := c.Rate * s.time
	weight := portable.Exp(-mean)
	for i := range sum {
		sum[i] = weight * w[i]
	}
	var peaks []float64
	for m := 1.0; ; m++ {
		weight = weight * mean / m
		// Term m is at most growth·weight·max(0, max W_(m−1)). Once each later
		// term is at most half the one before, twice that bounds them all.
		halving := 2*growth*mean <= m+1
		if m > 1 && halving && 2*growth*weight <= p.tolerance {
			c.Observer.Events(s.layer, int(m)-1)
			break
		}
		c.event(p, s, w, spare)
		w, spare = spare, w
		for i, floor := range p.held {
			w[i] = max(w[i], floor)
		}
		term := w[:len(sum)]
		if p.peak {
			peaks = raised(peaks, term)
			term = peaks
		}
		for i, x := range term {
			sum[i] += float64(weight * x)
		}
	}

	top := max(0, slices.Max(w[:len(sum)]))
	if p.peak {
		top = max(top, slices.Max(peaks))
	}
	rest := up(2 * growth * weight * top)
	for i := range sum {
		sum[i] = up(sum[i] + rest)
	}
}

// raised lifts the peaks, which are nil at first, to at least v.
func raised(peaks, v []float64) []float64 {
	if peaks == nil {
		return slices.Clone(v)
	}
	for i := range peaks {
		peaks[i] = max(peaks[i], v[i])
	}
	return peaks
}

// event bounds the mean of w after one round or, in the async model, after one of the λ events of a unit of time:
// out ≥ P_F w for every F that the step allows. It fills in the rest of w, as the layer's table lays it out.
func (c *Chain) event(p *pass, s *step, w, out []float64) {
	l := s.layer
	for i, mix := range l.Mixes {
		mean := 0.0
		for _, r := range mix {
			mean += float64(r.Chance * w[r.To])
		}
		w[len(l.Next.States)+i] = up(mean)
	}
	c.meansOfRows(s, w, p.pivots)

	// The node's own activation, or the round.
	out = out[:len(l.table.own)]
	for i, place := range l.table.own {
		out[i] = w[place]
	}
	if p.factor != 1 {
		for i := range out {
			if l.States[i].Initiates {
				out[i] = up(out[i] * p.factor)
			}
		}
	}
	// With λ = 2, half of the events are activations that have the node as their target.
	for i, place := range l.table.called {
		out[i] = up(float64((out[i] + w[place]) / 2))
	}
	if p.bulk != nil {
		c.charge(s, p.bulk[l.Index], w, out)
	}
}

// meansOfRows bounds the mean of w after the move of each row of the table, and writes it to the row's place in w.
func (c *Chain) meansOfRows(s *step, w []float64, pivots []int32) {
	l := s.layer
	place := len(l.Next.States) + len(l.Mixes)
	for i, to := range l.table.to {
		split, cells := &l.Splits[i], &s.cells[i]
		if split.Cells == 2 && c.Order == nil && cells.width(0) != cells.width(1) {
			place += cells.maxMeansOfTwo(w, to, w[place:])
			continue
		}
		for ; len(to) > 0; to = to[split.Cells:] {
			if c.Order != nil {
				w[place] = s.running.maxMeanInOrder(w, to[:split.Cells], split.Cell, c.Order) + tiny
			} else {
				w[place] = cells.maxMeanFrom(&pivots[place], w, to[:split.Cells]) + tiny
			}
			place++
		}
	}
}

// charge turns out into one step of Lemma U's W. It sets the states of the bulk to 0, and adds to each other state the harm
// that it does to the bulk.
func (c *Chain) charge(s *step, bulk []bool, w, out []float64) {
	harm := c.harm(s, bulk, w)
	for state := range out {
		if bulk[state] {
			out[state] = 0
		} else {
			out[state] = up(out[state] + harm[s.layer.Class[state]])
		}
	}
}

// harm bounds, for a node of each class, the mean value that one event gives to its partner in the bulk.
// In the async model, the partner may be the caller or the target, and each is one of the λ events.
func (c *Chain) harm(s *step, bulk []bool, w []float64) []float64 {
	l := s.layer
	classes := len(l.Examples)
	events := max(c.Rate, 1)
	identity := make([]int32, 1+classes)
	for cell := range identity {
		identity[cell] = int32(cell)
	}
	var victims []int
	for state, inBulk := range bulk {
		if inBulk {
			victims = append(victims, state)
		}
	}
	harm := make([]float64, classes)
	worst := make([]float64, 1+classes)
	for class := range harm {
		partners := s.classes.of(l.classCalls(class))
		for _, rows := range [][]Row{l.Own, l.Called} {
			c.Observer.Visit(1 + len(victims))
			if rows != nil && l.worstFrom(class, rows, victims, w, worst) {
				harm[class] += partners.maxMean(worst, identity) / events
				c.Observer.Visit(classes)
				clear(worst)
			}
		}
	}
	return harm
}

// worstFrom sets worst, for each class of the bulk, to the largest value that one of its states can move to on meeting a node
// of the given class. worst is indexed like the cells of meetings, and must be 0 on entry. It reports whether any value is
// above 0.
func (l *Layer) worstFrom(class int, rows []Row, bulk []int, w, worst []float64) (harms bool) {
	for _, state := range bulk {
		row := rows[state]
		cell := l.Splits[row.Split].Cell[class]
		if cell == noCell || w[row.To[cell]] == 0 {
			continue
		}
		victim := cellOf(l.Class[state])
		worst[victim] = max(worst[victim], w[row.To[cell]])
		harms = true
	}
	return harms
}
