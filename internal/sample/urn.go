package sample

// Urn holds whole weights, and finds the item at a position among them in
// logarithmic time (a Fenwick tree).
type Urn struct {
	Total   int64
	weights []int64
	tree    []int64 // a power of two long; index 0 is unused
}

// Reset makes the urn hold n items of weight 0, and returns their weights. Call
// Build once they are filled in.
func (u *Urn) Reset(n int) []int64 {
	size := 2
	for size < n {
		size *= 2
	}
	if size > cap(u.tree) {
		u.weights, u.tree = make([]int64, size), make([]int64, size)
	}
	u.weights, u.tree = u.weights[:size], u.tree[:size]
	clear(u.weights)
	return u.weights
}

// Build indexes the weights.
func (u *Urn) Build() {
	tree, total := u.tree, int64(0)
	for i, w := range u.weights {
		tree[i] = total // the sum before item i, for now
		total += w
	}
	for i := len(tree) - 1; i > 0; i-- {
		tree[i] -= tree[i&(i-1)]
	}
	u.Total = total
}

// Weight is the weight of item i.
func (u *Urn) Weight(i int32) int64 {
	if int(i) >= len(u.weights) {
		return 0
	}
	return u.weights[i]
}

// Add changes the weight of item i, which may be a new one.
func (u *Urn) Add(i int32, delta int64) {
	if int(i) >= len(u.weights) {
		old := append([]int64(nil), u.weights...)
		copy(u.Reset(int(i)+1), old)
		u.Build()
	}
	u.weights[i] += delta
	u.Total += delta
	for k := int(i) + 1; k < len(u.tree); k += k & -k {
		u.tree[k] += delta
	}
}

// Find returns the item that covers a position below Total, and the offset of
// the position within it.
func (u *Urn) Find(position int64) (item int32, offset int64) {
	at := 0
	for step := len(u.tree) >> 1; step > 0; step >>= 1 {
		// Without a branch, which would be mispredicted half the time.
		w := u.tree[at+step]
		passed := ^((position - w) >> 63)
		position -= w & passed
		at += step & int(passed)
	}
	return int32(at), position
}
