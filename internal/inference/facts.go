package inference

import (
	"math"
	"slices"
)

// Unbounded is the Most of a state about which nothing is known.
const Unbounded = math.MaxInt32

// Facts are what is known in one branch of a proof.
type Facts struct {
	*Net
	Case
	// Least and Most bound the nodes of each state in C.
	Least, Most []int32
	// Gone states are empty throughout the class, and Never ones throughout the run.
	Gone, Never []bool
	// apart marks the pairs, by place, that no configuration of the class holds.
	apart []bool
	// Closed says why there is no such C, once that is known.
	Closed Contradiction
	// Culprit is the state that a contradiction is about.
	Culprit int32
}

// Contradiction is a way in which a branch ends.
type Contradiction int

// The ways.
const (
	Open     Contradiction = iota
	AllRight               // no wrong state can be present
	Clash                  // the culprit would be both present and not
	Trapped                // the culprit is an input, and lies in a set of absent states that no move empties
	ByStep                 // an invariant or a run
)

// Begin has what is known of a case before any step.
func (n *Net) Begin(c Case) *Facts {
	size := len(n.Names)
	f := &Facts{Net: n, Case: c, Least: make([]int32, size), Most: slices.Repeat([]int32{Unbounded}, size),
		Gone: make([]bool, size), Never: make([]bool, size), apart: make([]bool, len(n.pairs)+1)}
	f.deduce()
	return f
}

// Clone copies the facts.
func (f *Facts) Clone() *Facts {
	g := *f
	g.Least, g.Most, g.Gone, g.Never, g.apart = slices.Clone(f.Least), slices.Clone(f.Most), slices.Clone(f.Gone), slices.Clone(f.Never), slices.Clone(f.apart)
	return &g
}

// Barred reports whether no configuration of the class holds these nodes.
func (f *Facts) Barred(nodes []int32) bool {
	for i, p := range nodes {
		if f.Gone[p] {
			return true
		}
		for _, q := range nodes[:i] {
			if f.apart[f.pair(p, q)] {
				return true
			}
		}
	}
	return false
}

// bar records that the nodes of a move are never together in the class.
func (f *Facts) bar(m Move) {
	if len(m.From) == 1 {
		f.Gone[m.From[0]] = true
	} else {
		f.apart[f.pair(m.From[0], m.From[1])] = true
	}
}

// Live reports whether a move may fire in the class.
func (f *Facts) Live(m Move) bool { return !f.Barred(m.From) }

// Used reports whether a move may have fired in the run.
func (f *Facts) Used(m Move) bool {
	never := func(p int32) bool { return f.Never[p] }
	return !slices.ContainsFunc(m.From, never) && !slices.ContainsFunc(m.To, never)
}

// Wrong reports whether a state does not believe the majority.
func (f *Facts) Wrong(p int) bool { return !f.Belief[p].Is(f.Majority) }

// deduce draws the conclusions that need no evidence, until there are no more.
func (f *Facts) deduce() {
	least, _ := f.Inputs()
	inputs := make([]bool, len(f.Names))
	for bit, nodes := range least {
		inputs[f.Start[bit]] = inputs[f.Start[bit]] || nodes > 0
	}
	for changed := true; changed; {
		before := f.Clone()
		for _, m := range f.Moves {
			if f.Barred(m.To) {
				f.bar(m)
			}
		}
		for i, pair := range f.pairs {
			for k, p := range pair {
				if q := pair[1-k]; f.apart[i+1] && p == q {
					f.Most[p] = min(f.Most[p], 1)
				} else if f.apart[i+1] && f.Least[q] > 0 && f.Least[p] > 0 {
					f.Closed, f.Culprit = Clash, p
					return
				} else if f.apart[i+1] && f.Least[q] > 0 {
					f.Most[p] = 0
				}
			}
		}
		// What C cannot lead to is a siphon, and what cannot lead to C is a trap.
		present := make([]bool, len(f.Names))
		for p, most := range f.Most {
			present[p] = most > 0
		}
		after, leading := f.spread(present, f.Live, false), f.spread(present, f.Live, true)
		made, kept := f.spread(inputs, f.Used, false), f.spread(present, f.Used, true)
		for p := range f.Names {
			f.Never[p] = f.Never[p] || !made[p] || !kept[p]
			if f.Gone[p] = f.Gone[p] || f.Never[p] || !after[p] || !leading[p]; f.Gone[p] {
				f.Most[p] = 0
			}
		}
		if f.close(inputs); f.Closed != Open {
			return
		}
		changed = !slices.Equal(before.Most, f.Most) || !slices.Equal(before.Gone, f.Gone) || !slices.Equal(before.Never, f.Never) || !slices.Equal(before.apart, f.apart)
	}
}

// spread adds to a set the results of each move whose nodes are all in it or, backwards, the reverse.
func (f *Facts) spread(set []bool, may func(Move) bool, backwards bool) []bool {
	set = slices.Clone(set)
	for changed := true; changed; {
		changed = false
		for _, m := range f.Moves {
			from, to := m.From, m.To
			if backwards {
				from, to = to, from
			}
			if set[from[0]] && set[from[len(from)-1]] && (!set[to[0]] || !set[to[len(to)-1]]) && may(m) {
				set[to[0]], set[to[len(to)-1]], changed = true, true, true
			}
		}
	}
	return set
}

func (f *Facts) close(inputs []bool) {
	f.Closed = AllRight
	for p := range f.Names {
		switch {
		case inputs[p] && f.Never[p]:
			f.Closed, f.Culprit = Trapped, int32(p)
			return
		case f.Least[p] > f.Most[p]:
			f.Closed, f.Culprit = Clash, int32(p)
			return
		case f.Wrong(p) && f.Most[p] > 0:
			f.Closed = Open
		}
	}
}
