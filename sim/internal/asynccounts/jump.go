package asynccounts

import "github.com/popbound/popbound/internal/trusted/portable"

// jump skips the null activations, counts their calls, and plays the activation after them if that is among the next
// maxSteps. The ledger's rates must be those of all nodes.
func jump(book *ledger, maxSteps int64) {
	pop, r := book.pop, &book.rates
	skipped := maxSteps
	if r.total > 0 {
		scale := 1 / portable.Log1p(r.total/(r.nullCalls+r.nullIdle))
		skipped = pop.Rand.Failures(scale, maxSteps)
	}
	calls := pop.Rand.Share(skipped, r.nullCalls, r.nullIdle)
	book.countNull(skipped, calls, float64(pop.N-1))
	if skipped == maxSteps {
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
