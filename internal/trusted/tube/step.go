package tube

import (
	"errors"

	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/work/ordered"
)

// ErrOpen says that no radii were found that prove themselves. Shorter steps may have some.
var ErrOpen = errors.New("its radii do not close")

const (
	// mostGuesses bounds the work of a step. A guess carries a change one move further.
	mostGuesses = 200
	// allowance is what a guess adds to the last result, so that the next can fall below it.
	allowance = 1 + 0x1p-9
)

// step is the tube during one step.
type step struct {
	*forecast
	time float64
	tail tail

	// These are by set, and hold throughout the step until the tube is first broken.
	radius []float64
	// least and most bound the set's share in the run.
	least, most []float64
	// self bounds what it does to that share that a node is not its own partner.
	self []float64

	// These are by followed set. guess is the radius that the step is to prove. From
	// it, Lemma G gives the radii peak throughout the step, and end at its end.
	guess, peak, end []float64
	// defects bound the forecast's defect, and risks the chance that the noise passes its bound.
	defects, risks []float64

	// guesses counts those of all steps so far. It bears on effort, and on no proof.
	guesses int
}

func newStep(f *forecast) *step {
	bySet := func() []float64 { return make([]float64, len(f.sets)) }
	byFollowed := func() []float64 { return make([]float64, len(f.followed)) }
	return &step{
		forecast: f,
		radius:   bySet(), least: bySet(), most: bySet(), self: bySet(),
		guess: byFollowed(), peak: byFollowed(), end: byFollowed(), defects: byFollowed(), risks: byFollowed(),
	}
}

// close finds radii that hold throughout the step, given those at its start, and returns their risk.
//
// If the guess is first broken within the step, it holds until then. So Lemma G applies up to
// that moment, and bounds each distance by its peak. If every peak is below the guess, that cannot be.
func (s *step) close(start []float64) (risk float64, err error) {
	copy(s.guess, start)
	s.ofFollowed(s.defect, s.defects)
	for range mostGuesses {
		s.assume(s.guess)
		s.guesses++
		ordered.Each(len(s.followed), func(set int) { s.carry(int32(set), start[set]) })
		closed := true
		for set, peak := range s.peak {
			if !(peak < s.guess[set]) {
				closed = false
			}
		}
		if closed {
			for _, ofSet := range s.risks {
				risk += ofSet
			}
			return up(risk), nil
		}
		for set, peak := range s.peak {
			s.guess[set] = max(s.guess[set], allowance*peak)
			if !(s.guess[set] < vast) {
				return 0, ErrOpen
			}
		}
	}
	return 0, ErrOpen
}

// ofFollowed extends a bound for each state to the followed sets, by adding up.
func (w *network) ofFollowed(byState, bySet []float64) {
	copy(bySet, byState)
	for set := w.states; set < len(w.followed); set++ {
		bySet[set] = up(sumAt(byState, w.parts[set]))
	}
}

// assume draws from the radii of the followed sets what they say of every set.
func (s *step) assume(followed []float64) {
	s.spread(followed, s.leak, s.radius)
	oneNode := down(1 / s.tail.nodes)
	// A node's partner is one of the n − 1 others, which moves a share by at most 1/(n − 1).
	oneOther := up(1 / (s.tail.nodes - 1))
	for set, radius := range s.radius {
		s.least[set] = max(down(s.low[set]-radius), 0)
		s.most[set] = min(up(s.high[set]+radius), 1)
		s.self[set] = oneOther
		if s.most[set] < oneNode {
			// There is no part of a node. So the set is empty, and off by just its forecast.
			s.most[set] = 0
			s.self[set] = 0
			s.radius[set] = min(radius, s.size(int32(set)))
		}
	}
}

// partners is what the radii say of the partners of a flow.
type partners struct{ least, most, radius, self float64 }

func (s *step) partners(f flow) partners {
	if f.partners == s.anyone {
		return partners{least: 1, most: 1, radius: s.leak} // whoever the node is
	}
	return partners{least: s.least[f.partners], most: s.most[f.partners], radius: s.radius[f.partners], self: s.self[f.partners]}
}

// balance is what the flows of a followed set do to its distance e from the forecast:
//
//	de = (u − q·e)·dt + noise,    with |u| ≤ push, and slowest ≤ q ≤ fastest.
//
// Nodes cross its border at a rate of at most n·traffic.
type balance struct{ push, slowest, fastest, traffic float64 }

// add takes in a flow. With x and y the shares of its sources and partners, and x̄ and ȳ their
// forecasts, it is off by the chance times
//
//	(x − x̄)·y + x̄·(y − ȳ) + at most x·self.
//
// If drains is set, the flow takes from the whole set, and then its first term is part of −q·e.
func (b *balance) add(s *step, f flow, drains bool) {
	y := s.partners(f)
	push := float64(s.size(f.from)*y.radius) + float64(s.most[f.from]*y.self)
	if drains {
		b.slowest += float64(f.chance * y.least)
		b.fastest += float64(f.chance * y.most)
	} else {
		push += float64(s.radius[f.from] * y.most)
	}
	b.push += float64(f.chance * push)
	b.traffic += float64(f.chance * s.most[f.from] * (y.most + y.self))
}

func (s *step) balanceOf(set int32) balance {
	flows := balance{push: s.defects[set]}
	for _, f := range s.followed[set].in {
		flows.add(s, f, false)
	}
	for _, f := range s.followed[set].out {
		flows.add(s, f, f.from == set)
	}
	return flows
}

// carry is Lemma G for one followed set whose radius is b at the start. With ε the bound on its noise,
//
//	|e(t)| ≤ b·e^(−slowest·t) + push·(1 − e^(−slowest·t))/slowest + ε·(1 + min(1, fastest·time)).
//
// That is monotone in t, so it is largest at one end.
func (s *step) carry(set int32, b float64) {
	flows := s.balanceOf(set)
	noise, risk := s.tail.ofSet(up(flows.traffic * s.time))
	noise = float64(noise * (1 + min(1, float64(flows.fastest*s.time))))

	kept, gathered := 1.0, s.time
	if slowest := down(flows.slowest); slowest > 0 {
		lost := -portable.Expm1(-slowest * s.time)
		kept = excess(1, lost)
		gathered = lost / slowest
	}
	atEnd := float64(b*kept) + float64(flows.push*gathered)
	s.end[set] = up(atEnd + noise)
	s.peak[set] = up(max(b, atEnd) + noise)
	s.risks[set] = risk
}
