package everyn

import (
	"errors"
	"math/big"
)

// This file is Lemmas N1 to N5 in docs/proofs.md.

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

// Rank checks that no live move raises the weights, and then bars the moves that lower them. A run returns to each
// configuration of its class, so no such move can fire there.
func (f *Facts) Rank(w Weights) error {
	var lowering []Move
	for _, m := range f.LiveMoves() {
		change := w.Change(m)
		if change > 0 {
			return errors.New("a move that may still fire raises its weights")
		}
		if change < 0 {
			lowering = append(lowering, m)
		}
	}
	f.barAll(lowering)
	f.deduce()
	return nil
}

// Layer checks that all moves of the layer lower the weights, and that no move can enable one of them once all are disabled.
// It then bars them. Firing only these moves must end, within the class. They stay disabled from then on, and every
// configuration of the class is reachable from there.
func (f *Facts) Layer(w Weights, layer []Move) error {
	for _, m := range layer {
		if w.Change(m) >= 0 {
			return errors.New("a move of its layer does not lower its weights")
		}
	}
	if len(f.Woken(layer)) > 0 {
		return errors.New("a move can wake its layer")
	}
	f.barAll(layer)
	f.deduce()
	return nil
}

func (f *Facts) barAll(moves []Move) {
	for _, m := range moves {
		f.bar(m)
	}
}

// Woken returns the indices of the layer's moves that another move may enable while the whole layer is disabled.
//
// For a move u to fire and leave m possible, there must be the nodes of u, and those of m that
// u does not make. That cannot happen if the facts bar those nodes while the layer is silent.
func (f *Facts) Woken(layer []Move) (woken []int) {
	silent := f.Clone()
	silent.barAll(layer)
	others := silent.LiveMoves()
	var needed []int32
	for i, m := range layer {
		for _, u := range others {
			needed = append(needed[:0], u.From...)
			needed = append(needed, without(m.From, u.To)...)
			if !silent.Barred(needed) {
				woken = append(woken, i)
				break
			}
		}
	}
	return woken
}

// Split adds the assumption that C has at least that many nodes in state p. It returns the other branch, in which C has fewer.
func (f *Facts) Split(p, nodes int32) (fewer *Facts) {
	fewer = f.Clone()
	fewer.Max[p] = min(fewer.Max[p], nodes-1)
	fewer.deduce()
	f.Min[p] = max(f.Min[p], nodes)
	f.deduce()
	return fewer
}

// Invariant closes a branch with weights that no move of the run lowers, since then
//
//	least weight of an input ≤ weight of C ≤ most weight of C,
//
// and it asks that the last be less than the first.
func (f *Facts) Invariant(w Weights) error {
	start, end := f.Extremes(w)
	if start == nil {
		return errors.New("its weights have no least value at the start")
	}
	if end == nil {
		return errors.New("its weights have no largest value at the end")
	}
	if end.Cmp(start) >= 0 {
		return errors.New("its weights need not be less at the end than at the start")
	}
	for _, m := range f.Moves {
		if f.Used(m) && w.Change(m) < 0 {
			return errors.New("a move lowers its weights")
		}
	}
	f.Closed = ByStep
	return nil
}

// Extremes gives the least weight of an input, and the most weight of C. Either is nil if there is none.
func (f *Facts) Extremes(w Weights) (start, end *big.Int) {
	return f.lightestInput(w), f.heaviestEnd(w)
}

// lightestInput is the weight of the least input with the extra nodes, unless a ray lowers it without end.
func (f *Facts) lightestInput(w Weights) *big.Int {
	weigh := func(nodes [2]int64) *big.Int {
		zeros := times(nodes[0], w[f.Start[0]])
		ones := times(nodes[1], w[f.Start[1]])
		return zeros.Add(zeros, ones)
	}
	smallest, rays := f.Inputs(f.Case)
	for _, ray := range rays {
		if weigh(ray).Sign() < 0 {
			return nil
		}
	}
	sum := weigh(smallest)
	for _, extra := range f.Extras {
		sum.Add(sum, new(big.Int).Mul(extra.Nodes, w[extra.State]))
	}
	return sum
}

// heaviestEnd gives C its most nodes in each state of positive weight, and its least in the others.
func (f *Facts) heaviestEnd(w Weights) *big.Int {
	sum := new(big.Int)
	for p, weight := range w {
		nodes := f.Min[p]
		if weight.Sign() > 0 {
			nodes = f.Max[p]
		}
		if nodes == Unbounded {
			return nil
		}
		sum.Add(sum, times(int64(nodes), weight))
	}
	return sum
}

func times(nodes int64, weight *big.Int) *big.Int { return new(big.Int).Mul(big.NewInt(nodes), weight) }

// Run closes a branch with a sequence of moves that takes the known nodes of C to barred ones. That is a contradiction, since
// no move leaves the class.
func (f *Facts) Run(moves []Move) error {
	nodes := f.Known()
	for _, m := range moves {
		nodes = m.Fire(nodes)
		if nodes == nil {
			return errors.New("its run needs a node that is not known to be there")
		}
	}
	if !f.Barred(nodes) {
		return errors.New("its run ends in nodes that may well be together")
	}
	f.Closed = ByStep
	return nil
}
