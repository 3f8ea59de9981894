package growth

import (
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// Order has the exponents of n, log n, log log n and log log log n.
type Order [4]reals.Real

// Flat is the order of a constant.
func Flat() Order { return Order{reals.Int(0), reals.Int(0), reals.Int(0), reals.Int(0)} }

// level is the order of log taken i times of n.
func level(i int) Order {
	o := Flat()
	o[i] = reals.Int(1)
	return o
}

// maxExponent bounds the exponents that are followed.
const maxExponent = 1e6

// negligibleExponent is so low that no product with a followed order comes near one.
const negligibleExponent = -1e3 * maxExponent

// negligible is the order of an empty remainder, below every other.
var negligible = Flat().times(level(0), reals.Int(negligibleExponent))

// signOf is the sign of x as an int, and 0 if x has none.
func signOf(x reals.Real) int {
	if sign := x.Sign(); sign.Defined() {
		return int(sign.Float64())
	}
	return 0
}

// Compare returns -1, 0 or 1 as o grows slower than, like or faster than p.
func (o Order) Compare(p Order) int {
	for i := range o {
		if sign := signOf(o[i].Sub(p[i])); sign != 0 {
			return sign
		}
	}
	return 0
}

// trend is -1, 0 or 1 as the order is that of something that vanishes, stays or grows.
func (o Order) trend() int { return o.Compare(Flat()) }

func (o Order) isNegligible() bool { return o[0].Float64() <= negligible[0].Float64() }

// Times is the order of a product.
func (o Order) Times(p Order) Order { return o.times(p, reals.Int(1)) }

// times returns the order o·p^e.
func (o Order) times(p Order, e reals.Real) Order {
	if o[0].Is(negligibleExponent) {
		return o // it is negligible
	}
	for i := range o {
		o[i] = o[i].Add(e.Mul(p[i])).Settle()
	}
	return o
}

// isComparable reports whether the exponents are small and precise enough for every
// comparison of them to have an answer.
func (o Order) isComparable() bool {
	const preciseBits = 200
	for _, e := range o {
		if !e.Within(preciseBits) || math.Abs(e.Float64()) > maxExponent {
			return false
		}
	}
	return true
}

// Larger is the order of a sum of two positive terms.
func Larger(a, b Order) Order {
	if a.Compare(b) >= 0 {
		return a
	}
	return b
}

// Rounded gives the order in floats. It fails if an exponent would then print or compare as a whole number that it is
// not, since the boundaries between regimes lie at whole exponents.
func (o Order) Rounded() (rounded automaton.Order, ok bool) {
	const (
		printsAlike   = 1e-3 // relative, at the four digits that are shown
		comparesAlike = 1e-8 // above the allowance of automaton.Order.Compare
	)
	for i, e := range o {
		rounded[i] = e.Float64()
		whole := math.Round(rounded[i])
		near := math.Abs(rounded[i]-whole) < max(printsAlike*math.Abs(whole), comparesAlike)
		if near && !e.IsWhole() {
			return automaton.Order{}, false
		}
	}
	return rounded, true
}
