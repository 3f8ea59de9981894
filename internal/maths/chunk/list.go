// Package chunk holds lists of many millions of items.
package chunk

const (
	shift = 16
	size  = 1 << shift
)

// List grows a chunk at a time. A slice would copy itself as it grows, and hold
// twice its size while it does.
type List[T any] struct {
	chunks [][]T
	n      int
}

// Len is the number of items.
func (l *List[T]) Len() int { return l.n }

// At points to item i. The pointer is good until the next Append.
func (l *List[T]) At(i int) *T { return &l.chunks[i>>shift][i&(size-1)] }

// Append adds an item at the end.
func (l *List[T]) Append(item T) {
	c := l.n >> shift
	if c == len(l.chunks) {
		// The first chunk starts empty, as most lists stay short.
		l.chunks = append(l.chunks, make([]T, 0, min(l.n, size)))
	}
	l.chunks[c] = append(l.chunks[c][:l.n&(size-1)], item)
	l.n++
}

// Clear empties the list and keeps its memory.
func (l *List[T]) Clear() { l.n = 0 }
