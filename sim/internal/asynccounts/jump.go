package asynccounts

import "github.com/popbound/popbound/internal/trusted/portable"

// jump skips the rings that change nothing, counts their calls, and plays the ring
// after them, if that is among the next most. The ledger's rates must be those of all nodes.
func jump(book *ledger, most int64) {
	pop, r := book.pop, &book.rates
	skipped := most
	if r.total > 0 {
		scale := 1 / portable.Log1p(r.total/(r.nullCalls+r.nullIdle))
		skipped = pop.Rand.Failures(scale, most)
	}
	calls := pop.Rand.Share(skipped, r.nullCalls, r.nullIdle)
	book.countNull(skipped, calls, float64(pop.N-1))
	if skipped == most {
		return
	}
	place := pop.Rand.Float() * r.total
	reaction := 0
	for r.rest[reaction] >= place {
		reaction++
	}
	effect := book.fire(reaction, 1)
	pop.SetGap(pop.Gap + effect)
}
