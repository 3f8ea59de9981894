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

// More slots make fewer draws fall on an unused part, and take longer to lay out.
const (
	// A fresh layout has up to so many slots for each item present, and so many more.
	freshSlotsPerItem, freshSpareSlots = 8, 64
	// A layout that would grow beyond these is made anew.
	maxSlotsPerItem, maxSpareSlots = 24, 256
)

// item is one entry. room is the number of places in its slots, and is at least weight unless the bag is stale.
type item struct{ weight, room int64 }

// slot is the index-th slot of an item.
type slot struct{ item, index int32 }

// Reset makes the bag hold n items of weight 0.
func (b *Bag) Reset(n int) {
	b.items = append(b.items[:0], make([]item, n)...)
	b.Total = 0
	b.slots = b.slots[:0]
	b.stale = true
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
	it.weight += delta
	if it.weight > it.room {
		b.cover(i)
	}
}

// Move takes one from the weight of an item, and adds it to that of another.
func (b *Bag) Move(from, to int32) {
	b.items[from].weight--
	it := &b.items[to]
	it.weight++
	if it.weight > it.room {
		b.cover(to)
	}
}

// cover gives an item the slots that its weight needs, or makes the bag stale if they are too many.
func (b *Bag) cover(i int32) {
	it := &b.items[i]
	b.stale = b.stale || int64(len(b.slots))+(it.weight-it.room)>>b.shift > int64(maxSlotsPerItem*len(b.items)+maxSpareSlots)
	if b.stale {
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
		b.items[i].room = 0
		present += min(max(b.items[i].weight, 0), 1)
	}
	b.slots = b.slots[:0]
	b.stale = false
	b.shift = uint(bits.Len64(uint64(b.Total / (freshSlotsPerItem*present + freshSpareSlots))))
	for i := range b.items {
		b.cover(int32(i))
	}
}

// Draw returns an item by its weight, and a uniform offset below that weight. Total must be positive.
func (b *Bag) Draw(r *Rand) (i int32, offset int64) {
	// A new layout is due once over a third of the places are unused.
	if b.stale || int64(len(b.slots))<<b.shift > b.Total+b.Total/2 {
		b.layOut()
	}
	shift := b.shift & 63 // the mask spares each shift a test
	places := int64(len(b.slots)) << shift
	for {
		place := r.Below(places)
		s := b.slots[place>>shift]
		offset = int64(s.index)<<shift | place&(1<<shift-1)
		if offset < b.items[s.item].weight {
			return s.item, offset
		}
	}
}
