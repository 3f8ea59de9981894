package growth

import (
	"math"

	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/portable"
)

func larger(a, b order) order {
	if a.Compare(b) >= 0 {
		return a
	}
	return b
}

// times returns the order a·b^e.
func times(a, b order, e float64) order {
	if a == nothing {
		return a
	}
	for i := range a {
		if a[i] += float64(e * b[i]); math.Abs(a[i]) < 1e-9 {
			a[i] = 0
		}
	}
	return a
}

func negate(x Value) Value {
	x.coef, x.sign = -x.coef, -x.sign
	return x
}

func add(a, b Value) Value {
	if !a.known || !b.known {
		return Value{}
	}
	if a.lead.Compare(b.lead) < 0 {
		a, b = b, a
	}
	if b.zero() {
		return a
	}
	if a.lead.Compare(b.lead) > 0 {
		a.rest = larger(a.rest, b.lead)
		return a
	}
	sum, rest := a.coef+b.coef, larger(a.rest, b.rest)
	switch {
	case math.IsNaN(sum):
		return either(a, b)
	case sum == 0 && rest == nothing:
		return Constant(0)
	case sum == 0:
		return theta(0, rest)
	case math.Abs(sum) <= 1e-12*math.Abs(a.coef):
		return theta(0, a.lead) // rounding may hide a cancellation
	}
	return term(sum, a.lead, rest)
}

func multiply(a, b Value) Value {
	switch {
	case !a.known || !b.known:
		return Value{}
	case a.zero() || b.zero():
		return Constant(0)
	}
	lead := times(a.lead, b.lead, 1)
	if math.IsNaN(a.coef * b.coef) {
		return theta(a.sign*b.sign, lead)
	}
	return term(a.coef*b.coef, lead, larger(times(a.rest, b.lead, 1), times(b.rest, a.lead, 1)))
}

func power(base, exponent Value) Value {
	if !base.known || !exponent.known {
		return Value{}
	}
	if !exponent.constant() {
		return exp2(multiply(exponent, log2(base)))
	}
	e := exponent.coef
	if base.constant() {
		return Constant(expr.Apply("**", base.coef, e))
	}
	lead, sign := times(order{}, base.lead, e), portable.Pow(float64(base.sign), e)
	switch {
	case math.IsNaN(sign) || math.IsInf(sign, 0) || math.Abs(e) > 1e3:
		return Value{}
	case math.IsNaN(base.coef):
		return theta(int(sign), lead)
	}
	return term(portable.Pow(base.coef, e), lead, times(base.rest, base.lead, e-1))
}

// level is the order of log taken i times of n.
func level(i int) (o order) {
	o[i] = 1
	return o
}

// exp2 needs its argument to within O(1): 2^(c·log x + O(1)) = Θ(x^c).
func exp2(x Value) Value {
	if !x.known {
		return x
	}
	if x.lead.Compare(order{}) <= 0 {
		return theta(1, order{})
	}
	for i := 1; i < len(x.lead); i++ {
		if x.lead.Compare(level(i)) == 0 && x.rest.Compare(order{}) <= 0 {
			return theta(1, times(order{}, level(i-1), x.coef))
		}
	}
	return Value{}
}

func log2(x Value) Value {
	switch {
	case x.sign <= 0:
		return Value{}
	case x.constant():
		return Constant(portable.Log2(x.coef))
	}
	sum := bounded()
	if c := portable.Log2(x.coef); c != 0 && !math.IsNaN(c) {
		sum = term(c, order{}, times(x.rest, x.lead, -1))
	}
	for i, e := range x.lead {
		switch {
		case e == 0:
		case i+1 == len(x.lead):
			return Value{} // log log log log n has no place in an Order
		default:
			sum = add(sum, term(e, level(i+1), nothing))
		}
	}
	return sum
}

func ceil(x Value) Value {
	switch c := x.lead.Compare(order{}); {
	case !x.known:
		return x
	case x.constant():
		return Constant(expr.Apply("ceil", x.coef))
	case c > 0:
		x.rest = larger(x.rest, order{})
		return x
	case c < 0 && x.sign != 0:
		return Constant(float64(max(x.sign, 0)))
	case c == 0 && !math.IsNaN(x.coef) && expr.Snap(x.coef) != math.Round(x.coef):
		return Constant(math.Ceil(x.coef))
	}
	return theta(max(x.sign, 0), order{})
}
