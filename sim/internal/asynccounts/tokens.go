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
	ahead []token
	next  int
}

type token struct {
	reaction int32
	n        int8
	offset   int64
}

// start indexes the weights in left.
func (t *tokens) start() {
	sum := int64(0)
	for i, w := range t.left {
		sum += w
		t.ends[i] = sum
	}
	t.total, t.next, t.shift = sum, len(t.ahead), uint(bits.Len64(uint64(sum/int64(2*len(t.left)+16))))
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
	if 2*t.total < t.ends[len(t.ends)-1] {
		t.start()
	}
	for {
		if t.next == len(t.ahead) {
			t.refill(r, reactions)
		}
		tk := t.ahead[t.next]
		if t.next++; tk.offset < t.left[tk.reaction] {
			return tk
		}
	}
}

func (t *tokens) refill(r *sample.Rand, reactions []reaction) {
	all, shift := t.ends[len(t.ends)-1], t.shift&63
	for k := range t.ahead {
		place := r.Below(all)
		t.ahead[k] = token{reaction: t.guide[place>>shift], offset: place}
	}
	for k := range t.ahead {
		tk := &t.ahead[k]
		i := tk.reaction
		i += int32(uint64(t.ends[i]-1-tk.offset) >> 63)
		for t.ends[i] <= tk.offset {
			i++
		}
		tk.reaction, tk.offset = i, t.ends[i]-1-tk.offset
	}
	for k := range t.ahead {
		t.ahead[k].n = reactions[t.ahead[k].reaction].n
	}
	t.next = 0
}

func (t *tokens) take(reaction int32, k int64) {
	t.left[reaction] -= k
	t.total -= k
}
