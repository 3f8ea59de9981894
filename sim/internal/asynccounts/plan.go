package asynccounts

import (
	"math"
	"math/bits"
)

// plan is what several batches in a row assume of the counts, so that not each of them must weigh the reactions twice.
type plan struct {
	// usage has, by ID, the pairs whose ring takes a node out of the state, for each node there.
	usage []float64
	// turnover is the nodes that a ring changes by the network's reactions.
	turnover float64
	// length is the rings of a batch, and ringsLeft those for which usage and turnover are still near enough.
	length, ringsLeft int64
}

// reset ends the plan, and fits it to a new network.
func (p *plan) reset(to *network) {
	p.usage = make([]float64, len(to.covers))
	p.ringsLeft = 0
}

// measure finds usage and turnover from the ledger's rates, which must be those of the whole counts.
func (p *plan) measure(book *ledger) {
	usage := p.usage
	ids, reactions := book.network.ids, book.network.reactions
	for _, id := range ids {
		usage[id] = 0
	}
	changed := 0.0
	for i, weight := range book.rates.reaction {
		c := &reactions[i]
		for _, ch := range c.changes[:c.n] {
			usage[ch.from] += weight
			changed += weight
		}
	}
	for _, id := range ids {
		usage[id] /= float64(max(book.counts[id], 1))
	}
	n := float64(book.pop.N)
	p.turnover = changed / (n * (n - 1))
}

// start plans batches of that length. The counts must not drift by more than the margins,
// which as a share are a few times 1/√(the changes that a batch makes to a state).
func (p *plan) start(length float64, book *ledger) {
	// A longer plan saves weighings, and risks replays. These two cap it where the changes are few.
	const (
		mostBatches  = 8
		leastChanges = 100 // so a plan lasts at most a tenth of a unit of time
	)
	changesPerState := length * p.turnover / float64(len(book.network.ids)+1)
	p.length = int64(length)
	p.ringsLeft = int64(min(mostBatches*length, float64(book.pop.N)/math.Sqrt(changesPerState+leastChanges)))
}

// margin is that for a batch of so many rings. A wider one has more residual rings, and a narrower one more replays.
func (p *plan) margin(rings, nodes int64) Margin {
	// A replay costs in proportion to the changes, and must be that much rarer. A count strays
	// by z deviations with a chance of about e^(−z²/2), which halves as z² grows by 2·ln 2.
	const squarePerDoubling, leastSquare = 1.4, 5
	doublings := bits.Len64(uint64(float64(rings) * p.turnover))
	n := float64(nodes)
	growth := 1 + float64(rings)/n // allows for rates that rise during the batch
	return Margin{
		RingsPerPair: float64(rings) / (n * (n - 1)) * growth,
		Deviations:   math.Sqrt(float64(squarePerDoubling*float64(doublings)) + leastSquare),
	}
}
