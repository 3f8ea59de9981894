package tube

import (
	"context"
	"math"
	"slices"

	"github.com/popbound/popbound/internal/work/ordered"
)

// Lemma G bounds each error by its absolute value, so it misses cancellation, and it bounds the noise of each tick separately.
// Lemma J avoids both losses. It follows a weighted sum ψ·e of the states' errors. The weights evolve backwards by the
// linearised flow, so that the sum changes by little more than the noise.

// weightDegree is that of the weights, as polynomials within a tick.
const weightDegree = 3

// maxMatrixStates limits the work of making a tick's matrix, which reads all moves once for each state.
const maxMatrixStates = 256

// move is an arrow of Lemma J. It takes a node from one state to another, at the rate of a flow.
type move struct {
	flow
	source int32
	// link is the pair of its two states, and sign is +1 if it leads from the first of them to the second, and otherwise −1.
	link int32
	sign float64
	// ofSource and ofPartners are the numbers of its two entries.
	ofSource, ofPartners int32
}

// link is two states between which there are moves. Up to the sign, those moves all have the same change of weight.
type link struct{ first, second int32 }

// entry is a term of the linearised flow: the error of a set, times the change of weight along a link, times a number.
type entry struct{ set, link int32 }

// newHistory lists each move of each state once. Moves with the same link or entry are added up, so that a pass does less.
func newHistory(w *system, start []float64) history {
	h := history{system: w, start: start}
	links, entries := map[link]int32{}, map[entry]int32{}
	for to := range int32(w.states) {
		for _, f := range w.followed[to].in {
			for _, p := range w.sets[f.from] {
				for _, from := range w.statesOf(p) {
					m := move{flow: f, source: from, sign: 1}
					if from > to {
						m.sign = -1
					}
					m.link = numberIn(links, &h.links, link{min(from, to), max(from, to)})
					m.ofSource = numberIn(entries, &h.entries, entry{from, m.link})
					if f.partners != w.anyone {
						m.ofPartners = numberIn(entries, &h.entries, entry{f.partners, m.link})
					}
					h.moves = append(h.moves, m)
				}
			}
		}
	}
	return h
}

// numberIn returns the place of x in a list, to which it is added if it is new.
func numberIn[T comparable](places map[T]int32, list *[]T, x T) int32 {
	place, known := places[x]
	if !known {
		place = int32(len(*list))
		places[x] = place
		*list = append(*list, x)
	}
	return place
}

// frame is what Lemma J keeps of a tick: the flow, linearised at the middle of the forecast's ranges. With x and y the shares
// of a move's source and its partners, and e(x) and e(y) their errors, the error of its flux is its chance χ times
//
//	e(x)·rate + source·e(y) + at most rest.
type frame struct {
	time float64
	// factors has the number of each entry: the sum of ±χ·rate and ±χ·source over its moves.
	factors []float64
	// columns, if set, replaces factors. It has J as a matrix, whose column i is Jψ for the weight 1 on state i alone.
	columns []float64
	links   []frameLink
	// norm bounds the terms of time·Jψ together, for weights of size at most 1.
	norm float64
	// radius is indexed by state. lapse bounds what the forecast's defect and its slip add to the distance.
	radius, lapse []float64
}

// frameLink has the sum of χ·rest over the moves of a link, and a bound on their flux together.
type frameLink struct{ rest, traffic float64 }

