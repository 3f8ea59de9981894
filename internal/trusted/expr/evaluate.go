package expr

import "github.com/popbound/popbound/internal/trusted/reals"

// Evaluate gives the value of an expression, given those of its Name and Peer
// nodes. It defines the language: [Compile] only finds the same values faster.
func Evaluate(n *Node, leaf func(*Node) reals.Real) reals.Real {
	switch n.Op {
	case Number:
		return n.Value
	case Name, Peer:
		return leaf(n)
	}
	args := make([]reals.Real, len(n.Args))
	for i, arg := range n.Args {
		args[i] = Evaluate(arg, leaf)
	}
	return n.apply(args)
}

// apply gives the value of a node whose arguments have these.
func (n *Node) apply(args []reals.Real) reals.Real {
	if n.Op != Chain {
		return Apply(n.Op, args...)
	}
	holds := reals.Int(1)
	for i, op := range n.Links {
		holds = and(holds, Apply(op, args[i], args[i+1]))
	}
	return holds
}

// Apply evaluates one operator or function, which must not be a Chain.
func Apply(op string, args ...reals.Real) reals.Real {
	switch {
	case op == Negate:
		return args[0].Neg()
	case op == "not":
		return not(args[0])
	case op == Choose:
		return choose(args[0], args[1], args[2])
	case len(args) == 1:
		return functions[op](args[0])
	}
	return operators[op](args[0], args[1])
}

var functions = map[string]func(reals.Real) reals.Real{
	"ceil":  reals.Real.Ceil,
	"floor": reals.Real.Floor,
	"log2":  reals.Real.Log2,
	"ln":    reals.Real.Ln,
	"sqrt":  reals.Real.Sqrt,
	"abs":   reals.Real.Abs,
}

var operators = map[string]func(a, b reals.Real) reals.Real{
	"+":   reals.Real.Add,
	"-":   reals.Real.Sub,
	"*":   reals.Real.Mul,
	"/":   reals.Real.Div,
	"%":   reals.Real.Mod,
	"**":  reals.Real.Pow,
	"min": reals.Real.Min,
	"max": reals.Real.Max,
	"==":  comparison(func(sign float64) bool { return sign == 0 }),
	"!=":  comparison(func(sign float64) bool { return sign != 0 }),
	"<":   comparison(func(sign float64) bool { return sign < 0 }),
	"<=":  comparison(func(sign float64) bool { return sign <= 0 }),
	">":   comparison(func(sign float64) bool { return sign > 0 }),
	">=":  comparison(func(sign float64) bool { return sign >= 0 }),
	"and": and,
	"or":  or,
}

// comparison makes an operator from a test of the sign of a − b.
func comparison(holds func(sign float64) bool) func(a, b reals.Real) reals.Real {
	return func(a, b reals.Real) reals.Real {
		sign := a.Compare(b)
		if !sign.Defined() {
			return sign
		}
		return reals.Bool(holds(sign.Float64())).From(sign)
	}
}

// truthOf is 0 for 0, and 1 for every other number.
func truthOf(x reals.Real) reals.Real { return x.Sign().Abs() }

func not(x reals.Real) reals.Real { return reals.Int(1).Sub(truthOf(x)) }

// and is 0 if one side is, even if the other is undefined. So "d > 0 and k / d > 1" works.
func and(a, b reals.Real) reals.Real {
	left, right := truthOf(a), truthOf(b)
	switch {
	case left.Is(0):
		return left
	case right.Is(0):
		return right
	}
	return left.Mul(right)
}

func or(a, b reals.Real) reals.Real { return not(and(not(a), not(b))) }

func choose(condition, yes, no reals.Real) reals.Real {
	truth := truthOf(condition)
	switch {
	case truth.Is(1):
		return yes.From(truth)
	case truth.Is(0):
		return no.From(truth)
	}
	return reals.Real{}
}
