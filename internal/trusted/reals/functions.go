package reals

import (
	"math/big"
	"sync"
)

// seriesBits is the precision at which series are summed. A sum has under 2^9 roundings, and subtracting a multiple of ln 2
// from an exponent loses at most 17 bits, so a result is accurate to well over trustedBits.
const seriesBits = 384

func working() *big.Float { return new(big.Float).SetPrec(seriesBits) }

// Ln is the natural logarithm, for x > 0.
func (x Real) Ln() Real {
	if !x.Defined() {
		return x
	}
	if x.Is(1) {
		return Int(0).From(x)
	}
	low, high := x.ends()
	if low.Sign() <= 0 {
		return Real{}
	}
	// An end's logarithm is 0 only if that end is 1, and then x is not.
	return widened(logarithm(low), logarithm(high)).From(x)
}

var lnTwo = sync.OnceValue(func() Real { return Int(2).Ln() })

// Log2 is the logarithm to base 2. It is exact at the powers of two.
func (x Real) Log2() Real {
	if x.exact != nil && isPowerOfTwo(x.exact.Num()) && isPowerOfTwo(x.exact.Denom()) {
		return Int(int64(x.exact.Num().BitLen() - x.exact.Denom().BitLen())).From(x)
	}
	return x.Ln().Div(lnTwo())
}

func isPowerOfTwo(k *big.Int) bool {
	return k.Sign() > 0 && int(k.TrailingZeroBits()) == k.BitLen()-1
}

// Sqrt is the square root, for x ≥ 0.
func (x Real) Sqrt() Real { return x.Pow(Rat(big.NewRat(1, 2))) }

// Pow is x^y. A negative x needs a whole y, and 0 needs y ≥ 0.
func (x Real) Pow(y Real) Real {
	sign := x.Sign()
	switch {
	case !sign.Defined() || !y.Defined():
		return Real{}
	case sign.Is(1):
		return x.positivePow(y).From(x, y)
	case sign.Is(0):
		return zeroTo(y.Sign()).From(sign, y)
	}
	y = y.Settle()
	if !y.IsWhole() {
		return Real{}
	}
	size := x.Neg().positivePow(y).From(x, y)
	if y.exact.Num().Bit(0) == 1 {
		return size.Neg()
	}
	return size
}

// zeroTo is 0 to a power of that sign.
func zeroTo(sign Real) Real {
	if sign.Is(0) || sign.Is(1) {
		return Bool(sign.Is(0)).From(sign)
	}
	return Real{}
}

func (x Real) positivePow(y Real) Real {
	if x.exact != nil && y.exact != nil {
		if power := exactPow(x.exact, y.exact); power != nil {
			return Rat(power)
		}
	}
	return y.Mul(x.Ln()).exp()
}

// exactPow is x^y for x > 0 if that is a fraction short enough to keep, and else nil.
func exactPow(x, y *big.Rat) *big.Rat {
	top, bottom := exactRoot(x.Num(), y.Denom()), exactRoot(x.Denom(), y.Denom())
	if top == nil || bottom == nil {
		return nil
	}
	times := new(big.Int).Abs(y.Num())
	bits := big.NewInt(int64(max(top.BitLen(), bottom.BitLen()) - 1))
	if bits.Mul(bits, times).Cmp(big.NewInt(maxExactBits)) > 0 {
		return nil
	}
	power := new(big.Rat).SetFrac(new(big.Int).Exp(top, times, nil), new(big.Int).Exp(bottom, times, nil))
	if y.Sign() < 0 {
		power.Inv(power)
	}
	return power
}

