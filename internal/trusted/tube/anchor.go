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

// move is an arrow of Lemma J. It takes a node from one state to another, at the rate of a flow.
type move struct{ to, from, partners int32 }

// moves lists each move of each state once, and the flow of each.
func (w *system) moves() (all []move, flows []flow) {
	for to := range int32(w.states) {
		for _, f := range w.followed[to].in {
			for _, p := range w.sets[f.from] {
				for _, from := range w.statesOf(p) {
					all = append(all, move{to: to, from: from, partners: f.partners})
					flows = append(flows, f)
				}
			}
		}
	}
	return all, flows
}

// frame is what Lemma J keeps of a tick: the flow, linearised at the middle of the forecast's ranges.
type frame struct {
	time  float64
	moves []frameMove
	// norm bounds the terms of time·Jψ together, for weights of size at most 1.
	norm float64
	// radius is indexed by state. lapse bounds what the forecast's defect and its slip add to the distance.
	radius, lapse []float64
}

// frameMove has the numbers of a move, each multiplied by its chance χ. With x and y the shares of its source and its
// partners, and e(x) and e(y) their errors, the error of its flux is
//
//	e(x)·rate + source·e(y) + at most rest,
//
// and the flux itself is at most traffic.
type frameMove struct{ rate, source, rest, traffic float64 }

// frame is that of a tick whose radii have closed, given the slip of each state at its end.
func (s *tick) frame(h *history, slips []float64) frame {
	fr := frame{time: s.time, radius: slices.Clone(s.radius[:s.states])}
	for state, slip := range slips {
		fr.lapse = append(fr.lapse, up(float64(s.time*s.defect[state])+slip))
	}
	fr.moves = make([]frameMove, 0, len(h.moves))
	for i, m := range h.moves {
		y := s.partners(h.flows[i])
		numbers := frameMove{rate: s.middle(m.partners), source: s.middle(m.from), traffic: s.maxShare[m.from] * (y.maxShare + y.self)}
		// The rest is e(x)·(y − its middle) + (x̄ − its middle)·e(y), and the part of self.
		numbers.rest = float64(s.radius[m.from] * (y.radius + s.swing(m.partners)))
		numbers.rest += float64(s.swing(m.from) * y.radius)
		numbers.rest += float64(s.maxShare[m.from] * y.self)
		if m.partners == s.anyone {
			// Here e(y) is only the leak, which is cheaper as a part of the rest.
			numbers.rest += float64(math.Abs(numbers.source) * y.radius)
			numbers.source = 0
		}
		// χ is rounded, and so are its products here.
		linear := float64(s.radius[m.from]*math.Abs(numbers.rate)) + float64(math.Abs(numbers.source)*y.radius)
		numbers.rest += float64(margin * linear)
		chi := h.flows[i].chance
		fr.norm += float64(2 * s.time * chi * (math.Abs(numbers.rate) + math.Abs(numbers.source)))
		fr.moves = append(fr.moves, frameMove{rate: chi * numbers.rate, source: chi * numbers.source, rest: up(chi * numbers.rest), traffic: up(chi * numbers.traffic)})
	}
	return fr
}

// history has the frames of all ticks so far.
type history struct {
	*system
	// flows has the flow of each move.
	moves []move
	flows []flow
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
	return p
}

// linearised writes scale·Jψ, where J is such that the linear part of the drift of ψ·e is Jψ·e.
func (p *pass) linearised(fr *frame, weights []float64, scale float64, out []float64) {
	clear(out)
	clear(p.pull)
	pull, numbers := p.pull, fr.moves[:len(p.moves)]
	for i, m := range p.moves {
		change := float64(scale * (weights[m.to] - weights[m.from]))
		out[m.from] += float64(change * numbers[i].rate)
		pull[m.partners] += float64(change * numbers[i].source)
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
		out[state] += pull[state]
	}
}

// back takes the weights from the end of a tick to its start, and adds the tick to the sums.
// The weights are the Taylor polynomial of dψ/dv = time·Jψ, so all that is left of the
// linear part is its highest power, whose integral is terms[degree+1]·e.
func (p *pass) back(fr *frame) {
	for i := range weightDegree + 1 {
		p.linearised(fr, p.terms[i], fr.time/float64(i+1), p.terms[i+1])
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
func (p *pass) alongMoves(fr *frame) (drift float64) {
	const third = 1.0 / 3
	w0, w1, w2, w3 := p.terms[0], p.terms[1], p.terms[2], p.terms[3]
	var squares, jump float64
	for i, m := range p.moves {
		a0 := w0[m.to] - w0[m.from]
		a1 := w1[m.to] - w1[m.from]
		a2 := w2[m.to] - w2[m.from]
		a3 := w3[m.to] - w3[m.from]
		size := math.Abs(a0) + math.Abs(a1) + math.Abs(a2) + math.Abs(a3)
		rounding := float64(margin * size)
		b0 := math.Abs(a0) + rounding
		b1 := math.Abs(a0+float64(third*a1)) + rounding
		b2 := math.Abs(a0+float64(third*(a1+a1+a2))) + rounding
		b3 := math.Abs(a0+a1+a2+a3) + rounding

		numbers := &fr.moves[i]
		drift += float64(numbers.rest * (b0 + b1 + b2 + b3))
		squares += float64(numbers.traffic * (float64(b0*b0) + float64(b1*b1) + float64(b2*b2) + float64(b3*b3)))
		if size > jump { // a NaN is passed over here, but it spoils the sums
			jump = size
		}
	}
	p.jump = max(p.jump, up(jump))
	p.squares = up(p.squares + float64(squares*fr.time/4))
	return drift * fr.time / 4
}
