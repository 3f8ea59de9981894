// Package sample draws from the distributions that the engines need. Every sampler is exact up to float64 rounding for
// populations up to 2^53: none approximates a distribution, and none subtracts one log-gamma from another.
package sample

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// Source is xoshiro256++ (Blackman and Vigna, 2019). It is a plain value, so
// that a hot loop can hold it in registers, which math/rand's sources cannot be.
type Source struct{ a, b, c, d uint64 }

// Next returns 64 random bits and the source after them.
func (s Source) Next() (uint64, Source) {
	c, d := s.c^s.a, s.d^s.b
	return bits.RotateLeft64(s.a+s.d, 23) + s.a, Source{s.a ^ d, s.b ^ c, c ^ s.b<<17, bits.RotateLeft64(d, 45)}
}

// Uint64 returns 64 random bits.
func (s *Source) Uint64() (x uint64) {
	x, *s = s.Next()
	return x
}

// Rand is a stream of random numbers.
type Rand struct{ Source }

// New returns the stream named by the keys. Other keys give an unrelated one.
func New(keys ...uint64) *Rand {
	var name []byte
	for _, k := range keys {
		name = binary.LittleEndian.AppendUint64(name, k)
	}
	sum := sha256.Sum256(name)
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(sum[8*i:]) }
	return &Rand{Source{word(0), word(1), word(2), word(3)}}
}

// Below is uniform on 0 … n−1 (Lemire, 2019).
func (r *Rand) Below(n int64) int64 {
	hi, lo := bits.Mul64(r.Uint64(), uint64(n))
	for lo < uint64(n) && lo < -uint64(n)%uint64(n) {
		hi, lo = bits.Mul64(r.Uint64(), uint64(n))
	}
	return int64(hi)
}

// Pair is two different indexes.
type Pair struct{ First, Second uint32 }

// Pairs fills the slice with uniform pairs of a First below first and another
// index below n ≥ first. One draw gives both (Brackett-Rozinsky and Lemire, 2024).
func (r *Rand) Pairs(pairs []Pair, first, n uint32) {
	s, others := r.Source, uint64(n-1)
	threshold := -(uint64(first) * others) % (uint64(first) * others)
	for k := 0; k < len(pairs); {
		var x uint64
		x, s = s.Next()
		i, x := bits.Mul64(x, uint64(first))
		j, x := bits.Mul64(x, others)
		if j == i {
			j = others
		}
		pairs[k] = Pair{uint32(i), uint32(j)}
		if x >= threshold { // or else the draw is biased, and the next one overwrites it
			k++
		}
	}
	r.Source = s
}

// Rank is the k-th smallest of n uniform numbers, counting from 1.
func (r *Rand) Rank(k, n int) float64 {
	below, sum := 0.0, 0.0
	for i := range n + 1 {
		if i == k {
			below = sum
		}
		sum += r.Exp()
	}
	return below / sum
}

// FirstOf is the earliest of k uniform times between now and end, or end if k is 0.
func (r *Rand) FirstOf(k int64, now, end float64) float64 {
	if k == 0 {
		return end
	}
	// The share of the time that lies after the least is U^(1/k) = e^(−Exp/k).
	return min(now-float64((end-now)*portable.Expm1(-r.Exp()/float64(k))), end)
}

// Float is uniform on (0, 1).
func (r *Rand) Float() float64 { return unit(r.Uint64()) }

// unit takes 53 of the bits, and sets the last so that the result is not 0.
func unit(x uint64) float64 { return float64(float64(int64(x>>11|1)) * 0x1p-53) }

// Failures is the number of failures before a success, but at most limit. scale
// is −1/ln(1−p) for a success of probability p.
func (r *Rand) Failures(scale float64, limit int64) int64 {
	// Exp has 32 random bits, too few to stretch over 10^12 activations.
	if x := -portable.Log(r.Float()) * scale; x < float64(limit) {
		return min(int64(x), limit)
	}
	return limit
}
