// Package tubework estimates the work and the memory of a tube. The search plans by these
// estimates, and verify refuses a certificate that would take too long. No claim rests on them.
package tubework

import "github.com/popbound/popbound/internal/trusted/tube"

// Work is measured in visits to one cell in a pass of an envelope. The constants were fitted to running times.
const (
	// termWork is for one flow's term of the forecast, and productWork for one term of a product of polynomials.
	termWork, productWork = 1.0, 0.5
	// guessWork is for one flow in one guess at the radii.
	guessWork = 1.5
	// moveWork is for one move in one tick of an anchor's pass.
	moveWork = 4
)

// UsualGuesses is about how many guesses at the radii a tick takes.
const UsualGuesses = 6

// Leg is the work of a leg that comes after the given number of ticks, and takes that many guesses.
func Leg(s tube.Size, leg tube.Leg, before, guesses int) float64 {
	terms := float64(leg.Degree + 1)
	forecast := float64(termWork*terms*float64(s.Flows)) + float64(productWork*terms*terms*float64(s.Products)/2)
	work := float64(forecast*float64(leg.Ticks())) + float64(guessWork*float64(s.Flows)*float64(guesses))
	if leg.Anchor == 0 {
		return work
	}
	passes := s.Classes
	if leg.Deep {
		passes = s.Followed
	}
	pass := moveWork * float64(s.Moves+s.Followed) * float64(before+leg.Ticks())
	return work + float64(pass*float64(passes))
}

// History counts the moves and states that anchors store for that many ticks. Each takes at most 48 bytes.
func History(s tube.Size, ticks int) float64 { return float64(s.Moves+s.Followed) * float64(ticks) }
