// Package reals computes with the real numbers that a spec's text denotes, so
// that no rounding decides what the spec means.
//
// A number is held as an exact fraction where it can be. A logarithm, a root, or
// a fraction too long to keep is held as an open interval around it, whose ends
// are rounded outwards. Every decision goes through [Real.Sign].
package reals

import (
	"math"
	"math/big"
)

const (
	// maxExactBits bounds a fraction's numerator and denominator, and so the time of
	// an operation. It leaves room for 2^−2000 and for 1e-999 squared.
	maxExactBits = 1 << 13

	// endBits is the precision of an interval's ends. It passes the range of a
	// float64, so 1 − x keeps 64 bits of every x that a float64 can hold.
	endBits = 1280

	// maxExponent bounds the binary exponent of an end. A larger number is
	// undefined, and a smaller one is known only to lie between 0 and that size.
	maxExponent = 1 << 16

	// tieExponent says how narrow an interval around 0 must be to be taken as 0.
	// 2^−100 is below 10^−30, and far above the error of a logarithm times n.
	tieExponent = -100
)

// Real is a real number, or undefined, as the zero Real is. It never changes.
type Real struct {
	// Either exact is the number, or low < the number < high.
	exact     *big.Rat
	low, high *big.Float
	// assumed is set if the number was found by way of a tie; see Sign.
	assumed bool
}

// Int is a whole number.
func Int(x int64) Real { return Real{exact: big.NewRat(x, 1)} }

// BigInt is a whole number of any size.
func BigInt(x *big.Int) Real { return Rat(new(big.Rat).SetInt(x)) }

// Rat is a fraction, which the caller must not change afterwards.
func Rat(x *big.Rat) Real {
	if max(x.Num().BitLen(), x.Denom().BitLen()) <= maxExactBits {
		return Real{exact: x}
	}
	low, high := Real{exact: x}.ends()
	return widened(low, high)
}

// Float is the exact value of x. It is undefined for NaN and the infinities.
func Float(x float64) Real { return Real{exact: new(big.Rat).SetFloat64(x)} }

// Bool is 1 or 0.
func Bool(b bool) Real {
	if b {
		return Int(1)
	}
	return Int(0)
}

// Defined reports whether x is a number.
func (x Real) Defined() bool { return x.exact != nil || x.low != nil }

// Exact returns x as a fraction, or nil. The caller must not change it.
func (x Real) Exact() *big.Rat { return x.exact }

// Is reports whether x is known to be the whole number k.
func (x Real) Is(k int64) bool {
	return x.IsWhole() && x.exact.Num().IsInt64() && x.exact.Num().Int64() == k
}

// IsWhole reports whether x is known to be a whole number. [Real.Settle] finds out.
func (x Real) IsWhole() bool { return x.exact != nil && x.exact.IsInt() }

// Assumed reports whether x was found by way of a tie.
func (x Real) Assumed() bool { return x.assumed }

// From returns x, marked as [Real.Assumed] if one of the numbers that it was computed from is.
func (x Real) From(sources ...Real) Real {
	for _, source := range sources {
		x.assumed = x.assumed || source.assumed
	}
	return x
}

// Sign is −1, 0 or 1.
//
// No precision can show that an interval's number is 0, as for ln(8) − 3·ln(2). An
// interval around 0 that is narrower than 2^−100 is a tie: its sign is taken as 0,
// and is [Real.Assumed], so that a claim can say so. A wider one has no sign.
func (x Real) Sign() Real {
	switch {
	case !x.Defined():
		return x
	case x.exact != nil:
		return Int(int64(x.exact.Sign())).From(x)
	case x.low.Sign() >= 0:
		return Int(1).From(x)
	case x.high.Sign() <= 0:
		return Int(-1).From(x)
	case x.width().Cmp(powerOfTwo(tieExponent)) < 0:
		return Real{exact: new(big.Rat), assumed: true}
	}
	return Real{}
}

// Compare is the sign of x − y.
func (x Real) Compare(y Real) Real { return x.Sub(y).Sign() }

// Within reports whether x is known to within a relative 2^−bits.
func (x Real) Within(bits int) bool {
	if x.low == nil {
		return x.Defined()
	}
	scaled := new(big.Float).SetMantExp(x.width(), bits)
	return scaled.Cmp(new(big.Float).Abs(x.low)) <= 0
}

// Float64 is the nearest float, or for an interval one next to it. It is NaN if x is undefined.
func (x Real) Float64() float64 {
	switch {
	case x.exact != nil:
		nearest, _ := x.exact.Float64()
		return nearest
	case x.low != nil:
		nearest, _ := x.middle().Float64()
		return nearest
	}
	return math.NaN()
}

// Bounds are floats with low ≤ x ≤ high. They are infinite if x is undefined.
func (x Real) Bounds() (low, high float64) {
	if !x.Defined() {
		return math.Inf(-1), math.Inf(1)
	}
	if x.IsWhole() && x.exact.Num().BitLen() <= 53 {
		whole := float64(x.exact.Num().Int64())
		return whole, whole
	}
	lowEnd, highEnd := x.ends()
	low, rounding := lowEnd.Float64()
	if rounding == big.Above {
		low = math.Nextafter(low, math.Inf(-1))
	}
	high, rounding = highEnd.Float64()
	if rounding == big.Below {
		high = math.Nextafter(high, math.Inf(1))
	}
	return low, high
}

func down() *big.Float { return new(big.Float).SetPrec(endBits).SetMode(big.ToNegativeInf) }
func up() *big.Float   { return new(big.Float).SetPrec(endBits).SetMode(big.ToPositiveInf) }

func powerOfTwo(exponent int) *big.Float {
	return new(big.Float).SetMantExp(big.NewFloat(1), exponent)
}

// ends returns low ≤ x ≤ high, for a defined x.
func (x Real) ends() (low, high *big.Float) {
	if x.exact != nil {
		return down().SetRat(x.exact), up().SetRat(x.exact)
	}
	return x.low, x.high
}

func (x Real) width() *big.Float { return up().Sub(x.high, x.low) }

func (x Real) middle() *big.Float {
	sum := down().Add(x.low, x.high)
	return sum.SetMantExp(sum, -1)
}

// between is a number with low < number < high.
func between(low, high *big.Float) Real {
	if max(low.MantExp(nil), high.MantExp(nil)) > maxExponent {
		return Real{}
	}
	// An end that is too close to 0 moves outwards: to 0, or to the least size.
	smallest := powerOfTwo(-maxExponent)
	if low.MantExp(nil) < -maxExponent {
		if low.Sign() > 0 {
			low = down()
		} else {
			low = down().Neg(smallest)
		}
	}
	if high.MantExp(nil) < -maxExponent {
		if high.Sign() < 0 {
			high = up()
		} else {
			high = smallest
		}
	}
	return Real{low: low, high: high}
}

// trustedBits is the relative accuracy that widened allows the ends it is given.
const trustedBits = 300

// widened is a number that lies from low to high, give or take a relative
// 2^−trustedBits. The number must not be an end that is 0.
func widened(low, high *big.Float) Real {
	margin := func(end *big.Float) *big.Float {
		size := new(big.Float).Abs(end)
		return size.SetMantExp(size, -trustedBits)
	}
	return between(down().Sub(low, margin(low)), up().Add(high, margin(high)))
}
