package search

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
)

// classesOf marks the classes of a layer that have a state in the set.
func classesOf(l *envelope.Layer, set envelope.Set) []bool {
	classes := make([]bool, len(l.Examples))
	for s, in := range set[l.Index] {
		classes[l.Class[s]] = classes[l.Class[s]] || in
	}
	return classes
}

func within(inner, outer envelope.Set) bool {
	return slices.EqualFunc(inner, outer, func(a, b []bool) bool {
		return slices.EqualFunc(a, b, func(x, y bool) bool { return y || !x })
	})
}

func isEmpty(set envelope.Set) bool {
	return !slices.ContainsFunc(set, func(layer []bool) bool { return slices.Contains(layer, true) })
}

// members lists the states of a layer that are in the set.
func members(l *envelope.Layer, set envelope.Set) (states []int32) {
	for s, in := range set[l.Index] {
		if in {
			states = append(states, int32(s))
		}
	}
	return states
}

func (p *prover) names(l *envelope.Layer, set envelope.Set) (names []string) {
	for _, s := range members(l, set) {
		names = append(names, p.Automaton.Name(l.States[s].State))
	}
	return names
}

// rightStates is a new set of all states that are not wrong for the leading bit.
func (p *prover) rightStates() envelope.Set {
	wrong := p.leading().now.Full
	return p.NewSet(func(l *envelope.Layer, s int) bool { return !wrong[l.Index][s] })
}

// restingSets finds a large set of right states that is closed among itself, and within it
// the core that the forecast ends in. Both are nil if the forecast ends in no such set.
func (p *prover) restingSets() (right, core envelope.Set) {
	core = p.restingCore()
	if core == nil {
		return nil, nil
	}
	// Among partners of every class that has a right state, if that keeps the core.
	right = p.rightStates()
	p.Shrink(right, func(l *envelope.Layer) []bool { return classesOf(l, right) })
	if within(core, right) {
		return right, core
	}
	// Otherwise only among the classes of the core.
	coreClasses := func(l *envelope.Layer) []bool { return classesOf(l, core) }
	right = p.rightStates()
	for _, l := range p.Layers {
		classes := coreClasses(l)
		for s := range l.States {
			right[l.Index][s] = right[l.Index][s] && classes[l.Class[s]]
		}
	}
	return p.Shrink(right, coreClasses), core
}

// restingCore returns the closure of the most populated states at the forecast's end, omitting any that lead to a wrong state.
// It may be nil.
func (p *prover) restingCore() (core envelope.Set) {
	const (
		// The bulk need not hold the last few nodes, which Lemma U counts one by one.
		shareLeftOut = 1e-3
		// Each try takes a closure.
		maxTries = 16
	)
	f := p.forecast
	right := p.rightStates()
	fullestFirst := sortedIndices(len(f.last), func(a, b int32) int { return cmp.Compare(f.last[b], f.last[a]) })
	tries, shareLeft := 0, 1.0
	for _, s := range fullestFirst {
		if shareLeft <= shareLeftOut || tries == maxTries {
			break
		}
		shareLeft -= f.last[s]
		seeds := []int32{s}
		if core != nil {
			if core[f.layer.Index][s] {
				continue
			}
			seeds = append(seeds, members(f.layer, core)...)
		}
		tries++
		if larger := p.Closure(f.layer, seeds, false); within(larger, right) {
			core = larger
		}
	}
	return core
}

// byInfluence orders the classes of an async model by how far they push a partner towards the
// right states. Where rules average, ranges in this order lose far less than those of single classes.
func byInfluence(m *envelope.Model, wrong envelope.Set) []int32 {
	// At first a state is worth 1 if it is right, and from then on as much as its class pushes.
	// A few rounds of that tell apart the classes that have the same belief.
	const rounds = 4
	l := m.Layers[0]
	worth := make([]float64, len(l.States))
	for s, isWrong := range wrong[0] {
		if !isWrong {
			worth[s] = 1
		}
	}
	var push []float64
	for range rounds {
		push = pushes(l, worth)
		smallest := slices.Min(push)
		for s, class := range l.Class {
			worth[s] = push[class] - smallest
		}
	}
	return sortedIndices(len(push), func(a, b int32) int { return cmp.Compare(push[a], push[b]) })
}

// pushes sums, for a partner of each class, the worth of what every state becomes on meeting it.
func pushes(l *envelope.Layer, stateWorth []float64) []float64 {
	worth := slices.Clone(stateWorth)
	for _, mix := range l.Mixes {
		mean := 0.0
		for _, result := range mix {
			mean += float64(result.Chance * stateWorth[result.To])
		}
		worth = append(worth, mean)
	}
	push := make([]float64, len(l.Examples))
	for _, row := range slices.Concat(l.Own, l.Called) {
		for class, cell := range l.Splits[row.Split].Cell {
			push[class] += worth[row.To[cell]]
		}
	}
	return push
}

// sortedIndices is 0 … n−1, sorted stably.
func sortedIndices(n int, compare func(a, b int32) int) []int32 {
	indices := make([]int32, n)
	for i := range indices {
		indices[i] = int32(i)
	}
	slices.SortStableFunc(indices, compare)
	return indices
}
