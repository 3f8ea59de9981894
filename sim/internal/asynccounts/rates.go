package asynccounts

import (
	"slices"

	"github.com/popbound/popbound/internal/trusted/lazy"
)

// pairing says whether a node can be its own partner. Its value is the number to subtract from each node's partners.
type pairing int64

const (
	// anyNodes is for a core, where a node of the pool stands for the caller.
	anyNodes      pairing = 0
	distinctNodes pairing = 1
)

// rates are the numbers of ordered pairs of nodes behind each kind of activation.
type rates struct {
	reaction []float64
	// rest[i] is the sum of reaction[i+1:], which subtraction would get wrong.
	rest []float64
	// total is the sum of reaction. The null activations change nothing.
	total, nullCalls, nullIdle float64
	// These count the covered nodes that were weighed.
	nodes, callers, dormant int64
	pairing                 pairing
}

// weigh fills r, and the system's sums, for some of the n nodes.
func (p *system) weigh(r *rates, info []lazy.Info, counts []int64, n int64, pairs pairing) {
	clear(p.sums[p.idleSum():])
	var nodes, callers, dormant int64
	for _, id := range p.ids {
		k := counts[id]
		p.sums[id] = k
		nodes += k
		callers += k * int64(oneIf(info[id].Initiates))
		dormant += k * int64(oneIf(info[id].Dormant))
	}
	r.nodes = nodes
	r.callers = callers
	r.dormant = dormant
	r.pairing = pairs
	p.sums[p.idleSum()] = n - 1
	for _, t := range p.terms {
		p.sums[t.to] += int64(t.sign) * p.sums[t.from]
	}

	changingCalls := p.weighReactions(r)
	allCalls := float64(float64(callers) * float64(nodes-int64(pairs)))
	r.nullCalls = max(allCalls-changingCalls, 0)
	r.nullIdle = float64(dormant) * float64(n-1)
	for _, l := range p.restless {
		r.nullIdle += float64(float64(p.sums[l.To]) * float64(n-1) * l.Chance)
	}
}

// weighReactions fills reaction, rest and total from the sums, and returns the part of the total that is calls.
func (p *system) weighReactions(r *rates) (calls float64) {
	reactions, sums := p.reactions, p.sums
	weights := slices.Grow(r.reaction[:0], len(reactions))[:len(reactions)]
	rest := slices.Grow(r.rest[:0], len(reactions))[:len(reactions)]
	total := 0.0
	for i := len(reactions) - 1; i >= 0; i-- {
		c := &reactions[i]
		partners := sums[c.partners] - int64(r.pairing)*int64(c.own)
		weight := float64(float64(sums[c.caller]) * float64(partners) * c.chance)
		weights[i] = weight
		rest[i] = total
		total += weight
		if c.calls {
			calls += weight
		}
	}
	r.reaction, r.rest = weights, rest
	r.total = total
	return calls
}
