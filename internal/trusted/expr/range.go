package expr

import (
	"math"

	"github.com/popbound/popbound/internal/trusted/reals"
)

// Range holds all the values that an expression can have, both ends included.
type Range struct{ Low, High float64 }

// Point is the range of one value.
func Point(x float64) Range { return Range{x, x} }

// Around is a narrow range that holds x.
func Around(x reals.Real) Range {
	low, high := x.Bounds()
	return Range{low, high}
}

var anything = Range{math.Inf(-1), math.Inf(1)}

// Hull is the least range that holds both.
func (r Range) Hull(o Range) Range { return Range{min(r.Low, o.Low), max(r.High, o.High)} }

// True reports whether every value is true.
func (r Range) True() bool { return r.Low > 0 || r.High < 0 }

// False reports whether the only value is 0.
func (r Range) False() bool { return r == Range{} }

func (r Range) isPoint() bool   { return r.Low == r.High }
func (r Range) unbounded() bool { return r.Low < -math.MaxFloat64 || r.High > math.MaxFloat64 }
func (r Range) fitsFloat() bool { return r.Low >= -maxWhole && r.High <= maxWhole }
func (r Range) negated() Range  { return Range{-r.High, -r.Low} }

// orAnything replaces a range with an end that is NaN.
func (r Range) orAnything() Range {
	if r.Low <= r.High {
		return r
	}
	return anything
}

// Enclose returns a range of the expression's defined values, given the ranges
// of its Name and Peer nodes.
func Enclose(n *Node, leaf func(*Node) Range) Range {
	switch n.Op {
	case Number:
		return Around(n.Value)
	case Name, Peer:
		return leaf(n)
	}
	args := make([]Range, len(n.Args))
	for i, arg := range n.Args {
		args[i] = Enclose(arg, leaf)
	}
	return n.enclose(args)
}

// enclose returns the range of a node, given those of its arguments. Except for %, the range is unbounded if some values of
// the arguments leave the node undefined.
func (n *Node) enclose(args []Range) Range {
	switch {
	case n.Op == Chain:
		holds := Point(1)
		for i, op := range n.Links {
			holds = encloseBinary("and", holds, encloseBinary(op, args[i], args[i+1]))
		}
		return holds
	case len(args) == 1:
		return encloseUnary(n.Op, args[0]).orAnything()
	case len(args) == 2:
		return encloseBinary(n.Op, args[0], args[1]).orAnything()
	case args[0].True():
		return args[1]
	case args[0].False():
		return args[2]
	}
	return args[1].Hull(args[2])
}

// verdict is the range of a condition.
func verdict(surely, surelyNot bool) Range { return Range{truth(surely), truth(!surelyNot)} }

func encloseUnary(op string, a Range) Range {
	switch op {
	case Negate:
		return a.negated()
	case "not":
		return verdict(a.False(), a.True())
	case "abs":
		return Range{max(a.Low, -a.High, 0), max(-a.Low, a.High)}
	case "floor":
		return Range{math.Floor(a.Low), math.Floor(a.High)}
	case "ceil":
		return Range{math.Ceil(a.Low), math.Ceil(a.High)}
	case "sqrt":
		return Range{root(a.Low).Low, root(a.High).High}
	}
	// The logarithms grow with their argument too.
	if a.Low <= 0 {
		return anything
	}
	return Range{logarithm(op, a.Low).Low, logarithm(op, a.High).High}
}

func encloseBinary(op string, a, b Range) Range {
	switch op {
	case "+":
		return Range{sum(a.Low, b.Low).Low, sum(a.High, b.High).High}
	case "-":
		return encloseBinary("+", a, b.negated())
	case "*":
		return corners(product, a, b)
	case "/":
		if !b.True() {
			return anything
		}
		return corners(quotient, a, b)
	case "**":
		points := a.isPoint() && b.isPoint()
		if a.Low <= 0 && !points {
			return anything
		}
		return corners(power, a, b)
	case "%":
		return encloseModulo(a, b)
	case "min":
		return Range{min(a.Low, b.Low), min(a.High, b.High)}
	case "max":
		return Range{max(a.Low, b.Low), max(a.High, b.High)}
	case "and":
		return verdict(a.True() && b.True(), a.False() || b.False())
	case "or":
		return verdict(a.True() || b.True(), a.False() && b.False())
	}
	return encloseComparison(op, a, b)
}

func encloseComparison(op string, a, b Range) Range {
	equal := a.isPoint() && a == b
	apart := a.High < b.Low || b.High < a.Low
	switch op {
	case "==":
		return verdict(equal, apart)
	case "!=":
		return verdict(apart, equal)
	case "<":
		return verdict(a.High < b.Low, a.Low >= b.High)
	case "<=":
		return verdict(a.High <= b.Low, a.Low > b.High)
	case ">":
		return encloseComparison("<", b, a)
	}
	return encloseComparison("<=", b, a)
}

func encloseModulo(a, b Range) Range {
	if a.Low >= 0 && a.High < b.Low {
		return a
	}
	if !a.isPoint() || !b.isPoint() {
		return b.Hull(Point(0))
	}
	rest := math.Mod(a.Low, b.Low) // it is exact, with the sign of a
	if rest != 0 && (rest < 0) != (b.Low < 0) {
		return sum(rest, b.Low)
	}
	return Point(rest)
}

// corners is the range of a function that is monotone in each argument.
func corners(f func(a, b float64) Range, a, b Range) Range {
	r := f(a.Low, b.Low)
	if a.isPoint() && b.isPoint() {
		return r
	}
	return r.Hull(f(a.Low, b.High)).Hull(f(a.High, b.Low)).Hull(f(a.High, b.High))
}
