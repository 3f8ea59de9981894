package bounds

import (
	"iter"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds/internal/search"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/reach"
)

// effortToGoFurther is an effort above the present one at which the search gets further, or 0 if there is none.
func (e *Envelope) effortToGoFurther(present float64, modelSize func() float64) float64 {
	next := limit.NextEffort(present)
	if !e.found.MoreEffort || next == 0 {
		return 0
	}
	if !e.TooLarge {
		return next
	}
	size := modelSize()
	if size > float64(limit.EnvelopeModel.Default) {
		return 0
	}
	return max(next, math.Ceil(size/search.ModelWork))
}

// mayOvertake reports whether an envelope that gets further may improve on some lower bounds, the best first.
func (e *Envelope) mayOvertake(lower []Bound) bool {
	if len(lower) == 0 {
		return true
	}
	best := lower[0]
	switch {
	case best.Failure:
		return false
	case e.TooLarge || e.Upper != nil:
		return true
	case e.Lower == nil:
		return false
	case e.found.Spent && len(e.Legs) > 0 && len(e.Legs) == len(e.Steps):
		// A tube's work grows no faster than its length.
		return limit.EffortStep*e.Lower.Calls >= best.Value()
	case e.found.Spent:
		// The work grows with the square of the steps.
		return math.Sqrt(limit.EffortStep)*e.Lower.Calls >= best.Value()
	}
	// Finer steps gain little, so they overtake no other bound.
	return e.Lower.Calls >= best.Value()
}

// modelSize is the states times partners of an envelope. It stops counting above their limit.
func modelSize(analysis *reach.Analysis) (size float64) {
	a, maxSize := analysis.Automaton(), float64(limit.EnvelopeModel.Default)
	add := func(set iter.Seq[reach.Facts]) {
		before := size
		states, faces := 0, map[uint64]bool{}
		for f := range set {
			traits, _ := a.Traits(f.State) // the analysis has checked them
			faces[traits.Face] = true
			states++
			size = before + float64(states*len(faces))
			if size > maxSize {
				return
			}
		}
	}
	if a.Model() == automaton.Async {
		add(analysis.States())
		return size
	}
	for k := 0; k <= analysis.Depth && size <= maxSize; k++ {
		add(analysis.Set(k))
	}
	return size
}
