package tube

import (
	"math"
	"math/big"
)

// wide is a double-double number: the unevaluated sum of two floats, with low below the last bit of high. A protocol may
// amplify an early error 10^15 times, which would leave none of a single float's digits.
//
// The error of an operation is at most 2^−100 times the size of its terms.
type wide struct{ high, low float64 }

func wideOf(x *big.Rat) wide {
	high, _ := x.Float64()
	low, _ := new(big.Rat).Sub(x, new(big.Rat).SetFloat64(high)).Float64()
	return wide{high, low}
}

// exactSum is a + b, without error (Knuth's two-sum).
func exactSum(a, b float64) wide {
	sum := a + b
	fromB := sum - a
	fromA := sum - fromB
	return wide{sum, (a - fromA) + (b - fromB)}
}

func (a wide) plus(b wide) wide {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a wide) times(b wide) wide {
	product := float64(a.high * b.high)
	lost := math.FMA(a.high, b.high, -product) // exactly what the product has lost
	return exactSum(product, lost+float64(a.high*b.low)+float64(a.low*b.high))
}

// size is |a|, to within the rounding of a float.
func (a wide) size() float64 { return math.Abs(a.high) }
