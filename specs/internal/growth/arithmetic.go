package growth

import "github.com/popbound/popbound/internal/trusted/reals"

func negate(x Value) Value {
	x.coef = x.coef.Neg()
	x.sign = -x.sign
	return x
}

// add keeps the larger leading term. Terms of one order are summed, and if they cancel, only the rest is left.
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
		a.rest = Larger(a.rest, b.lead)
		return a
	}
	sum := a.coef.Add(b.coef)
	rest := Larger(a.rest, b.rest)
	switch {
	case !sum.Defined():
		return either(a, b)
	case sum.Is(0) && rest.isNegligible():
		return whole(0)
	case sum.Is(0):
		return theta(0, rest)
	case signOf(sum) == 0:
		return theta(0, a.lead) // the leading terms may cancel, or not
	}
	return term(sum, a.lead, rest)
}

// multiply uses (a + O(r))·(b + O(s)) = a·b + O(r·b + s·a).
func multiply(a, b Value) Value {
	switch {
	case !a.known || !b.known:
		return Value{}
	case a.zero() || b.zero():
		return whole(0)
	}
	lead := a.lead.Times(b.lead)
	coef := a.coef.Mul(b.coef)
	if !coef.Defined() {
		return theta(a.sign*b.sign, lead)
	}
	return term(coef, lead, Larger(a.rest.Times(b.lead), b.rest.Times(a.lead)))
}

// power uses (a + O(r))^e = a^e + O(r·a^(e − 1)) for a constant e, and a^e = 2^(e·log a) for any other.
func power(base, exponent Value) Value {
	if !base.known || !exponent.known {
		return Value{}
	}
	if !exponent.constant() {
		return exp2(multiply(exponent, log2(base)))
	}
	e := exponent.coef
	if base.constant() {
		return Constant(base.coef.Pow(e))
	}
	lead := Flat().times(base.lead, e)
	sign := reals.Int(int64(base.sign)).Pow(e)
	switch {
	case !sign.Defined():
		return Value{}
	case !base.coef.Defined():
		return theta(signOf(sign), lead)
	}
	return term(base.coef.Pow(e), lead, base.rest.times(base.lead, e.Sub(reals.Int(1))))
}

// exp2 needs its argument to within O(1): 2^(c·log x + O(1)) = Θ(x^c).
func exp2(x Value) Value {
	if !x.known {
		return x
	}
	if x.lead.trend() <= 0 {
		return theta(1, Flat())
	}
	for i := 1; i < len(x.lead); i++ {
		if x.lead.Compare(level(i)) == 0 && x.rest.trend() <= 0 {
			return theta(1, Flat().times(level(i-1), x.coef))
		}
	}
	return Value{}
}

// log2 uses log(c·n^e₀·(log n)^e₁·… + O(r)) = log c + e₀·log n + e₁·log log n + … + O(r / lead).
func log2(x Value) Value {
	switch {
	case x.sign <= 0:
		return Value{}
	case x.constant():
		return Constant(x.coef.Log2())
	}
	sum := bounded()
	if c := x.coef.Log2(); signOf(c) != 0 {
		sum = term(c, Flat(), x.rest.times(x.lead, reals.Int(-1)))
	}
	for i, e := range x.lead {
		switch {
		case e.Is(0):
		case i+1 == len(x.lead):
			return Value{} // log log log log n has no place in an Order
		default:
			sum = add(sum, term(e, level(i+1), negligible))
		}
	}
	return sum
}

// ceil adds O(1) to a value that grows. One that tends to a number that is not whole becomes constant.
func ceil(x Value) Value {
	if !x.known {
		return x
	}
	limit := x.coef.Settle()
	trend := x.lead.trend()
	switch {
	case x.constant():
		return Constant(x.coef.Ceil())
	case trend > 0:
		x.rest = Larger(x.rest, Flat())
		return x
	case trend < 0 && x.sign != 0:
		return whole(max(x.sign, 0))
	case trend == 0 && limit.Defined() && !limit.IsWhole():
		return Constant(limit.Ceil())
	}
	return theta(max(x.sign, 0), Flat())
}
