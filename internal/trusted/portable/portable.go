// Package portable has the elementary functions with the same bits on every
// machine. Those of package math differ in the last bit from one processor to
// the next, which is enough to change a seeded run.
//
// The compiler may also fuse x*y + z into one rounding, unless the product is
// written float64(x*y). All code that computes a result writes it so.
package portable

import "math"

// ln 2 in two parts. The first has 32 bits, so a whole multiple of it is exact.
const (
	ln2High = 0xB17217F7p-32
	ln2Low  = math.Ln2 - ln2High
)

// The layout of a float64.
const (
	fractionBits = 52
	exponentBias = 1023
	minNormal    = 0x1p-1022
)

// split returns m and e with x = m·2^e and √½ ≤ m < √2, for a finite x > 0.
func split(x float64) (m, e float64) {
	if x < minNormal {
		const lift = 54 // bits that make any subnormal number normal
		m, e = split(x * (1 << lift))
		return m, e - lift
	}
	// Positive floats are ordered as their bits are, so this counts the doublings from √½ to x.
	const rootHalf = 0x3FE6A09E667F3BCD
	bits := math.Float64bits(x)
	exponent := int64(bits-rootHalf) >> fractionBits
	return math.Float64frombits(bits - uint64(exponent)<<fractionBits), float64(exponent)
}

// logNear is ln(1 + f) = 2·artanh(s), with s = f/(2 + f), for √½ ≤ 1 + f ≤ √2.
// It sums 2s + 2s³/3 + … + 2s²¹/21, in two halves that a processor can do side by side.
// As |s| < 0.172, the terms left out come to less than 2^−60 of the sum.
func logNear(f float64) float64 {
	s := f / (2 + f)
	z := float64(s * s)
	w := float64(z * z)
	even := step(2./3, w, step(2./7, w, step(2./11, w, step(2./15, w, 2./19))))
	odd := step(2./5, w, step(2./9, w, step(2./13, w, step(2./17, w, 2./21))))
	// 2s = f − s·f, which leaves the rounding of s in the small term only.
	return f - float64(s*(f-float64(z*step(even, z, odd))))
}

// step is a + x·b, one step of Horner's rule.
func step(a, x, b float64) float64 { return a + float64(x*b) }

// ordinary reports whether x is positive and finite. The logarithm of any other x is
// infinite or NaN, on which all processors agree.
func ordinary(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// Log is the natural logarithm: ln(m·2^e) = ln m + e·ln 2, summed from the smallest part up.
func Log(x float64) float64 {
	if !ordinary(x) {
		return math.Log(x)
	}
	m, e := split(x)
	return step(step(logNear(m-1), e, ln2Low), e, ln2High)
}

// Log2 is exact at powers of two.
func Log2(x float64) float64 {
	if !ordinary(x) {
		return math.Log(x)
	}
	m, e := split(x)
	return step(e, logNear(m-1), 1/math.Ln2)
}

// Log1p is ln(1 + x), accurate near 0.
func Log1p(x float64) float64 {
	const low, high = -0.29, 0.41 // just within √½ − 1 and √2 − 1
	if x > low && x < high {
		return logNear(x)
	}
	u := 1 + x
	if !ordinary(u) {
		return math.Log(u)
	}
	lost := x - (u - 1) // in the rounding of u
	return Log(u) + lost/u
}

// expm1Near is e^r − 1 by its series up to r¹⁴/14!, for |r| ≤ ½·ln 2.
func expm1Near(r float64) float64 {
	z := float64(r * r)
	even := step(1./2, z, step(1./24, z, step(1./720, z, step(1./40320, z, step(1./3628800, z, step(1./479001600, z, 1./87178291200))))))
	odd := step(1./6, z, step(1./120, z, step(1./5040, z, step(1./362880, z, step(1./39916800, z, 1./6227020800)))))
	return step(r, z, step(even, r, odd))
}

// Exp is e^x = 2^k·e^r, where k is the whole number nearest to x/ln 2, and r = x − k·ln 2.
func Exp(x float64) float64 {
	const outOfRange = 800 // from here on the result is 0 or ∞, on every processor
	if !(math.Abs(x) < outOfRange) {
		return math.Exp(x)
	}
	k := math.Floor(step(0.5, x, 1/math.Ln2))
	r := step(step(x, -k, ln2High), -k, ln2Low)
	y := 1 + expm1Near(r)
	const surelyNormal = 1000 // for a smaller |k|, 2^k can be written bit by bit
	if math.Abs(k) < surelyNormal {
		return float64(y * math.Float64frombits(uint64(int64(k)+exponentBias)<<fractionBits))
	}
	return math.Ldexp(y, int(k))
}

// Expm1 is e^x − 1, accurate near 0.
func Expm1(x float64) float64 {
	if math.Abs(x) <= math.Ln2/2 {
		return expm1Near(x)
	}
	return Exp(x) - 1
}

// Pow is x^y.
func Pow(x, y float64) float64 {
	whole, fraction := math.Modf(y)
	if !ordinary(x) || !(math.Abs(fraction) > 0) || math.Abs(y) == 0.5 {
		return math.Pow(x, y) // products and a square root, which are the same everywhere
	}
	return float64(math.Pow(x, whole) * Exp(fraction*Log(x)))
}

// StirlingError is ln Γ(x) − ((x − ½)·ln x − x + ½·ln 2π), for x > 0.
func StirlingError(x float64) float64 {
	// Stirling's series, to its fifth term, is good to 2e-18 from here on. A smaller x
	// climbs there, as the error at x is that at x + 1 plus (x + ½)·ln(1 + 1/x) − 1.
	const seriesFrom = 24
	sum := 0.0
	for ; x < seriesFrom; x++ {
		sum += step(-1, x+0.5, Log1p(1/x))
	}
	inverse := 1 / x
	w := float64(inverse * inverse)
	return step(sum, inverse, step(1./12, w, step(-1./360, w, step(1./1260, w, step(-1./1680, w, 1./1188)))))
}

// LogFactorial is ln k! = k·(ln k − 1) + ½·ln 2πk + StirlingError(k).
func LogFactorial(k int) float64 {
	if k < 2 {
		return 0
	}
	x := float64(k)
	return step(StirlingError(x)+float64(Log(2*math.Pi*x)/2), x, Log(x)-1)
}
