package asynccounts

import "github.com/popbound/popbound/internal/maths/sample"

// An alias table draws a state from 32 random bits: the high ones pick a column, and the low ones a height in it.
const (
	idBits     = 10
	heightBits = 32 - idBits
	// maxDense is the states that it can hold. More would need a larger table of pairs, and longer to lay out.
	maxDense = 1 << idBits
	// allUnits is the sum of its weights, and columnUnits the part in one column.
	allUnits    = 1 << 32
	columnUnits = 1 << heightBits
)

// aliasTable draws states by whole weights in constant time (Vose, 1991).
type aliasTable [maxDense]column

// column is its own state below the cut, and else the alias.
type column struct{ cut, alias uint32 }

// build uses up the weights, whose sum must be allUnits. It tops up each short column from a long one.
func (t *aliasTable) build(units *[maxDense]int64) {
	var short, long [maxDense]uint16
	var shorts, longs int
	file := func(id uint16) {
		if units[id] < columnUnits {
			short[shorts] = id
			shorts++
			return
		}
		long[longs] = id
		longs++
		t[id] = column{alias: uint32(id)}
	}
	for id := range uint16(maxDense) {
		file(id)
	}
	for shorts > 0 {
		shorts--
		longs--
		taker, giver := short[shorts], long[longs]
		t[taker] = column{cut: uint32(units[taker]), alias: uint32(giver)}
		units[giver] -= columnUnits - units[taker]
		file(giver)
	}
}

// state picks a state by 32 random bits. It has no branch, which the processor could not predict.
func (t *aliasTable) state(x uint32) uint32 {
	id := x >> heightBits
	c := t[id]
	belowCut := uint32(int32(x&(columnUnits-1)-c.cut) >> 31) // all ones or all zeros
	return c.alias ^ (c.alias^id)&belowCut
}

// drawPairs fills cells with pairs of states, the caller in the bits from width on. It returns the source after that.
func (t *aliasTable) drawPairs(source sample.Source, cells []uint32, width uint) sample.Source {
	width &= 31 // spares each shift a check
	for i := range cells {
		var x uint64
		x, source = source.Next()
		cells[i] = t.state(uint32(x))<<width | t.state(uint32(x>>32))
	}
	return source
}