// frame is that of a tick whose radii have closed, given the slip of each state at its end.
func (s *tick) frame(h *history, slips []float64) frame {
	fr := frame{time: s.time, radius: slices.Clone(s.radius[:s.states])}
	for state, slip := range slips {
		fr.lapse = append(fr.lapse, up(float64(s.time*s.defect[state])+slip))
	}
	fr.factors, fr.links = make([]float64, len(h.entries)), make([]frameLink, len(h.links))
	for _, m := range h.moves {
		y := s.partners(m.flow)
		rate, source := s.middle(m.partners), s.middle(m.source)
		// The rest is e(x)·(y − its middle) + (x̄ − its middle)·e(y), and the part of self.
		rest := float64(s.radius[m.source] * (y.radius + s.swing(m.partners)))
		rest += float64(s.swing(m.source) * y.radius)
		rest += float64(s.maxShare[m.source] * y.self)
		fr.factors[m.ofSource] += float64(m.sign * m.chance * rate)
		if m.partners == s.anyone {
			// Here e(y) is only the leak, which is cheaper as a part of the rest.
			rest += float64(math.Abs(source) * y.radius)
			source = 0
		} else {
			fr.factors[m.ofPartners] += float64(m.sign * m.chance * source)
		}
		// χ is rounded, and so are its products here and their sums.
		linear := float64(s.radius[m.source]*math.Abs(rate)) + float64(math.Abs(source)*y.radius)
		rest += float64(margin * linear)
		fr.norm += float64(2 * s.time * m.chance * (math.Abs(rate) + math.Abs(source)))
		fr.links[m.link].rest += up(m.chance * rest)
		fr.links[m.link].traffic += up(m.chance * s.maxShare[m.source] * (y.maxShare + y.self))
	}
	// With few states and many moves, the matrix is quicker to apply than the entries and the parts of their sets.
	if h.states <= maxMatrixStates && h.states*h.states <= 4*(len(h.moves)+h.states) {
		fr.columns, fr.factors = h.matrixOf(&fr), nil
	}
	return fr
}

func (h *history) matrixOf(fr *frame) []float64 {
	p := newPass(h)
	columns, unit := make([]float64, h.states*h.states), make([]float64, h.states)
	for state := range unit {
		unit[state] = 1
		p.linearised(fr, unit, 1, p.changes[0], columns[state*h.states:][:h.states])
		unit[state] = 0
	}
	return columns
}

// history has the frames of all ticks so far.
type history struct {
	*system
	moves   []move
	links   []link
	entries []entry
	// start has the radius of each state at time 0.
	start  []float64
	frames []frame
}

// anchor returns a radius for each of the sets at the end of the last tick. Each may fail with the tail's risk.
func (h *history) anchor(ctx context.Context, sets []int32, t tail) (radii []float64, err error) {
	one := func(_ context.Context, i int) (float64, error) { return h.radiusOf(sets[i], t), nil }
	keep := func(radius float64) error {
		radii = append(radii, radius)
		return nil
	}
	err = ordered.Map(ctx, len(sets), 0, one, keep)
	return radii, err
}

// radiusOf is Lemma J, for weights that end in 1 on a set and 0 elsewhere:
//
//	|ψ·e at the end| ≤ |ψ|·(the radii at time 0) + the drift of every tick + the noise.
func (h *history) radiusOf(number int32, t tail) float64 {
	p := newPass(h)
	for _, part := range h.sets[number] {
		for _, state := range h.statesOf(part) {
			p.terms[0][state] = 1
		}
	}
	for k := len(h.frames) - 1; k >= 0; k-- {
		p.back(&h.frames[k])
	}
	atStart := 0.0
	for state, weight := range p.terms[0] {
		atStart += float64(math.Abs(weight) * h.start[state])
	}
	return up(atStart + p.drift + t.deviation(p.squares, p.jump))
}

// pass takes weights backwards through the frames.
type pass struct {
	*history
	// terms has the coefficients of the weights in a tick, in the part v of it that is still to come.
	// The last is that of the power that they lack.
	terms [weightDegree + 2][]float64
	// changes has, for each of those that the weights have, its change along each link.
	changes [weightDegree + 1][]float64
	// pull is scratch space for linearised, by set.
	pull []float64
	// These bound, for the ticks so far: what ψ·e drifts; the mean sum of the squares
	// of the moves' changes of weight, over n; and the largest such change.
	drift, squares, jump float64
}

func newPass(h *history) *pass {
	p := &pass{history: h, pull: make([]float64, len(h.sets))}
	for i := range p.terms {
		p.terms[i] = make([]float64, h.states)
	}
	for i := range p.changes {
		p.changes[i] = make([]float64, len(h.links))
	}
	return p
}

