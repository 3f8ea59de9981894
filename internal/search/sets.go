package search

import (
	"cmp"
	"slices"

	"github.com/popbound/popbound/internal/trusted/envelope"
)

// shrink removes from a set every state that partners of the marked classes can lead out of it.
func shrink(m *envelope.Model, set envelope.Set, partners func(l *envelope.Layer) []bool) envelope.Set {
	for changed := true; changed; {
		changed = false
		for _, l := range slices.Backward(m.Layers) {
			classes := partners(l)
			for s := len(l.States) - 1; s >= 0; s-- {
				if set[l.Index][s] {
					m.Moves(l, s, classes, func(to int32) {
						if !set[l.Next.Index][to] {
							set[l.Index][s], changed = false, true
						}
					})
				}
			}
		}
	}
	return set
}

// stuckStates are never right again, whatever they meet.
func stuckStates(m *envelope.Model, majority int) envelope.Set {
	return shrink(m, m.Wrong(majority), func(l *envelope.Layer) []bool { return slices.Repeat([]bool{true}, len(l.Examples)) })
}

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

// restingSets finds a large set of right states that is closed among itself, and within it
// the core that the forecast ends in. Both are nil if the forecast ends in no such set.
func (p *prover) restingSets() (right, core envelope.Set) {
	f := p.forecast
	byShare := make([]int32, len(f.last))
	for s := range byShare {
		byShare[s] = int32(s)
	}
	slices.SortStableFunc(byShare, func(a, b int32) int { return cmp.Compare(f.last[b], f.last[a]) })
	allRight := func() envelope.Set {
		return p.NewSet(func(l *envelope.Layer, s int) bool { return !p.wrong[l.Index][s] })
	}
	// Take the fullest states, as long as they lead to no wrong one.
	for tries, left := 0, 1.0; len(byShare) > 0 && left > 1e-3 && tries < 16; byShare = byShare[1:] {
		s := byShare[0]
		if left -= f.last[s]; core == nil || !core[f.layer.Index][s] {
			seeds := []int32{s}
			if tries++; core != nil {
				seeds = append(seeds, members(f.layer, core)...)
			}
			if larger := p.Closure(f.layer, seeds, false); within(larger, allRight()) {
				core = larger
			}
		}
	}
	if core == nil {
		return nil, nil
	}
	// Among partners of every class that has a right state, if that keeps the core.
	right = allRight()
	if shrink(p.Model, right, func(l *envelope.Layer) []bool { return classesOf(l, right) }); within(core, right) {
		return right, core
	}
	right = allRight()
	for _, l := range p.Layers {
		classes := classesOf(l, core)
		for s := range l.States {
			right[l.Index][s] = right[l.Index][s] && classes[l.Class[s]]
		}
	}
	return shrink(p.Model, right, func(l *envelope.Layer) []bool { return classesOf(l, core) }), core
}

// influence orders the classes of an async model by how far they push a partner towards the
// right states. Where rules average, ranges in this order lose far less than those of single classes.
func influence(m *envelope.Model, wrong envelope.Set) []int32 {
	l := m.Layers[0]
	worth, push := make([]float64, len(l.States)+len(l.Mixes)), make([]float64, len(l.Examples))
	for s, is := range wrong[0] {
		if !is {
			worth[s] = 1
		}
	}
	for range 4 {
		for i, mix := range l.Mixes {
			worth[len(l.States)+i] = 0
			for _, r := range mix {
				worth[len(l.States)+i] += float64(r.Chance * worth[r.To])
			}
		}
		clear(push)
		for _, r := range slices.Concat(l.Own, l.Called) {
			for class, cell := range l.Splits[r.Split].Cell {
				push[class] += worth[r.To[cell]]
			}
		}
		for s, class := range l.Class {
			worth[s] = push[class] - slices.Min(push)
		}
	}
	order := make([]int32, len(push))
	for class := range order {
		order[class] = int32(class)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(push[a], push[b]) })
	return order
}
