package search

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/popbound/popbound/internal/trusted/everyn"
)

// effect is the column of what a move does to the counts, times a sign.
func effect(m everyn.Move, sign int64) (column []entry) {
	for i, p := range slices.Concat(m.From, m.To) {
		value := sign
		if i < len(m.From) {
			value = -sign
		}
		if at := slices.IndexFunc(column, func(e entry) bool { return e.row == int(p) }); at >= 0 {
			column[at].value += value
		} else {
			column = append(column, entry{int(p), value})
		}
	}
	slices.SortFunc(column, func(a, b entry) int { return a.row - b.row })
	return slices.DeleteFunc(column, func(e entry) bool { return e.value == 0 })
}

// ranking finds weights that no live move raises, and that every live move outside a cycle lowers. It returns nil if all are
// on cycles, or the work is spent.
func (s *search) ranking(f *everyn.Facts) everyn.Weights {
	live := f.LiveMoves()
	cyclic := reversible(live)
	states := len(f.Names)
	s.work -= float64(effectWork * len(live))
	fits := func(w everyn.Weights) bool {
		for i, m := range live {
			if change := w.Change(m); change > 0 || change == 0 && !cyclic[i] {
				return false
			}
		}
		return true
	}
	for slices.Contains(cyclic, false) {
		for _, w := range s.known {
			if fits(w) {
				return w
			}
		}
		// Is there a cycle through a move that is not known to be in one?
		p := program{target: append(make([]int64, states), 1)}
		for i, m := range live {
			column := effect(m, 1)
			if !cyclic[i] {
				column = append(column, entry{states, 1})
			}
			p.columns = append(p.columns, column)
		}
		x, y := p.solve(&s.work)
		if y != nil {
			return s.remember(simplest(y[:states], fits))
		}
		if x == nil {
			break
		}
		for i := range cyclic {
			cyclic[i] = cyclic[i] || x[i].Sign() > 0
		}
	}
	return nil
}

// reversible marks the moves that another one undoes. These are in a cycle.
func reversible(moves []everyn.Move) []bool {
	effects := map[string]bool{}
	for _, m := range moves {
		effects[fmt.Sprint(effect(m, 1))] = true
	}
	undone := make([]bool, len(moves))
	for i, m := range moves {
		undone[i] = effects[fmt.Sprint(effect(m, -1))]
	}
	return undone
}

// flow is a solution of the flow equation, in fractions.
type flow struct {
	// input has the nodes of each bit, and end those of each state.
	input [2]*big.Rat
	end   []*big.Rat
}

// invariant finds weights that close a branch, or else a flow from an input to C.
func (s *search) invariant(f *everyn.Facts) (everyn.Weights, *flow) {
	closes := func(w everyn.Weights) bool {
		trial := *f // Invariant sets only Closed
		return trial.Invariant(w) == nil
	}
	for _, w := range s.known {
		if closes(w) {
			return w, nil
		}
	}
	x, y := flowEquation(f).solve(&s.work)
	if y != nil {
		return s.remember(simplest(y[:len(f.Names)], closes)), nil
	}
	if x == nil {
		return nil, nil
	}
	return nil, flowOf(f, x)
}

// flowEquation asks for C − moves − rays = the least input, where C is Min and some more.
// Its columns are the rays, then the nodes above Min in each state, and then the rest.
func flowEquation(f *everyn.Facts) program {
	smallest, rays := f.Inputs(f.Case)
	p := program{target: make([]int64, len(f.Names))}
	for _, ray := range rays {
		p.columns = append(p.columns, []entry{{int(f.Start[0]), -ray[0]}, {int(f.Start[1]), -ray[1]}})
	}
	for state := range f.Names {
		p.target[state] = -int64(f.Min[state])
		var more []entry
		if f.Max[state] != f.Min[state] {
			more = []entry{{state, 1}}
		}
		p.columns = append(p.columns, more)
	}
	for bit, nodes := range smallest {
		p.target[f.Start[bit]] += nodes
	}
	for _, extra := range f.Extras {
		p.target[extra.State] += extra.Nodes.Int64() // if that wraps, the weights found just fail their check
	}
	// A state with a ceiling gets a row: its nodes above Min, and the room that is left, make Max − Min.
	for state, maxNodes := range f.Max {
		if maxNodes == everyn.Unbounded || maxNodes <= f.Min[state] {
			continue
		}
		room := entry{len(p.target), 1}
		p.columns[len(rays)+state] = append(p.columns[len(rays)+state], room)
		p.columns = append(p.columns, []entry{room})
		p.target = append(p.target, int64(maxNodes-f.Min[state]))
	}
	for _, m := range f.Moves {
		if f.Used(m) {
			p.columns = append(p.columns, effect(m, -1))
		}
	}
	return p
}

// flowOf reads a solution of flowEquation.
func flowOf(f *everyn.Facts, x []*big.Rat) *flow {
	smallest, rays := f.Inputs(f.Case)
	found := &flow{
		input: [2]*big.Rat{big.NewRat(smallest[0], 1), big.NewRat(smallest[1], 1)},
		end:   x[len(rays) : len(rays)+len(f.Names)],
	}
	for i, ray := range rays {
		for bit, nodes := range found.input {
			nodes.Add(nodes, new(big.Rat).Mul(x[i], big.NewRat(ray[bit], 1)))
		}
	}
	for state, nodes := range found.end {
		nodes.Add(nodes, big.NewRat(int64(f.Min[state]), 1))
	}
	return found
}

// remember keeps weights, and their negatives, for other branches to try.
func (s *search) remember(w everyn.Weights) everyn.Weights {
	const maxKnown = 32 // each is tried in every branch
	negative := mapped(w, func(x *big.Int) *big.Int { return x.Neg(x) })
	s.known = append([]everyn.Weights{w, negative}, s.known[:min(len(s.known), maxKnown)]...)
	return w
}

// mapped changes a copy of each weight.
func mapped(w everyn.Weights, change func(copied *big.Int) *big.Int) everyn.Weights {
	out := make(everyn.Weights, len(w))
	for p, x := range w {
		out[p] = change(new(big.Int).Set(x))
	}
	return out
}

// simplest returns weights that are easier to read and still pass the test fits.
func simplest(w everyn.Weights, fits func(everyn.Weights) bool) everyn.Weights {
	try := func(other everyn.Weights) {
		if fits(other) {
			w = other
		}
	}
	const small = 12 // a longer sum is not read term by term, so zeros are not worth their tries
	smallest := slices.MinFunc(w, (*big.Int).Cmp)
	try(mapped(w, func(x *big.Int) *big.Int { return x.Sub(x, smallest) }))
	try(mapped(w, func(x *big.Int) *big.Int { return x.SetInt64(int64(x.Sign())) }))
	for p := 0; p < len(w) && len(w) <= small; p++ {
		zeroed := slices.Clone(w)
		zeroed[p] = new(big.Int)
		try(zeroed)
	}
	divisor := new(big.Int)
	for _, x := range w {
		divisor.GCD(nil, nil, divisor, x)
	}
	if divisor.Sign() == 0 {
		return w
	}
	return mapped(w, func(x *big.Int) *big.Int { return x.Quo(x, divisor) })
}