// linearised writes the changes of the weights ψ along the links, and then scale·Jψ, where J is such that the linear part of
// the drift of ψ·e is Jψ·e.
func (p *pass) linearised(fr *frame, weights []float64, scale float64, changes, out []float64) {
	changes = changes[:len(p.links)]
	for i, l := range p.links {
		changes[i] = weights[l.second] - weights[l.first]
	}
	if fr.columns != nil {
		multiply(fr.columns, weights, scale, out)
		return
	}
	pull, factors := p.pull, fr.factors[:len(p.entries)]
	clear(pull)
	for i, e := range p.entries {
		pull[e.set] += float64(factors[i] * changes[e.link])
	}
	// A set's distance is the sum of those of its parts, which have lower numbers.
	for set := len(p.sets) - 1; set >= p.states; set-- {
		if whole := pull[set]; whole != 0 {
			for _, part := range p.parts[set] {
				pull[part] += whole
			}
		}
	}
	for state := range out {
		out[state] = scale * pull[state]
	}
}

// multiply writes scale times the sum of the columns, each times its weight. It takes four at a time, which is faster.
func multiply(columns, weights []float64, scale float64, out []float64) {
	clear(out)
	n, i := len(out), 0
	for ; i+4 <= n; i += 4 {
		a, b, c, d := columns[i*n:][:n], columns[(i+1)*n:][:n], columns[(i+2)*n:][:n], columns[(i+3)*n:][:n]
		wa, wb, wc, wd := scale*weights[i], scale*weights[i+1], scale*weights[i+2], scale*weights[i+3]
		for j := range out {
			out[j] += float64(wa*a[j]) + float64(wb*b[j]) + float64(wc*c[j]) + float64(wd*d[j])
		}
	}
	for ; i < n; i++ {
		for j, x := range columns[i*n:][:n] {
			out[j] += float64(scale * weights[i] * x)
		}
	}
}

// back takes the weights from the end of a tick to its start, and adds the tick to the sums.
// The weights are the Taylor polynomial of dψ/dv = time·Jψ, so all that is left of the
// linear part is its highest power, whose integral is terms[degree+1]·e.
func (p *pass) back(fr *frame) {
	for i := range weightDegree + 1 {
		p.linearised(fr, p.terms[i], fr.time/float64(i+1), p.changes[i], p.terms[i+1])
	}
	drift := p.alongMoves(fr)
	var largest, radii float64
	for state, radius := range fr.radius {
		var atStart, size float64 // size bounds the weight throughout the tick
		for _, term := range p.terms[:weightDegree+1] {
			atStart += term[state]
			size += math.Abs(term[state])
		}
		drift += float64(math.Abs(p.terms[weightDegree+1][state]) * radius)
		drift += float64(size * fr.lapse[state])
		if size > largest {
			largest = size
		}
		radii += radius
		p.terms[0][state] = atStart
	}
	// Because of rounding, the weights solve their equation, and are continuous, only approximately.
	rounding := float64(margin * (1 + fr.norm) * largest)
	p.drift = up(p.drift + drift + float64(rounding*radii))
}

// alongMoves adds the tick to squares and jump, and returns the drift of what is not linear.
//
// A move's change of weight is a cubic in v. So it is a mixture of its four Bernstein coefficients,
// in which each has a mean weight of ¼, and by convexity its size and its square are at most theirs.
//
// The cubic's own coefficients add up to at most 12 times the sizes of those four. So their rounding is small against the sum
// of the four, against the sum of their squares and against the largest, and the margins of those three cover it.
func (p *pass) alongMoves(fr *frame) (drift float64) {
	const third = 1.0 / 3
	links := len(fr.links)
	c0, c1, c2, c3 := p.changes[0][:links], p.changes[1][:links], p.changes[2][:links], p.changes[3][:links]
	var squares, jump float64
	for i, l := range fr.links {
		a0, a1, a2, a3 := c0[i], c1[i], c2[i], c3[i]
		b0 := math.Abs(a0)
		b1 := math.Abs(a0 + float64(third*a1))
		b2 := math.Abs(a0 + float64(third*(a1+a1+a2)))
		b3 := math.Abs(a0 + a1 + a2 + a3)
		drift += float64(l.rest * (b0 + b1 + b2 + b3))
		squares += float64(l.traffic * (float64(b0*b0) + float64(b1*b1) + float64(b2*b2) + float64(b3*b3)))
		if b0 > jump || b1 > jump || b2 > jump || b3 > jump { // a NaN may be passed over here, but it spoils the sums
			jump = max(b0, b1, b2, b3)
		}
	}
	p.jump = max(p.jump, up(jump))
	p.squares = up(p.squares + float64(squares*fr.time/4))
	return drift * fr.time / 4
}
