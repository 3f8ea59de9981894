package reals

import (
	"math/big"
	"slices"
)

// An operation on an undefined number is undefined. Where an operand is an open
// interval, so is the result: each operation here is strictly monotone in that
// operand, or is a product with an exact 0.

// Neg is −x.
func (x Real) Neg() Real {
	switch {
	case x.exact != nil:
		return Real{exact: new(big.Rat).Neg(x.exact)}.From(x)
	case x.low != nil:
		return Real{low: down().Neg(x.high), high: up().Neg(x.low)}.From(x)
	}
	return x
}

// Add is x + y.
func (x Real) Add(y Real) Real {
	if !x.Defined() || !y.Defined() {
		return Real{}
	}
	if x.exact != nil && y.exact != nil {
		return Rat(new(big.Rat).Add(x.exact, y.exact)).From(x, y)
	}
	xLow, xHigh := x.ends()
	yLow, yHigh := y.ends()
	return between(down().Add(xLow, yLow), up().Add(xHigh, yHigh)).From(x, y)
}

// Sub is x − y.
func (x Real) Sub(y Real) Real { return x.Add(y.Neg()) }

// Mul is x·y.
func (x Real) Mul(y Real) Real {
	if !x.Defined() || !y.Defined() {
		return Real{}
	}
	if x.Is(0) || y.Is(0) {
		return Int(0).From(x, y)
	}
	if x.exact != nil && y.exact != nil {
		return Rat(new(big.Rat).Mul(x.exact, y.exact)).From(x, y)
	}
	// A product is least and greatest at a corner.
	xLow, xHigh := x.ends()
	yLow, yHigh := y.ends()
	var lows, highs []*big.Float
	for _, a := range []*big.Float{xLow, xHigh} {
		for _, b := range []*big.Float{yLow, yHigh} {
			lows = append(lows, down().Mul(a, b))
			highs = append(highs, up().Mul(a, b))
		}
	}
	return between(slices.MinFunc(lows, (*big.Float).Cmp), slices.MaxFunc(highs, (*big.Float).Cmp)).From(x, y)
}

// Div is x/y. It is undefined unless y is known to stay clear of 0.
func (x Real) Div(y Real) Real { return x.Mul(y.inverse()) }

func (x Real) inverse() Real {
	switch {
	case !x.Defined() || x.Is(0):
		return Real{}
	case x.exact != nil:
		return Real{exact: new(big.Rat).Inv(x.exact)}.From(x)
	case x.low.Sign() != x.high.Sign():
		return Real{}
	}
	one := big.NewFloat(1)
	return between(down().Quo(one, x.high), up().Quo(one, x.low)).From(x)
}

// Abs is |x|.
func (x Real) Abs() Real { return x.Mul(x.Sign()) }

// Max is the larger of x and y.
func (x Real) Max(y Real) Real {
	order := x.Compare(y)
	switch {
	case !order.Defined():
		return Real{}
	case order.Is(1):
		return x.From(order)
	case order.Is(0) && x.exact != nil:
		return x.From(order) // of two equal numbers, an exact one says more
	}
	return y.From(order)
}

// Min is the smaller of x and y.
func (x Real) Min(y Real) Real { return x.Neg().Max(y.Neg()).Neg() }

// Floor is the largest whole number that is at most x.
func (x Real) Floor() Real {
	if !x.Defined() {
		return x
	}
	if x.exact != nil {
		return floorOf(x.exact).From(x)
	}
	low, _ := x.low.Rat(nil)
	below := floorOf(low)
	above := below.Add(Int(1))
	// As below ≤ low < x, the side of above decides. x is never known to be past it.
	side := x.Compare(above)
	switch {
	case side.Is(-1):
		return below.From(side)
	case side.Is(0):
		return above.From(side)
	}
	return Real{}
}

func floorOf(x *big.Rat) Real {
	// Div is Euclidean, which rounds down for a positive divisor.
	return BigInt(new(big.Int).Div(x.Num(), x.Denom()))
}

// Ceil is the least whole number that is at least x.
func (x Real) Ceil() Real { return x.Neg().Floor().Neg() }

// Mod is x − y·⌊x/y⌋, which has the sign of y.
func (x Real) Mod(y Real) Real { return x.Sub(y.Mul(x.Div(y).Floor())) }

// Settle decides whether x is whole. If it is, even by a tie, the result [Real.IsWhole].
// If that cannot be decided, the result is undefined.
func (x Real) Settle() Real {
	whole := x.Floor()
	excess := x.Compare(whole)
	switch {
	case !excess.Defined():
		return Real{}
	case excess.Is(0):
		return whole.From(excess)
	}
	return x
}