// exactRoot is the whole r with r^degree = k, for k ≥ 1, or nil.
func exactRoot(k, degree *big.Int) *big.Int {
	if k.BitLen() == 1 || degree.BitLen() == 1 {
		return k
	}
	if degree.Cmp(big.NewInt(int64(k.BitLen()))) >= 0 {
		return nil // 2^degree is above k already
	}
	// From above, Newton's step r ← ((d − 1)·r + k/r^(d−1))/d falls to the root's floor.
	less := new(big.Int).Sub(degree, big.NewInt(1))
	root := new(big.Int).Lsh(big.NewInt(1), uint(k.BitLen()/int(degree.Int64())+1))
	for {
		next := new(big.Int).Quo(k, new(big.Int).Exp(root, less, nil))
		next.Add(next, new(big.Int).Mul(less, root))
		next.Quo(next, degree)
		if next.Cmp(root) >= 0 {
			break
		}
		root = next
	}
	if new(big.Int).Exp(root, degree, nil).Cmp(k) != 0 {
		return nil
	}
	return root
}

// exp is e^x.
func (x Real) exp() Real {
	if !x.Defined() {
		return x
	}
	if x.Is(0) {
		return Int(1)
	}
	// Beyond ±maxExponent, e^x is beyond 2^±maxExponent, where between takes over.
	far := big.NewFloat(maxExponent)
	farBelow := new(big.Float).Neg(far)
	low, high := x.ends()
	switch {
	case high.Cmp(far) > 0:
		return Real{}
	case high.Cmp(farBelow) < 0:
		return widened(down(), exponential(farBelow))
	case low.Cmp(farBelow) < 0:
		return widened(down(), exponential(high))
	}
	return widened(exponential(low), exponential(high))
}

// logarithm is about ln x, for x > 0. With x = m·2^e and 0.7 ≤ m < 1.4, it is
// e·ln 2 + 2·artanh((m − 1)/(m + 1)), in which the terms cannot nearly cancel.
func logarithm(x *big.Float) *big.Float {
	m := new(big.Float)
	e := x.MantExp(m)
	if m.Cmp(big.NewFloat(0.7)) < 0 {
		m.SetMantExp(m, 1)
		e--
	}
	one := big.NewFloat(1)
	ratio := working().Quo(working().Sub(m, one), working().Add(m, one))
	multiple := working().Mul(working().SetInt64(int64(e)), roughLnTwo())
	return multiple.Add(multiple, twiceArtanh(ratio))
}

// roughLnTwo is ln 2 = 2·artanh(1/3), to seriesBits.
var roughLnTwo = sync.OnceValue(func() *big.Float {
	return twiceArtanh(working().SetRat(big.NewRat(1, 3)))
})

// twiceArtanh is 2·(s + s³/3 + s⁵/5 + …), for |s| ≤ 1/3.
func twiceArtanh(s *big.Float) *big.Float {
	square := working().Mul(s, s)
	power := working().Set(s)
	sum := working().Set(s)
	term, divisor := working(), new(big.Float)
	for k := int64(3); matters(power, sum); k += 2 {
		power.Mul(power, square)
		term.Quo(power, divisor.SetInt64(k))
		sum.Add(sum, term)
	}
	return sum.SetMantExp(sum, 1)
}

// exponential is about e^x, for |x| ≤ maxExponent: 2^k·(1 + r + r²/2! + …), with
// x = k·ln 2 + r and |r| < ln 2.
func exponential(x *big.Float) *big.Float {
	k, _ := working().Quo(x, roughLnTwo()).Int64()
	r := working().Sub(x, working().Mul(working().SetInt64(k), roughLnTwo()))
	term := working().SetInt64(1)
	sum := working().SetInt64(1)
	divisor := new(big.Float)
	for i := int64(1); matters(term, sum); i++ {
		term.Mul(term, r)
		term.Quo(term, divisor.SetInt64(i))
		sum.Add(sum, term)
	}
	return sum.SetMantExp(sum, int(k))
}

// matters reports whether a term is within seriesBits of the sum. In both series,
// all later terms together are then smaller than the first that does not.
func matters(term, sum *big.Float) bool {
	return term.Sign() != 0 && term.MantExp(nil) > sum.MantExp(nil)-seriesBits
}
