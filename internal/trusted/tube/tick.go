package tube

import (
	"errors"

	"github.com/popbound/popbound/internal/trusted/portable"
	"github.com/popbound/popbound/internal/work/ordered"
)

// ErrOpen means that no radii were found that meet the condition of Lemma G. There may be some for shorter ticks.
var ErrOpen = errors.New("its radii do not close")

const (
	// MaxGuesses bounds the work of a tick. A guess carries a change one move further.
	MaxGuesses = 200
	// allowance is the factor by which a guess exceeds the last peak, so that the next peak can fall below it.
	allowance = 1 + 0x1p-9
)

// tick is the tube during one tick.
type tick struct {
	*forecast
	time float64
	tail tail

	// These are indexed by set, and hold throughout the tick until the tube is first broken.
	radius []float64
	// minShare and maxShare are x⁻ and x⁺ of Lemma I, the bounds on the set's share in the run.
	minShare, maxShare []float64
	// self is s_P of Definition 8. It bounds the change in that share that comes from a node not being its own partner.
	self []float64

	// These are indexed by followed set. guess is the radius that the tick is to prove. From
	// it, Lemma G gives the radii peak throughout the tick, and end at its end.
	guess, peak, end []float64
	// defects bound the forecast's defect, and risks the chance that the noise passes its bound.
	defects, risks []float64

	// guesses counts those of all ticks so far. It bears on effort, and on no proof.
	guesses int
}

func newTick(f *forecast) *tick {
	bySet := func() []float64 { return make([]float64, len(f.sets)) }
	byFollowed := func() []float64 { return make([]float64, len(f.followed)) }
	return &tick{
		forecast: f,
		radius:   bySet(), minShare: bySet(), maxShare: bySet(), self: bySet(),
		guess: byFollowed(), peak: byFollowed(), end: byFollowed(), defects: byFollowed(), risks: byFollowed(),
	}
}

// closeRadii finds radii that hold throughout the tick, given those at its start, and returns their risk.
//
// If the guess is first broken within the tick, it holds until then. So Lemma G applies up to
// that moment, and bounds each distance by its peak. If every peak is below the guess, that cannot be.
func (s *tick) closeRadii(start []float64) (risk float64, err error) {
	copy(s.guess, start)
	s.ofFollowed(s.defect, s.defects)
	for range MaxGuesses {
		s.assume(s.guess)
		s.guesses++
		ordered.Each(len(s.followed), func(set int) { s.propagate(int32(set), start[set]) })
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
func (w *system) ofFollowed(byState, bySet []float64) {
	copy(bySet, byState)
	for set := w.states; set < len(w.followed); set++ {
		bySet[set] = up(sumAt(byState, w.parts[set]))
	}
}

// assume derives the radii and the bounds of every set from the radii of the followed sets (Lemma I).
func (s *tick) assume(followed []float64) {
	s.spread(followed, s.leak, s.radius)
	oneNode := down(1 / s.tail.nodes)
	// A node's partner is one of the n − 1 others, which moves a share by at most 1/(n − 1).
	oneOther := up(1 / (s.tail.nodes - 1))
	for set, radius := range s.radius {
		s.minShare[set] = max(down(s.low[set]-radius), 0)
		s.maxShare[set] = min(up(s.high[set]+radius), 1)
		s.self[set] = oneOther
		if s.maxShare[set] < oneNode {
			// The share is less than one node. So the set is empty, and its error is just its forecast.
			s.maxShare[set] = 0
			s.self[set] = 0
			s.radius[set] = min(radius, s.size(int32(set)))
		}
	}
}

// partners is what the radii say of the partners of a flow.
type partners struct{ minShare, maxShare, radius, self float64 }

func (s *tick) partners(f flow) partners {
	if f.partners == s.anyone {
		return partners{minShare: 1, maxShare: 1, radius: s.leak} // whoever the node is
	}
	return partners{minShare: s.minShare[f.partners], maxShare: s.maxShare[f.partners], radius: s.radius[f.partners], self: s.self[f.partners]}
}

// balance is what the flows of a followed set do to its distance e from the forecast:
//
//	de = (u − q·e)·dt + noise,    with |u| ≤ push, and minDrain ≤ q ≤ maxDrain.
//
// Nodes cross its border at a rate of at most n·traffic.
type balance struct{ push, minDrain, maxDrain, traffic float64 }

// add accounts for one flow. With x and y the shares of its sources and partners, and x̄ and ȳ their forecasts, its error is χ
// times
//
//	(x − x̄)·y + x̄·(y − ȳ) + at most x·self.
//
// If drains is set, the flow takes from the whole set, and then its first term is part of −q·e.
func (b *balance) add(s *tick, f flow, drains bool) {
	y := s.partners(f)
	push := float64(s.size(f.from)*y.radius) + float64(s.maxShare[f.from]*y.self)
	if drains {
		b.minDrain += float64(f.chance * y.minShare)
		b.maxDrain += float64(f.chance * y.maxShare)
	} else {
		push += float64(s.radius[f.from] * y.maxShare)
	}
	b.push += float64(f.chance * push)
	b.traffic += float64(f.chance * s.maxShare[f.from] * (y.maxShare + y.self))
}

func (s *tick) balanceOf(set int32) balance {
	flows := balance{push: s.defects[set]}
	for _, f := range s.followed[set].in {
		flows.add(s, f, false)
	}
	for _, f := range s.followed[set].out {
		flows.add(s, f, f.from == set)
	}
	return flows
}

// propagate is Lemma G for one followed set whose radius is b at the start. With M⁺_g the bound on its noise,
//
//	|e(t)| ≤ b·e^(−minDrain·t) + push·(1 − e^(−minDrain·t))/minDrain + M⁺_g·(1 + min(1, maxDrain·time)).
//
// That is monotone in t, so it is largest at one end.
func (s *tick) propagate(set int32, b float64) {
	flows := s.balanceOf(set)
	noise, risk := s.tail.ofSet(up(flows.traffic * s.time))
	noise = float64(noise * (1 + min(1, float64(flows.maxDrain*s.time))))

	kept, gathered := 1.0, s.time
	if minDrain := down(flows.minDrain); minDrain > 0 {
		lost := -portable.Expm1(-minDrain * s.time)
		kept = excess(1, lost)
		gathered = lost / minDrain
	}
	atEnd := float64(b*kept) + float64(flows.push*gathered)
	s.end[set] = up(atEnd + noise)
	s.peak[set] = up(max(b, atEnd) + noise)
	s.risks[set] = risk
}
