package tube

import "slices"

// Size counts the parts of a tube's reaction system.
type Size struct {
	// Followed counts the sets that have a radius of their own. Classes counts those that every anchor covers.
	Followed, Classes int
	// Flows counts the flows, the sets and the parts of the sets, which one guess at the radii visits.
	Flows int
	// Products counts the flows of single states that need a product of polynomials. Moves counts the single moves.
	Products, Moves int
}

// Size does not change as the tube is extended.
func (t *Tube) Size() Size {
	size := Size{Followed: len(t.followed), Classes: len(t.classSet), Flows: t.countFlows(), Moves: t.countMoves()}
	for _, parts := range t.parts {
		size.Flows += 1 + len(parts)
	}
	for _, crossings := range t.followed[:t.states] {
		for _, f := range slices.Concat(crossings.in, crossings.out) {
			if f.partners != t.anyone {
				size.Products++
			}
		}
	}
	return size
}

func (w *system) countFlows() (flows int) {
	for _, crossings := range w.followed {
		flows += len(crossings.in) + len(crossings.out)
	}
	return flows
}

// countMoves counts each move of each state once.
func (w *system) countMoves() (moves int) {
	for _, crossings := range w.followed[:w.states] {
		for _, f := range crossings.in {
			for _, p := range w.sets[f.from] {
				moves += len(w.statesOf(p))
			}
		}
	}
	return moves
}
