package asynccounts

import (
	"math"
	"math/bits"
)

// plan holds estimates that several batches in a row share, so that each need not weigh the reactions twice.
type plan struct {
	// usage has, by ID, the ordered pairs whose activation takes a node out of the state, per node in that state.
	usage []float64
	// turnover is the mean number of nodes that an activation changes by the system's reactions.
	turnover float64
	// length is the activations of a batch, and activationsLeft those for which usage and turnover are still near enough.
	length, activationsLeft int64
}

// reset ends the plan, and fits it to a new system.
func (p *plan) reset(to *system) {
	p.usage = make([]float64, len(to.covers))
	p.activationsLeft = 0
}

// measure finds usage and turnover from the ledger's rates, which must be those of the whole counts.
func (p *plan) measure(book *ledger) {
	usage := p.usage
	ids, reactions := book.system.ids, book.system.reactions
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
		maxBatches = 8
		minChanges = 100 // so a plan lasts at most a tenth of a unit of time
	)
	changesPerState := length * p.turnover / float64(len(book.system.ids)+1)
	p.length = int64(length)
	p.activationsLeft = int64(min(maxBatches*length, float64(book.pop.N)/math.Sqrt(changesPerState+minChanges)))
}

// margin is for a batch of that many activations. A wider one has more residual ones, a narrower one more replays.
func (p *plan) margin(activations, nodes int64) Margin {
	// A replay costs in proportion to the changes, and must be that much rarer. A count strays
	// by z deviations with a chance of about e^(−z²/2), which halves as z² grows by 2·ln 2.
	const squarePerDoubling, minSquare = 1.4, 5
	doublings := bits.Len64(uint64(float64(activations) * p.turnover))
	n := float64(nodes)
	growth := 1 + float64(activations)/n // allows for rates that rise during the batch
	return Margin{
		ActivationsPerPair: float64(activations) / (n * (n - 1)) * growth,
		Deviations:         math.Sqrt(float64(squarePerDoubling*float64(doublings)) + minSquare),
	}
}
