package proof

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

// ranking finds weights that no live move raises, and that every one lowers which is part of no cycle.
func (s *search) ranking(f *everyn.Facts) everyn.Weights {
	live := slices.DeleteFunc(slices.Clone(f.Moves), func(m everyn.Move) bool { return !f.Live(m) })
	effects, cyclic, states := map[string]bool{}, make([]bool, len(live)), len(f.Names)
	for _, m := range live {
		effects[fmt.Sprint(effect(m, 1))] = true
	}
	for i, m := range live {
		cyclic[i] = effects[fmt.Sprint(effect(m, -1))]
	}
	s.work -= float64(20 * len(live))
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
			if p.columns = append(p.columns, effect(m, 1)); !cyclic[i] {
				p.columns[i] = append(p.columns[i], entry{states, 1})
			}
		}
		x, y := p.solve(&s.work)
		if y != nil {
			return s.remember(simplest(y[:states], fits))
		} else if x == nil {
			break
		}
		for i := range cyclic {
			cyclic[i] = cyclic[i] || x[i].Sign() > 0
		}
	}
	return nil
}

// flow is a solution of the flow equation, in fractions.
type flow struct {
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
	// C − moves − rays = the least input, where C is Least and some more.
	least, rays := f.Inputs()
	p := program{target: make([]int64, len(f.Names))}
	for _, ray := range rays {
		p.columns = append(p.columns, []entry{{int(f.Start[0]), -ray[0]}, {int(f.Start[1]), -ray[1]}})
	}
	for state := range f.Names {
		column := []entry{{state, 1}}
		if p.target[state] = -int64(f.Least[state]); f.Most[state] == f.Least[state] {
			column = nil
		}
		p.columns = append(p.columns, column)
	}
	p.target[f.Start[0]] += least[0]
	p.target[f.Start[1]] += least[1]
	for state, most := range f.Most {
		if room := (entry{len(p.target), 1}); most != everyn.Unbounded && most > f.Least[state] {
			p.columns[len(rays)+state] = append(p.columns[len(rays)+state], room)
			p.columns, p.target = append(p.columns, []entry{room}), append(p.target, int64(most-f.Least[state]))
		}
	}
	for _, m := range f.Moves {
		if f.Used(m) {
			p.columns = append(p.columns, effect(m, -1))
		}
	}
	x, y := p.solve(&s.work)
	if y != nil {
		return s.remember(simplest(y[:len(f.Names)], closes)), nil
	} else if x == nil {
		return nil, nil
	}
	found := &flow{input: [2]*big.Rat{big.NewRat(least[0], 1), big.NewRat(least[1], 1)}, end: x[len(rays) : len(rays)+len(f.Names)]}
	for i, ray := range rays {
		for bit, nodes := range found.input {
			nodes.Add(nodes, new(big.Rat).Mul(x[i], big.NewRat(ray[bit], 1)))
		}
	}
	for state, nodes := range found.end {
		nodes.Add(nodes, big.NewRat(int64(f.Least[state]), 1))
	}
	return nil, found
}

// remember keeps weights, and their negatives, for other branches to try.
func (s *search) remember(w everyn.Weights) everyn.Weights {
	const most = 32
	s.known = append([]everyn.Weights{w, mapped(w, func(x *big.Int) *big.Int { return x.Neg(x) })}, s.known[:min(len(s.known), most)]...)
	return w
}

func mapped(w everyn.Weights, change func(copied *big.Int) *big.Int) everyn.Weights {
	out := make(everyn.Weights, len(w))
	for p, x := range w {
		out[p] = change(new(big.Int).Set(x))
	}
	return out
}

// simplest makes weights easier to read, as far as they still fit.
func simplest(w everyn.Weights, fits func(everyn.Weights) bool) everyn.Weights {
	try := func(other everyn.Weights) {
		if fits(other) {
			w = other
		}
	}
	const small = 12
	least := slices.MinFunc(w, (*big.Int).Cmp)
	try(mapped(w, func(x *big.Int) *big.Int { return x.Sub(x, least) }))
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
