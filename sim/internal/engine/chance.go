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

// laws holds the laws that were used last, where they are much quicker to find than in the table's maps.
type laws struct {
	idle [][]lazy.Result[lazy.ID] // by ID
	// calls has one place for each hash of a pair. It is nil until it is first needed.
	calls *[1 << callHashBits]callLaw
}

// callHashBits gives room for the common pairs of a few hundred states, within the processor's second-level cache.
const callHashBits = 12

type callLaw struct {
	pair lazy.Pair
	law  []lazy.Result[lazy.Pair]
}

// IdleLaw is the law of an idle step, for an automaton with chance.
func (p *Population) IdleLaw(a lazy.ID) []lazy.Result[lazy.ID] {
	if int(a) >= len(p.laws.idle) || p.laws.idle[a] == nil {
		p.laws.idle = lazy.Cover(p.laws.idle, int(a))
		p.laws.idle[a] = p.Table.Law(a, automaton.Idle, a)
	}
	return p.laws.idle[a]
}

// CallLaw is the law of a call, for an automaton with chance.
func (p *Population) CallLaw(a, b lazy.ID) []lazy.Result[lazy.Pair] {
	if p.laws.calls == nil {
		p.laws.calls = new([1 << callHashBits]callLaw)
	}
	const goldenRatio = 0x9e3779b97f4a7c15 // the multiplier of Fibonacci hashing
	known := &p.laws.calls[(uint64(a)<<32|uint64(b))*goldenRatio>>(64-callHashBits)]
	if pair := (lazy.Pair{a, b}); known.pair != pair || known.law == nil {
		p.ExtraWork += RuleWork
		*known = callLaw{pair, p.Table.Call(a, b)}
	}
	return known.law
}

// Call plays a call, and returns the next states of its two nodes.
func (p *Population) Call(a, b lazy.ID) (to lazy.Pair) {
	if t := p.Table; t.Random() {
		to = Draw(p.Rand, p.CallLaw(a, b))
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
		to = Draw(p.Rand, p.IdleLaw(a))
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
