package workings

import "github.com/popbound/popbound/internal/trusted/tube"

// Tube sums up the legs with which an envelope starts.
type Tube struct {
	// Legs has Ticks in all, and Anchored of them end in an anchor.
	Legs, Ticks, Anchored int
	// Degree is the highest of the forecast's polynomials.
	Degree int
	// Time is the length of all legs, and Risk the sum of their risks.
	Time, Risk float64
}

// AddTube takes the envelope's legs, and its risks up to each step.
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
