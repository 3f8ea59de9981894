package workings

import "github.com/popbound/popbound/internal/trusted/tube"

// Tube sums up the legs with which an envelope starts.
type Tube struct {
	// Legs is the number of legs, Ticks their total number of ticks, and Anchored the number that end in an anchor.
	Legs, Ticks, Anchored int
	// Degree is the highest degree of the forecast's polynomials.
	Degree int
	// Time is the length of all legs, and Risk the sum of their risks.
	Time, Risk float64
}

// AddTube sums up the envelope's legs. risks[k] is the total risk of its first k steps.
func (e *Envelope) AddTube(legs []tube.Leg, risks []float64) {
	t := &Tube{Legs: len(legs), Risk: risks[len(legs)]}
	for _, leg := range legs {
		t.Ticks += leg.Ticks()
		t.Time += leg.Time
		t.Degree = max(t.Degree, leg.Degree)
		if leg.Anchor > 0 {
			t.Anchored++
		}
	}
	e.Tube = t
}
