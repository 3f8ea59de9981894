package inference

import (
	"errors"
	"math/big"
	"slices"
)

// Weights has a whole number for each state.
type Weights []*big.Int

func (w Weights) sum(nodes []int32) *big.Int {
	sum := new(big.Int)
	for _, p := range nodes {
		sum.Add(sum, w[p])
	}
	return sum
}

// Change is the sign of what a move does to the weight of all nodes.
func (w Weights) Change(m Move) int { return w.sum(m.To).Cmp(w.sum(m.From)) }

// Rank takes weights that no live move raises. A class returns to each of its
// configurations, so no move that lowers them fires in it.
func (f *Facts) Rank(w Weights) error {
	var lowering []Move
	for _, m := range f.Moves {
		if !f.Live(m) {
			continue
		}
		if change := w.Change(m); change > 0 {
			return errors.New("a move that may still fire raises its weights")
		} else if change < 0 {
			lowering = append(lowering, m)
		}
	}
	for _, m := range lowering {
		f.bar(m)
	}
	f.deduce()
	return nil
}

// Layer takes moves that all lower the weights, and that no move can wake once they
// are silent. Firing only them silences them, so they are silent throughout the class.
func (f *Facts) Layer(w Weights, layer []Move) error {
	if slices.ContainsFunc(layer, func(m Move) bool { return w.Change(m) >= 0 }) {
		return errors.New("a move of its layer does not lower its weights")
	}
	if len(f.Woken(layer)) > 0 {
		return errors.New("a move can wake its layer")
	}
	for _, m := range layer {
		f.bar(m)
	}
	f.deduce()
	return nil
}

// Woken lists, by index, the moves of a layer that may become possible while all of it is silent.
func (f *Facts) Woken(layer []Move) (woken []int) {
	silent := f.Clone()
	for _, m := range layer {
		silent.bar(m)
	}
	others := slices.DeleteFunc(slices.Clone(f.Moves), func(m Move) bool { return !silent.Live(m) })
	var before []int32
	for i, m := range layer {
		for _, u := range others {
			// The fewest nodes with which u can fire and leave m possible.
			before = append(before[:0], u.From...)
			if before = append(before, without(m.From, u.To)...); !silent.Barred(before) {
				woken = append(woken, i)
				break
			}
		}
	}
	return woken
}

func without(nodes, taken []int32) []int32 {
	nodes = slices.Clone(nodes)
	for _, p := range taken {
		if i := slices.Index(nodes, p); i >= 0 {
			nodes = slices.Delete(nodes, i, i+1)
		}
	}
	return nodes
}

// Split assumes that C has at least so many nodes in a state, and returns the other branch.
func (f *Facts) Split(p, nodes int32) (fewer *Facts) {
	fewer = f.Clone()
	f.Least[p], fewer.Most[p] = max(f.Least[p], nodes), min(f.Most[p], nodes-1)
	f.deduce()
	fewer.deduce()
	return fewer
}

// Extremes gives the least weight of an input, and the most weight of C. Either is nil if there is none.
func (f *Facts) Extremes(w Weights) (start, end *big.Int) {
	times := func(k int64, weight *big.Int) *big.Int { return new(big.Int).Mul(big.NewInt(k), weight) }
	input := func(nodes [2]int64) *big.Int {
		sum := times(nodes[0], w[f.Start[0]])
		return sum.Add(sum, times(nodes[1], w[f.Start[1]]))
	}
	if least, rays := f.Inputs(); !slices.ContainsFunc(rays, func(ray [2]int64) bool { return input(ray).Sign() < 0 }) {
		start = input(least)
	}
	end = new(big.Int)
	for p, weight := range w {
		nodes := f.Least[p]
		if weight.Sign() > 0 {
			if nodes = f.Most[p]; nodes == Unbounded {
				return start, nil
			}
		}
		end.Add(end, times(int64(nodes), weight))
	}
	return start, end
}

// Invariant closes a branch with weights that no move of the run lowers, and that are less in C than at the start.
func (f *Facts) Invariant(w Weights) error {
	if start, end := f.Extremes(w); start == nil || end == nil || end.Cmp(start) >= 0 {
		return errors.New("its weights need not be less at the end than at the start")
	}
	if slices.ContainsFunc(f.Moves, func(m Move) bool { return f.Used(m) && w.Change(m) < 0 }) {
		return errors.New("a move lowers its weights")
	}
	f.Closed = ByStep
	return nil
}

// Known lists the nodes that C is known to have.
func (f *Facts) Known() (nodes []int32) {
	for p, k := range f.Least {
		nodes = append(nodes, slices.Repeat([]int32{int32(p)}, int(k))...)
	}
	return nodes
}

// Fire returns some nodes, sorted, after a move among them, or nil if they lack what it needs.
func (m Move) Fire(nodes []int32) []int32 {
	rest := without(nodes, m.From)
	if len(rest)+len(m.From) != len(nodes) {
		return nil
	}
	rest = append(rest, m.To...)
	slices.Sort(rest)
	return rest
}

// Run closes a branch with moves that take the known nodes of C to ones that the class does not hold.
func (f *Facts) Run(moves []Move) error {
	nodes := f.Known()
	for _, m := range moves {
		if nodes = m.Fire(nodes); nodes == nil {
			return errors.New("its run needs a node that is not known to be there")
		}
	}
	if !f.Barred(nodes) {
		return errors.New("its run ends in nodes that may well be together")
	}
	f.Closed = ByStep
	return nil
}
