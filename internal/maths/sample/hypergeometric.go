package sample

import (
	"math"
	"math/bits"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// Hypergeometric is the number of good items among draws taken without
// replacement from total items.
func (r *Rand) Hypergeometric(total, good, draws int64) int64 {
	switch {
	case good > total-good:
		return draws - r.Hypergeometric(total, total-good, draws)
	case draws > total-draws:
		return good - r.Hypergeometric(total, good, total-draws)
	case draws > good:
		good, draws = draws, good
	}
	const maxSingleDraws = 16 // so few are cheaper one by one
	if draws > maxSingleDraws {
		return r.hypergeometricRatio(total, good, draws)
	}
	k := int64(0)
	for i := range draws {
		if r.Below(total-i) < good-k {
			k++
		}
	}
	return k
}

// hypergeometricRatio is the ratio-of-uniforms method HRUA (Stadlober, "The
// ratio of uniforms approach for generating discrete random variates", 1990),
// in offsets from the mode. It needs draws ≤ good ≤ total/2.
func (r *Rand) hypergeometricRatio(total, good, draws int64) int64 {
	mode, _ := mulDiv(draws+1, good+1, total+2)
	wholeMean, remainder := mulDiv(draws, good, total)
	size, share := float64(total), float64(good)/float64(total)
	centre := float64(wholeMean-mode) + float64(remainder)/size + 0.5
	variance := float64(total-draws) * float64(draws) * share * (1 - share) / (size - 1)
	// The constants are 2√(2/e) and 3 − 2√(3/e).
	width := float64(1.7155277699214135*math.Sqrt(variance+0.5)) + 0.8989161620588988

	// The mass at k is proportional to 1/(k!·(good−k)!·(draws−k)!·(total−good−draws+k)!).
	a, b := float64(mode+1), float64(total-good-draws+mode+1)
	c, e := float64(good-mode+1), float64(draws-mode+1)
	slope := portable.Log(c * e / (a * b))
	for {
		u := r.Float()
		d := math.Floor(centre + width*(r.Float()-0.5)/u)
		if d <= -a || d >= e {
			continue
		}
		t := float64(d*slope) - excess(a, d) - excess(b, d) - excess(c, -d) - excess(e, -d)
		// The first two tests are bounds on 2·ln u that spare the logarithm.
		if float64(u*(4-u))-3 <= t || u*(u-t) < 1 && 2*portable.Log(u) <= t {
			return mode + int64(d)
		}
	}
}

// mulDiv divides a·b by c, where the product may need 128 bits.
func mulDiv(a, b, c int64) (quotient, remainder int64) {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	q, r := bits.Div64(hi, lo, uint64(c))
	return int64(q), int64(r)
}

// Take draws items without replacement from groups of the given counts, which sum to total. It lowers the counts, and
// calls took with the number drawn from each group that gave any.
func (r *Rand) Take(counts []int64, total, draws int64, took func(index int, k int64)) {
	for i := 0; draws > 0; i++ {
		k := r.Hypergeometric(total, counts[i], draws)
		total -= counts[i]
		if k > 0 {
			counts[i] -= k
			draws -= k
			took(i, k)
		}
	}
}
