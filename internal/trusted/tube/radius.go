package tube

// A radius of a set bounds the distance between its share in the run and in the forecast.

// spread gives every set a radius, from those of the followed sets. Three facts are used:
//
//   - a union is off by no more than its parts together;
//   - a part of a class is off by no more than the class and the rest of the class together;
//   - a set is off by no more than its complement and the leak together.
func (w *system) spread(followed []float64, leak float64, radii []float64) {
	classes := make([]classRadius, len(w.members))
	all := 0.0
	for class, states := range w.members {
		ofStates := sumAt(followed, states)
		classes[class] = classRadius{whole: min(followed[w.classSet[class]], ofStates), ofStates: ofStates}
		all += classes[class].whole
	}
	for number := range w.sets {
		var inside, outside, touched float64
		for _, p := range w.sets[number] {
			in, out := classes[p.class].divide(followed, p)
			inside += in
			outside += out
			touched += classes[p.class].whole
		}
		complement := outside + excess(all, touched)
		radii[number] = up(min(inside, complement+leak))
	}
}

// classRadius has the radius of a class, and the sum of those of its states.
type classRadius struct{ whole, ofStates float64 }

// divide gives a radius to a piece of the class, and one to the rest of the class.
func (c classRadius) divide(followed []float64, p piece) (inside, outside float64) {
	if p.states == nil {
		return c.whole, 0
	}
	inside = sumAt(followed, p.states)
	outside = excess(c.ofStates, inside)
	return min(inside, c.whole+outside), min(outside, c.whole+inside)
}

func sumAt(values []float64, places []int32) (sum float64) {
	for _, i := range places {
		sum += values[i]
	}
	return sum
}
