package check

import (
	"iter"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/bounds"
	"github.com/popbound/popbound/internal/search"
	"github.com/popbound/popbound/internal/work/limit"
	"github.com/popbound/popbound/reach"
)

// effortStep is the factor by which a hint raises the effort.
const effortStep = 10

// nextEffort is the effort to try after this one, or 0 if the flag goes no higher.
// It is at least the default, as some work is allowed however low the effort.
func nextEffort(effort float64) float64 {
	most := float64(limit.Effort.Default)
	if effort >= most {
		return 0
	}
	return min(max(effortStep*effort, 1), most)
}

// effortFor is an effort at which an envelope gets further, or 0 if there is none.
func (j *job) effortFor(e *search.Result, analysis *reach.Analysis) float64 {
	next := nextEffort(j.Flags.Effort)
	if !e.MoreEffort || next == 0 {
		return 0
	}
	if e.Model != nil {
		return next
	}
	size := modelSize(analysis)
	if size > float64(limit.EnvelopeModel.Default) {
		return 0
	}
	return max(next, math.Ceil(size/search.ModelWork))
}

// mayImprove reports whether an envelope that gets further may improve on best, which may be nil.
func mayImprove(e *search.Result, best *bounds.Bound) bool {
	switch {
	case best != nil && best.Failure:
		return false
	case best == nil || e.Model == nil || e.Upper != nil:
		return true
	case e.Lower == nil:
		return false
	case e.Spent:
		// The work grows with the square of the steps.
		return math.Sqrt(effortStep)*e.Lower.Calls >= best.Value()
	}
	// Finer steps gain little, so they overtake no other bound.
	return e.Lower.Calls >= best.Value()
}

// modelSize is the states times partners of an envelope. It stops counting above their limit.
func modelSize(analysis *reach.Analysis) (size float64) {
	a, most := analysis.Automaton(), float64(limit.EnvelopeModel.Default)
	add := func(set iter.Seq[reach.Facts]) {
		before, states, faces := size, 0, map[uint64]bool{}
		for f := range set {
			traits, _ := a.Traits(f.State) // the analysis has checked them
			faces[traits.Face] = true
			states++
			size = before + float64(states*len(faces))
			if size > most {
				return
			}
		}
	}
	if a.Model() == automaton.Async {
		add(analysis.States())
		return size
	}
	for k := 0; k <= analysis.Depth && size <= most; k++ {
		add(analysis.Set(k))
	}
	return size
}
