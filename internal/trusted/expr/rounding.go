package expr

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/portable"
)

// Each function here gives a range around the true result of an operation on
// floats. It is a point only if the float result is exact.

const (
	// clearOfUnderflow is a size above which the error of a product is a float itself,
	// so that FMA finds it.
	clearOfUnderflow = 0x1p-900

	// functionError bounds the relative error of portable's logarithms and powers.
	// Theirs is a few units of 2^−53, and for a power grows with the exponent.
	functionError = 0x1p-36

	// maxPower is the largest exponent for which functionError holds, with room to spare.
	maxPower = 1 << 10
)

// rounded is the range around a correctly rounded result.
func rounded(x float64, exact bool) Range {
	if exact && !math.IsInf(x, 0) {
		return Point(x)
	}
	return Range{math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1))}
}

func sum(a, b float64) Range {
	// Taking the larger term off a rounded sum is exact, and so shows the rounding.
	s := a + b
	return rounded(s, s-a == b && s-b == a)
}

// isProduct reports whether a·b is known to be exactly c.
func isProduct(a, b, c float64) bool {
	if a == 0 || b == 0 {
		return c == 0
	}
	return math.Abs(c) > clearOfUnderflow && math.FMA(a, b, -c) == 0
}

func product(a, b float64) Range {
	p := float64(a * b)
	return rounded(p, isProduct(a, b, p))
}

func quotient(a, b float64) Range {
	q := a / b
	return rounded(q, isProduct(q, b, a))
}

func root(a float64) Range {
	r := math.Sqrt(a)
	return rounded(r, isProduct(r, r, a))
}

// approximate is the range around the result of a logarithm or a power.
func approximate(x float64) Range {
	margin := float64(math.Abs(x)*functionError) + clearOfUnderflow
	return Range{x - margin, x + margin}
}

func isPowerOfTwo(a float64) bool {
	mantissa, _ := math.Frexp(a)
	return mantissa == 0.5
}

func logarithm(op string, a float64) Range {
	switch {
	case a == 1:
		return Point(0)
	case op == "ln":
		return approximate(portable.Log(a))
	case isPowerOfTwo(a):
		return Point(portable.Log2(a))
	}
	return approximate(portable.Log2(a))
}

func power(a, b float64) Range {
	p := portable.Pow(a, b)
	if math.Abs(b) > maxPower || math.IsInf(p, 0) {
		return anything
	}
	if b != math.Trunc(b) {
		return approximate(p)
	}
	// A whole power is found by multiplying, which in these two cases never rounds.
	staysWhole := a == math.Trunc(a) && b >= 0 && math.Abs(p) < maxWhole
	onlyShifts := isPowerOfTwo(a) && p > clearOfUnderflow
	if staysWhole || onlyShifts {
		return Point(p)
	}
	return approximate(p)
}
