// Package growth derives how an expression in n behaves as n → ∞.
//
// It keeps the leading term and a bound on the rest. It gives up rather than guess, because the result decides the
// protocol's regime, which is a proved claim. Coefficients and exponents are not rounded.
package growth

import (
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// Value stands for coef·lead + O(rest), or for no knowledge (the zero Value).
type Value struct {
	known      bool
	lead, rest Order
	// coef is undefined when only its sign is known: the value is Θ(lead). With
	// sign 0 as well, the value is just O(lead).
	coef reals.Real
	sign int
}

// Constant is a value that does not depend on n.
func Constant(c reals.Real) Value {
	if c.Sign().Is(0) {
		return Value{known: true, lead: negligible, rest: negligible, coef: reals.Int(0)}
	}
	return term(c, Flat(), negligible)
}

func whole(c int) Value { return Constant(reals.Int(int64(c))) }

// N is the population size.
func N() Value { return term(reals.Int(1), level(0), negligible) }

// term is coef·lead + O(rest). It is unknown if the sign of coef is.
func term(coef reals.Real, lead, rest Order) Value {
	if signOf(coef) == 0 || !lead.isComparable() {
		return Value{}
	}
	return Value{known: true, lead: lead, rest: rest, coef: coef, sign: signOf(coef)}
}

// theta is Θ(lead) with that sign, or O(lead) with the sign 0.
func theta(sign int, lead Order) Value {
	if !lead.isNegligible() && !lead.isComparable() {
		return Value{}
	}
	return Value{known: true, lead: lead, rest: lead, sign: sign}
}

func bounded() Value { return theta(0, Flat()) }

func (v Value) zero() bool { return v.known && v.coef.Is(0) }

func (v Value) constant() bool {
	return v.zero() || v.known && v.lead.trend() == 0 && v.rest.isNegligible()
}

// signed reports whether the value has one sign, perhaps 0, for all large n.
func (v Value) signed() bool { return v.zero() || v.sign != 0 }

// Width returns the order of the number of values in the range low..high.
func Width(low, high Value) (Order, bool) {
	w := add(high, negate(low))
	switch {
	case !w.known:
		return Flat(), false
	case w.lead.trend() <= 0:
		return Flat(), true
	}
	return w.lead, w.sign > 0
}

// Of derives the behaviour of an expression whose names behave as given.
func Of(n *expr.Node, name func(string) Value) Value {
	switch n.Op {
	case expr.Number:
		return Constant(n.Value)
	case expr.Name:
		return name(n.Name)
	}
	args := make([]Value, len(n.Args))
	var constants []reals.Real
	for i, a := range n.Args {
		args[i] = Of(a, name)
		if args[i].constant() {
			constants = append(constants, args[i].coef)
		}
	}
	switch {
	case n.Op == expr.Chain:
		holds := whole(1)
		for i, op := range n.Links {
			holds = operator("and", holds, operator(op, args[i], args[i+1]))
		}
		return holds
	case len(constants) == len(args):
		return Constant(expr.Apply(n.Op, constants...))
	case len(args) == 1:
		return function(n.Op, args[0])
	case len(args) == 2:
		return operator(n.Op, args[0], args[1])
	// What is left is c ? a : b.
	case args[0].zero():
		return args[2]
	case args[0].sign != 0:
		return args[1]
	}
	return either(args[1], args[2])
}

// function applies an operation with one argument.
func function(op string, x Value) Value {
	switch op {
	case expr.Negate:
		return negate(x)
	case "not":
		return operator("==", x, whole(0))
	case "abs":
		return operator("max", x, negate(x))
	case "sqrt":
		return power(x, power(whole(2), whole(-1)))
	case "log2":
		return log2(x)
	case "ln":
		return multiply(log2(x), Constant(reals.Int(2).Ln()))
	case "floor":
		return negate(ceil(negate(x)))
	}
	return ceil(x)
}

// operator applies an operation with two. Comparisons, min and max go by the sign of a − b.
func operator(op string, a, b Value) Value {
	switch op {
	case "+":
		return add(a, b)
	case "-":
		return add(a, negate(b))
	case "*":
		return multiply(a, b)
	case "/":
		return multiply(a, power(b, whole(-1)))
	case "**":
		return power(a, b)
	case "%":
		if !b.known {
			return b
		}
		return theta(0, b.lead)
	case "and", "or":
		if a.signed() && b.signed() {
			return ofSigns(op, a.sign, b.sign)
		}
		return bounded()
	}
	gap := add(a, negate(b))
	switch {
	case expr.IsComparison(op) && gap.signed():
		return ofSigns(op, gap.sign, 0)
	case expr.IsComparison(op):
		return bounded()
	case !gap.signed():
		return either(a, b)
	case (op == "max") == (gap.sign > 0):
		return a
	}
	return b
}

// ofSigns applies an operator that reads only the signs of its arguments.
func ofSigns(op string, a, b int) Value {
	return Constant(expr.Apply(op, reals.Int(int64(a)), reals.Int(int64(b))))
}

// either is a value that equals a or b at each n.
func either(a, b Value) Value {
	switch {
	case !a.known || !b.known:
		return Value{}
	case a.sign == b.sign && a.lead.Compare(b.lead) == 0:
		return theta(a.sign, a.lead)
	}
	return theta(0, Larger(a.lead, b.lead))
}
