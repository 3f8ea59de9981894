package fluid

import (
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/lazy"
)

// shake adds the noise of a time h to the large counts. Each edge gets a kick with
// its Poisson variance, and a call that changes both nodes kicks both, so that
// what the rules conserve is kept.
func (e *flow) shake(h float64) {
	quiet := 1e12 // from this flow on, the noise is far below the scheme's error
	if math.Abs(e.Nodes[0]-e.Nodes[1]) < 1e-4*e.n {
		quiet = math.Inf(1) // but it may be what breaks a near tie
	}
	e.take(e, e.x, true)
	for _, s := range e.large {
		for i := e.first[s]; i < e.first[s+1]; i++ {
			ed := e.edges[i]
			moving := e.x[s] * e.rateNow[ed.rate]
			if !(moving > 1e-3 && moving < quiet && e.isLarge[ed.to]) {
				continue
			}
			// 0 or ±√3 has the first five moments of a normal law.
			kick := [6]float64{1, -1}[e.Rand.Below(6)]
			if kick == 0 {
				continue
			}
			kick = float64(kick * math.Sqrt(3*h*moving))
			from, to := e.partnerMove(s, i)
			if from != to && !e.answersFor(s, i, moving, from, to) {
				continue
			}
			if size := math.Abs(kick); from != to && e.isLarge[to] && min(e.x[s], e.x[ed.to], e.x[from], e.x[to]) > 2*size {
				e.x[from], e.x[to] = e.x[from]-kick, e.x[to]+kick
			} else if from != to || min(e.x[s], e.x[ed.to]) <= size {
				continue
			}
			e.x[s] -= kick
			e.x[ed.to] += kick
		}
	}
}

// answersFor says whether edge i of s, and not its partner's edge, carries the noise of a
// call that changes both. The one with less flow does, so that a kick is not too large for either.
func (e *flow) answersFor(s lazy.ID, i int32, moving float64, from, to lazy.ID) bool {
	others := e.edges[e.called[from]:e.first[from+1]]
	if i >= e.called[s] {
		others = e.edges[e.first[from]:e.called[from]]
	}
	for _, ed := range others {
		if other := float64(e.x[from] * e.rateNow[ed.rate]); ed.to == to {
			// Edges of like flow go by their side, as kicks may reorder them meanwhile.
			return moving < other/2 || moving <= 2*other && i < e.called[s]
		}
	}
	return true
}

// partnerMove draws what happens to the large partner when a node takes edge i of s. An idle step has none.
func (e *flow) partnerMove(s lazy.ID, i int32) (from, to lazy.ID) {
	side := automaton.Responder
	if i < e.called[s] {
		if side = automaton.Caller; !e.states[s].Initiates {
			return s, s
		}
	}
	from = e.partner(e, e.edges[i].rate)
	own, other := e.states[s].State, e.states[from].State
	if side == automaton.Caller && e.called[from] == e.first[from+1] {
		return from, from
	}
	tosses, chosen, sum := e.stepper.Tosses(own, side, other), uint64(0), 0.0
	for _, t := range tosses {
		if len(tosses) > 1 && e.after(s, side, from, t.ID) != e.edges[i].to {
			continue
		}
		if sum += t.Chance; sum == t.Chance || e.Rand.Float()*sum < t.Chance {
			chosen = t.ID
		}
	}
	return from, e.after(from, 1-side, s, chosen)
}
