package asynccounts

import (
	"math/bits"

	"github.com/popbound/popbound/internal/maths/sample"
)

// tokens holds a weight for each reaction, which within a batch only falls. So draws
// can be made ahead, many at a time, and the processor need not wait for each in turn.
type tokens struct {
	total int64
	// ends has the running sum of the weights at the start, and left the weights now.
	ends, left []int64
	// guide has the first reaction that reaches into each stretch of 2^shift places.
	guide []int32
	shift uint
	// ahead has draws by the weights at the start, of which those from next on are unused.
	ahead []token
	next  int
}

// token is a place in a reaction's weight. It counts only if the weight left is above its offset.
type token struct {
	reaction int32
	n        int8 // of the reaction's changes
	offset   int64
}

// newTokens draws further ahead in a large system, whose lookups miss the processor's
// cache. In a small one, most of those draws would be wasted at the end of each batch.
func newTokens(reactions int) tokens {
	const reactionsPerDraw, maxAhead = 64, 32
	return tokens{
		ends:  make([]int64, reactions),
		left:  make([]int64, reactions),
		ahead: make([]token, min(reactions/reactionsPerDraw+1, maxAhead)),
	}
}

// start indexes the weights in left.
func (t *tokens) start() {
	sum := int64(0)
	for i, w := range t.left {
		sum += w
		t.ends[i] = sum
	}
	t.total = sum
	t.next = len(t.ahead)
	// More stretches shorten each search, and take longer to lay out.
	const stretchesPerReaction, spareStretches = 2, 16
	t.shift = uint(bits.Len64(uint64(sum / int64(stretchesPerReaction*len(t.left)+spareStretches))))
	stretches := int(sum>>t.shift) + 2
	t.guide = append(t.guide[:0], make([]int32, stretches)...)
	// Count the reactions that end before each stretch, without a branch.
	for _, end := range t.ends {
		t.guide[(end+1<<t.shift-1)>>t.shift]++
	}
	for i := 1; i < stretches; i++ {
		t.guide[i] += t.guide[i-1]
	}
}

// draw returns a token by the weights left, of which there must be some.
func (t *tokens) draw(r *sample.Rand, reactions []reaction) token {
	// Once half of the weight is gone, most draws would be repeated.
	if 2*t.total < t.ends[len(t.ends)-1] {
		t.start()
	}
	for {
		if t.next == len(t.ahead) {
			t.refill(r, reactions)
		}
		tk := t.ahead[t.next]
		t.next++
		if tk.offset < t.left[tk.reaction] {
			return tk
		}
	}
}

// refill draws ahead. Each loop makes one lookup for every draw, so that their waits for memory overlap.
func (t *tokens) refill(r *sample.Rand, reactions []reaction) {
	all, shift := t.ends[len(t.ends)-1], t.shift&63
	for k := range t.ahead {
		place := r.Below(all)
		t.ahead[k] = token{reaction: t.guide[place>>shift], offset: place}
	}
	for k := range t.ahead {
		tk := &t.ahead[k]
		i := tk.reaction
		i += int32(uint64(t.ends[i]-1-tk.offset) >> 63) // the first step of the search, without a branch
		for t.ends[i] <= tk.offset {
			i++
		}
		tk.reaction = i
		tk.offset = t.ends[i] - 1 - tk.offset
	}
	for k := range t.ahead {
		t.ahead[k].n = reactions[t.ahead[k].reaction].n
	}
	t.next = 0
}

// take lowers a reaction's weight by k.
func (t *tokens) take(reaction int32, k int64) {
	t.left[reaction] -= k
	t.total -= k
}
