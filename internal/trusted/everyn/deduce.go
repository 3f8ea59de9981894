package everyn

import "slices"

// deduce draws the conclusions that need no evidence, until there are no more or the branch is closed.
// They are Lemma D in docs/proofs.md. Facts only grow, so it ends.
func (f *Facts) deduce() {
	inputs := f.inputStates()
	for {
		before := f.Clone()
		f.barByResults()
		if culprit, clash := f.separatePairs(); clash {
			f.closeBy(Clash, culprit)
			return
		}
		f.ruleOutStates(inputs)
		f.close(inputs)
		if f.Closed != Open || f.knowsNoMoreThan(before) {
			return
		}
	}
}

// inputStates marks the states that every input of the case has. No input has another.
func (f *Facts) inputStates() []bool {
	smallest, _ := f.Inputs(f.Case)
	inputs := make([]bool, len(f.Names))
	for bit, nodes := range smallest {
		if nodes > 0 {
			inputs[f.Start[bit]] = true
		}
	}
	for _, extra := range f.Extras {
		inputs[extra.State] = true
	}
	return inputs
}

// barByResults bars each move whose result is barred, since no move leaves the class.
func (f *Facts) barByResults() {
	for _, m := range f.Moves {
		if f.Barred(m.To) {
			f.bar(m)
		}
	}
}

// separatePairs applies the barred pairs to C: if it has one state of a pair, it lacks the other.
// It stops at a pair of which C has both.
func (f *Facts) separatePairs() (culprit int32, clash bool) {
	for i, pair := range f.pairs {
		if !f.apart[i+1] {
			continue
		}
		p, q := pair[0], pair[1]
		switch {
		case p == q:
			f.Max[p] = min(f.Max[p], 1)
		case f.Min[p] > 0 && f.Min[q] > 0:
			return p, true
		case f.Min[p] > 0:
			f.Max[q] = 0
		case f.Min[q] > 0:
			f.Max[p] = 0
		}
	}
	return 0, false
}

// ruleOutStates finds the siphons and traps. Each configuration of the class comes from C and leads
// to C, by live moves. Each configuration of the run comes from the input and leads to C, by used moves.
func (f *Facts) ruleOutStates(inputs []bool) {
	mayBeInC := make([]bool, len(f.Names))
	for p, ceiling := range f.Max {
		mayBeInC[p] = ceiling > 0
	}
	classFromC := f.spread(mayBeInC, f.Live, forwards)
	classToC := f.spread(mayBeInC, f.Live, backwards)
	runFromInput := f.spread(inputs, f.Used, forwards)
	runToC := f.spread(mayBeInC, f.Used, backwards)
	for p := range f.Names {
		if !runFromInput[p] || !runToC[p] {
			f.Never[p] = true
		}
		if f.Never[p] || !classFromC[p] || !classToC[p] {
			f.Gone[p] = true
		}
		if f.Gone[p] {
			f.Max[p] = 0
		}
	}
}

// direction is the way in which spread follows a move.
type direction bool

const (
	forwards  direction = false
	backwards direction = true
)

// spread adds to a set the results of each allowed move whose nodes are all in it or, backwards, the reverse.
// So if a configuration has only states of the set, all that such moves lead to, or come from, have only those of the result.
func (f *Facts) spread(set []bool, allowed func(Move) bool, way direction) []bool {
	set = slices.Clone(set)
	for changed := true; changed; {
		changed = false
		for _, m := range f.Moves {
			from, to := m.From, m.To
			if way == backwards {
				from, to = to, from
			}
			if allIn(set, from) && !allIn(set, to) && allowed(m) {
				for _, p := range to {
					set[p] = true
				}
				changed = true
			}
		}
	}
	return set
}

// allIn reports whether a set has the states of one or two nodes.
func allIn(set []bool, nodes []int32) bool { return set[nodes[0]] && set[nodes[len(nodes)-1]] }

// close looks for a contradiction, and leaves the branch open if there is none.
func (f *Facts) close(inputs []bool) {
	for p := range f.Names {
		if inputs[p] && f.Never[p] {
			f.closeBy(Trapped, int32(p))
			return
		}
		if f.Min[p] > f.Max[p] {
			f.closeBy(Clash, int32(p))
			return
		}
	}
	if slices.ContainsFunc(f.Winners(), f.isRight) {
		f.Closed = AllRight
	} else {
		f.Closed = Open
	}
}

// isRight reports whether no node can be wrong for a bit. If only that bit may win, C was taken to have
// such a node. If either may, C can be any configuration of the class, so the class must have none.
func (f *Facts) isRight(bit int) bool {
	for p := range f.Names {
		mayOccur := f.Max[p] > 0
		if len(f.Winners()) > 1 {
			mayOccur = !f.Gone[p]
		}
		if mayOccur && f.Wrong(p, bit) {
			return false
		}
	}
	return true
}

func (f *Facts) closeBy(reason Contradiction, culprit int32) {
	f.Closed = reason
	f.Culprit = culprit
}

// knowsNoMoreThan compares all that deduce can change.
func (f *Facts) knowsNoMoreThan(before *Facts) bool {
	return slices.Equal(f.Max, before.Max) &&
		slices.Equal(f.Gone, before.Gone) &&
		slices.Equal(f.Never, before.Never) &&
		slices.Equal(f.apart, before.apart)
}
