package tube

// This file tells a search how the tube stands, and what its legs cost. No proof rests on it.

// Radius is that of a class at the end of the last leg.
func (t *Tube) Radius(class int) float64 { return t.radii[t.classSet[class]] }

// Roughness is the largest part of a state's radius that the forecast's defect adds in a unit
// of time, in the last step. It counts a radius as at least one node.
func (t *Tube) Roughness() (most float64) {
	for state, defect := range t.step.defect {
		most = max(most, defect/(t.radii[state]+1/t.nodes))
	}
	return most
}

// Guesses is the number of times that Lemma G has been applied to all sets.
func (t *Tube) Guesses() int { return t.step.guesses }

// Size says how large the network of a tube is.
type Size struct {
	// Followed counts the sets that have a radius of their own, and Classes those that every anchor has.
	Followed, Classes int
	// Flows is the work of going once through all flows and sets. Products counts the
	// flows of states that need a product of polynomials, and Moves all single moves.
	Flows, Products, Moves int
}

// Size is the same at all times.
func (t *Tube) Size() Size {
	size := Size{Followed: len(t.followed), Classes: len(t.classSet), Moves: t.countMoves()}
	for _, crossings := range t.followed {
		size.Flows += len(crossings.in) + len(crossings.out)
	}
	for _, parts := range t.parts {
		size.Flows += 1 + len(parts)
	}
	for _, crossings := range t.followed[:t.states] {
		size.Products += t.products(crossings.in) + t.products(crossings.out)
	}
	return size
}

func (t *Tube) products(flows []flow) (count int) {
	for _, f := range flows {
		if f.partners != t.anyone {
			count++
		}
	}
	return count
}

// The work is counted in the cells of an envelope's pass. These are the measured costs, in cells.
const (
	// A flow's term of the forecast takes termWork, and each part of a product productWork.
	termWork, productWork = 1.0, 0.5
	guessWork             = 1.5
	// moveWork is for a move in one frame of an anchor's pass.
	moveWork = 4
)

// UsualGuesses is about how many a step takes.
const UsualGuesses = 6

// LegWork is that of a leg that follows so many steps, and takes so many guesses.
func (s Size) LegWork(leg Leg, before, guesses int) float64 {
	terms := float64(leg.Degree + 1)
	forecast := float64(termWork*terms*float64(s.Flows)) + float64(productWork*terms*terms*float64(s.Products)/2)
	work := float64(forecast*float64(leg.Steps())) + float64(guessWork*float64(s.Flows)*float64(guesses))
	if leg.Anchor == 0 {
		return work
	}
	passes := s.Classes
	if leg.Deep {
		passes = s.Followed
	}
	pass := moveWork * float64(s.Moves+s.Followed) * float64(before+leg.Steps())
	return work + float64(pass*float64(passes))
}

// History is the moves and states that anchors keep of so many steps. Each takes at most 32 bytes.
func (s Size) History(steps int) float64 { return float64(s.Moves+s.Followed) * float64(steps) }
