// Package growth derives how an expression in n behaves as n → ∞.
//
// It keeps the leading term and a bound on the rest, and gives up rather than
// guess: a regime is a claim.
package growth

import (
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/expr"
)

type order = automaton.Order

// nothing is the order of an empty remainder, below every other.
var nothing = order{-1e9}

// Value stands for coef·lead + O(rest), or for no knowledge (the zero Value).
type Value struct {
	known      bool
	lead, rest order
	// coef is NaN when only its sign is known: the value is Θ(lead). With sign
	// 0 as well, the value is just O(lead).
	coef float64
	sign int
}

// Constant is a value that does not depend on n.
func Constant(c float64) Value {
	if math.IsNaN(c) || math.IsInf(c, 0) {
		return Value{}
	}
	if c == 0 {
		return Value{known: true, lead: nothing, rest: nothing}
	}
	return term(c, order{}, nothing)
}

// N is the population size.
func N() Value { return term(1, order{1}, nothing) }

func term(coef float64, lead, rest order) Value {
	if coef == 0 || math.IsInf(coef, 0) {
		return Value{}
	}
	return Value{known: true, lead: lead, rest: rest, coef: coef, sign: int(math.Copysign(1, coef))}
}

func theta(sign int, lead order) Value {
	return Value{known: true, lead: lead, rest: lead, coef: math.NaN(), sign: sign}
}

func bounded() Value { return theta(0, order{}) }

func (v Value) zero() bool { return v.known && v.coef == 0 }

func (v Value) constant() bool {
	return v.zero() || v.known && v.lead == order{} && v.rest == nothing
}

// Width returns the order of the number of values in the range low..high.
func Width(low, high Value) (automaton.Order, bool) {
	w := add(high, negate(low))
	if w.known && w.lead.Compare(order{}) <= 0 {
		return order{}, true
	}
	return w.lead, w.known && w.sign > 0
}

// Of derives the behaviour of an expression whose names behave as given.
func Of(n *expr.Node, name func(string) Value) Value {
	switch n.Op {
	case expr.Number:
		return Constant(n.Value)
	case expr.Name:
		return name(n.Name)
	}
	args, values := make([]Value, len(n.Args)), []float64{}
	for i, a := range n.Args {
		if args[i] = Of(a, name); args[i].constant() {
			values = append(values, args[i].coef)
		}
	}
	if n.Op == expr.Chain {
		holds := Constant(1)
		for i, op := range n.Links {
			holds = operator("and", holds, operator(op, args[i], args[i+1]))
		}
		return holds
	}
	switch len(args) {
	case len(values):
		return Constant(expr.Apply(n.Op, values...))
	case 1:
		return function(n.Op, args[0])
	case 2:
		return operator(n.Op, args[0], args[1])
	}
	switch {
	case args[0].zero():
		return args[2]
	case args[0].sign != 0:
		return args[1]
	}
	return either(args[1], args[2])
}

func function(op string, x Value) Value {
	switch op {
	case expr.Negate:
		return negate(x)
	case "not":
		return operator("==", x, Constant(0))
	case "abs":
		return operator("max", x, negate(x))
	case "sqrt":
		return power(x, Constant(0.5))
	case "log2":
		return log2(x)
	case "ln":
		return multiply(log2(x), Constant(math.Ln2))
	case "floor":
		return negate(ceil(negate(x)))
	}
	return ceil(x)
}

func operator(op string, a, b Value) Value {
	switch op {
	case "+":
		return add(a, b)
	case "-":
		return add(a, negate(b))
	case "*":
		return multiply(a, b)
	case "/":
		return multiply(a, power(b, Constant(-1)))
	case "**":
		return power(a, b)
	case "%":
		if !b.known {
			return b
		}
		return theta(0, b.lead)
	case "and", "or":
		if (a.zero() || a.sign != 0) && (b.zero() || b.sign != 0) {
			return Constant(expr.Apply(op, float64(a.sign), float64(b.sign)))
		}
		return bounded()
	}
	gap := add(a, negate(b))
	decided := gap.zero() || gap.sign != 0
	switch {
	case expr.IsComparison(op) && decided:
		return Constant(expr.Apply(op, float64(gap.sign), 0))
	case expr.IsComparison(op):
		return bounded()
	case !decided:
		return either(a, b)
	case (op == "max") == (gap.sign > 0):
		return a
	}
	return b
}

// either is a value that equals a or b at each n.
func either(a, b Value) Value {
	switch {
	case !a.known || !b.known:
		return Value{}
	case a.sign == b.sign && a.lead.Compare(b.lead) == 0:
		return theta(a.sign, a.lead)
	}
	return theta(0, larger(a.lead, b.lead))
}
