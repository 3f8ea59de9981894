package bounds

import (
	"math"
	"math/big"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// guard is the relative margin by which results are rounded in the direction that weakens the claim.
// It covers sums of up to maxTracked² terms.
const guard = 1e-10

// down is just below max(x, 0), and up just above an x ≥ 0.
func down(x float64) float64 { return float64(max(x, 0) * (1 - guard)) }
func up(x float64) float64   { return float64(x * (1 + guard)) }

// safeSum takes a computed sum of whole numbers, and returns a lower bound on the true sum. Below 2^52 it is exact.
func safeSum(x float64) float64 {
	if x < 1<<52 {
		return x
	}
	return down(x)
}

// floatBelow is the largest float64 that is at most x ≥ 0.
func floatBelow(x *big.Int) float64 {
	f, _ := new(big.Float).SetMode(big.ToZero).SetPrec(53).SetInt(x).Float64()
	return f
}

// maxDraws returns the largest R that it can verify to have
//
//	P(Binomial(R, q) ≥ k)^m ≤ delta.
//
// So R draws are too few to hit each of m targets k times, except with probability delta.
func maxDraws(m, q float64, k int, delta float64) float64 {
	tooFew := float64(k - 1)
	if q >= 1 {
		return tooFew
	}
	// The inequality says ln P(Binomial(R, q) < k) ≥ ln(1 − delta^(1/m)), which is need.
	const logMargin = 1e-9 // for the rounding of both sides
	need := portable.Log(-portable.Expm1(portable.Log(delta)/m)) + logMargin
	logMiss := portable.Log1p(-q)
	if k == 1 {
		return math.Floor(down(need / logMiss))
	}
	// P(Binomial(R, q) < k) = (1 − q)^R · Σ C(R, j)·(q/(1 − q))^j, over j < k.
	holds := func(r float64) bool {
		sum, term := 1.0, 1.0
		for j := 1.0; j < float64(k); j++ {
			term *= (r - j + 1) / j * q / (1 - q)
			sum += float64(term)
		}
		return float64(r*logMiss)+portable.Log(sum) >= need
	}
	// The bisection verifies every R that it takes, so its upper end is only a generous guess.
	tooMany := (float64(4*float64(k)) - float64(2*min(need, 0)) + 8) / q
	for tooMany-tooFew > max(1, tooFew*guard) {
		mid := math.Floor((tooFew + tooMany) / 2)
		if mid > tooFew && holds(mid) {
			tooFew = mid
		} else {
			tooMany = mid
		}
	}
	return tooFew
}

// tails has the Chernoff bounds for sums of indicators, in fractions of n. Each
// fails with probability at most e^(−level·n).
type tails struct{ level float64 }

// low implements P(X < μ − √(2μL)) ≤ e^(−L).
func (t tails) low(mean float64) float64 {
	mean = float64(mean)
	return down(down(mean) - up(math.Sqrt(2*mean*t.level)))
}

// high implements P(X > μ + √(2μL) + 2L/3) ≤ e^(−L).
func (t tails) high(mean float64) float64 {
	if mean == 0 {
		return 0
	}
	return up(up(mean) + math.Sqrt(2*up(mean)*t.level) + 2*t.level/3)
}
