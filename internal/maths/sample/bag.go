package sample

import "math/bits"

// Bag holds whole weights, and draws an item by its weight in constant time. Each
// item owns slots of equal size that cover its weight, and a draw that falls on the
// unused part of a slot is repeated.
type Bag struct {
	Total int64
	items []item
	slots []slot
	shift uint // a slot has 2^shift places
	// stale is set if the slots no longer cover the weights.
	stale bool
}

type item struct{ weight, room int64 }

type slot struct{ item, index int32 }

// Reset makes the bag hold n items of weight 0.
func (b *Bag) Reset(n int) {
	b.items = append(b.items[:0], make([]item, n)...)
	b.Total, b.slots, b.stale = 0, b.slots[:0], true
}

// Grow adds items of weight 0 until there are n.
func (b *Bag) Grow(n int) {
	if more := n - len(b.items); more > 0 {
		b.items = append(b.items, make([]item, more)...)
	}
}

// Weight is the weight of item i.
func (b *Bag) Weight(i int32) int64 { return b.items[i].weight }

// Set changes the weight of item i.
func (b *Bag) Set(i int32, weight int64) { b.Add(i, weight-b.items[i].weight) }

// Add changes the weight of item i by delta. No weight may be negative at a draw.
func (b *Bag) Add(i int32, delta int64) {
	it := &b.items[i]
	b.Total += delta
	if it.weight += delta; it.weight > it.room {
		b.cover(i)
	}
}

// Move takes one from the weight of an item, and adds it to that of another.
func (b *Bag) Move(from, to int32) {
	b.items[from].weight--
	it := &b.items[to]
	if it.weight++; it.weight > it.room {
		b.cover(to)
	}
}

func (b *Bag) cover(i int32) {
	it := &b.items[i]
	if b.stale = b.stale || int64(len(b.slots))+(it.weight-it.room)>>b.shift > int64(24*len(b.items)+256); b.stale {
		return
	}
	for ; it.room < it.weight; it.room += 1 << b.shift {
		b.slots = append(b.slots, slot{i, int32(it.room >> b.shift)})
	}
}

// layOut gives an item about 4 to 8 slots, and more in a small bag.
func (b *Bag) layOut() {
	present := int64(0)
	for i := range b.items {
		b.items[i].room, present = 0, present+min(max(b.items[i].weight, 0), 1)
	}
	b.slots, b.stale, b.shift = b.slots[:0], false, uint(bits.Len64(uint64(b.Total/(8*present+64))))
	for i := range b.items {
		b.cover(int32(i))
	}
}

// Draw returns an item by its weight, and a uniform offset below that weight. Total must be positive.
func (b *Bag) Draw(r *Rand) (i int32, offset int64) {
	if b.stale || int64(len(b.slots))<<b.shift > b.Total+b.Total/2 {
		b.layOut()
	}
	for places, shift := int64(len(b.slots))<<(b.shift&63), b.shift&63; ; {
		place := r.Below(places)
		s := b.slots[place>>shift]
		if offset = int64(s.index)<<shift | place&(1<<shift-1); offset < b.items[s.item].weight {
			return s.item, offset
		}
	}
}
