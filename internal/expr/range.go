package expr

import "math"

// Range holds all the values that an expression can have.
type Range struct{ Low, High float64 }

// Point is the range of one value.
func Point(x float64) Range { return Range{x, x} }

var anything = Range{math.Inf(-1), math.Inf(1)}

// Hull is the least range that holds both.
func (r Range) Hull(o Range) Range { return Range{min(r.Low, o.Low), max(r.High, o.High)} }

// True reports whether every value is true.
func (r Range) True() bool { return r.Low > 0 || r.High < 0 }

// False reports whether the only value is 0.
func (r Range) False() bool { return r == Range{} }

// Enclose returns a range of the expression's defined values, given the ranges
// of its Name and Peer nodes. Rounding is monotone, so the ends need no margin.
func Enclose(n *Node, leaf func(*Node) Range) Range {
	switch n.Op {
	case Number:
		return Point(n.Value)
	case Name, Peer:
		return leaf(n)
	}
	args := make([]Range, len(n.Args))
	for i, a := range n.Args {
		args[i] = Enclose(a, leaf)
	}
	r := Point(1)
	for i, op := range n.Links {
		r = encloseBinary("and", r, encloseBinary(op, args[i], args[i+1]))
	}
	switch {
	case n.Op == Chain:
	case len(args) == 1:
		r = encloseUnary(n.Op, args[0])
	case len(args) == 2:
		r = encloseBinary(n.Op, args[0], args[1])
	case args[0].True():
		r = args[1]
	case args[0].False():
		r = args[2]
	default:
		r = args[1].Hull(args[2])
	}
	if !(r.Low <= r.High) {
		return anything
	}
	return r
}

func verdict(surely, surelyNot bool) Range { return Range{truth(surely), truth(!surelyNot)} }

func encloseUnary(op string, a Range) Range {
	f := unary(op)
	ends := Point(f(a.Low)).Hull(Point(f(a.High)))
	switch {
	case op == "not":
		return verdict(a.False(), a.True())
	case op == "abs" && !a.True():
		return ends.Hull(Point(0))
	case (op == "log2" || op == "ln") && a.Low != a.High:
		return anything // their last bit need not be monotone
	}
	return ends
}

func encloseBinary(op string, a, b Range) Range {
	f, apart := operators[op], a.High < b.Low || b.High < a.Low
	switch {
	case op == "and":
		return verdict(a.True() && b.True(), a.False() || b.False())
	case op == "or":
		return verdict(a.True() || b.True(), a.False() && b.False())
	case a.Low == a.High && b.Low == b.High:
	case op == "==":
		return verdict(false, apart)
	case op == "!=":
		return verdict(apart, false)
	case op == "%" && a.Low >= 0 && a.High < b.Low:
		return a
	case op == "%":
		return b.Hull(Point(0))
	case op == "**", op == "/" && !b.True():
		return anything
	}
	// The others are monotone in each argument.
	return Point(f(a.Low, b.Low)).Hull(Point(f(a.Low, b.High))).Hull(Point(f(a.High, b.Low))).Hull(Point(f(a.High, b.High)))
}
