package engine

import (
	"math"
	"math/big"
	"math/bits"
)

// Count has 128 bits: 10^15 nodes overflow 64 within 20,000 rounds.
type Count struct{ hi, lo uint64 }

// MaxSteps caps the steps of one move, so that sums of them fit an int64.
const MaxSteps = 1 << 62

// CountOf converts x ≥ 0, or gives the largest Count.
func CountOf(x *big.Int) Count {
	if x.BitLen() > 128 {
		return Count{math.MaxUint64, math.MaxUint64}
	}
	hi, lo := new(big.Int).QuoRem(x, new(big.Int).Lsh(big.NewInt(1), 64), new(big.Int))
	return Count{hi.Uint64(), lo.Uint64()}
}

// Add adds k ≥ 0.
func (c *Count) Add(k int64) {
	var carry uint64
	c.lo, carry = bits.Add64(c.lo, uint64(k), 0)
	c.hi += carry
}

// Big converts the count.
func (c Count) Big() *big.Int {
	b := new(big.Int).SetUint64(c.hi)
	return b.Lsh(b, 64).Add(b, new(big.Int).SetUint64(c.lo))
}

// Float is the count, rounded.
func (c Count) Float() float64 { return float64(float64(c.hi)*0x1p64) + float64(c.lo) }

// Capped is the count, but at most MaxSteps.
func (c Count) Capped() int64 {
	if c.hi > 0 {
		return MaxSteps
	}
	return int64(min(c.lo, MaxSteps))
}

// Until is how far the count is below end, but at most MaxSteps.
func (c Count) Until(end Count) int64 {
	lo, borrow := bits.Sub64(end.lo, c.lo, 0)
	hi, past := bits.Sub64(end.hi, c.hi, borrow)
	if past > 0 {
		return 0
	}
	return Count{hi, lo}.Capped()
}
