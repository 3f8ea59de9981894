package engine

import (
	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/maths/sample"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// Draw picks a result. It takes nothing from the stream if there is only one result.
func Draw[T any](rng *sample.Rand, law []lazy.Result[T]) T {
	i := 0
	if len(law) > 1 {
		for u := rng.Float(); i+1 < len(law) && u >= law[i].Chance; i++ {
			u -= law[i].Chance
		}
	}
	return law[i].To
}

// Call plays a call, and returns the next states of its two nodes.
func (p *Population) Call(a, b lazy.ID) (to lazy.Pair) {
	if t := p.Table; t.Random() {
		to = Draw(p.Rand, t.Call(a, b))
	} else {
		to = t.Both(a, b)
	}
	if p.CountsRules() {
		p.CountCall(lazy.Pair{a, b}, to, 1)
	}
	return to
}

// Idle plays an idle step, and returns the node's next state.
func (p *Population) Idle(a lazy.ID) lazy.ID {
	var to lazy.ID
	if t := p.Table; t.Random() {
		to = Draw(p.Rand, t.Law(a, automaton.Idle, a))
	} else {
		to = t.Next(a, automaton.Idle, a)
	}
	if p.CountsRules() {
		p.CountIdle(a, to, 1)
	}
	return to
}

// Deal splits k events at random among n kinds, by their weights.
func Deal(rng *sample.Rand, k int64, n int, weight func(i int) float64, take func(i int, k int64)) {
	rest := make([]float64, n) // sums from the end, which subtraction would get wrong
	for i := n - 1; i > 0; i-- {
		rest[i-1] = rest[i] + weight(i)
	}
	for i := 0; i < n && k > 0; i++ {
		if share := rng.Share(k, weight(i), rest[i]); share > 0 {
			take(i, share)
			k -= share
		}
	}
}

// DealTosses splits k events among their tosses.
func DealTosses(rng *sample.Rand, k int64, tosses []automaton.Toss, take func(toss uint64, k int64)) {
	if len(tosses) == 1 {
		take(tosses[0].ID, k)
		return
	}
	Deal(rng, k, len(tosses), func(i int) float64 { return tosses[i].Chance }, func(i int, k int64) { take(tosses[i].ID, k) })
}
