package expr

import (
	"math"
	"slices"
)

// maxWhole is the size up to which a float holds every whole number.
const maxWhole = 1 << 53

// inFloats compiles a node if plain floats give its value exactly. NaN stands for
// an undefined value, and spreads as that does in Evaluate.
func inFloats(n *Node, args []term, bounds Range) (term, bool) {
	codes := make([]Code, len(args))
	for i, arg := range args {
		codes[i] = arg.Code
	}
	// Logic asks only whether a value is 0, on which a stand-in is right too.
	switch n.Op {
	case "not":
		return wholeTerm(floatNot(codes[0]), bounds), true
	case "and":
		return wholeTerm(floatAnd(codes[0], codes[1]), bounds), true
	case "or":
		return wholeTerm(floatOr(codes[0], codes[1]), bounds), true
	case Choose:
		return wholeTerm(floatChoose(codes[0], codes[1], codes[2]), bounds), allWhole(args[1:])
	}
	if (n.Op == "floor" || n.Op == "ceil") && n.Args[0].Op == "/" && allWhole(args[0].args) {
		return roundedQuotient(n.Op, args[0].args[0], args[0].args[1], bounds), true
	}
	if !allWhole(args) || !bounds.fitsFloat() {
		return term{}, false
	}
	f := floatArithmetic(n, codes)
	return wholeTerm(f, bounds), f != nil
}

func allWhole(terms []term) bool {
	return len(terms) > 0 && !slices.ContainsFunc(terms, func(t term) bool { return !t.Whole })
}

// roundedQuotient is the floor or the ceiling of a/b, for whole a and b. A quotient
// that is not whole is at least 1/|b| from a whole number, and its rounding is less
// than |a/b|·2^−53 ≤ 1/|b|. So the float has the same floor and ceiling.
func roundedQuotient(op string, a, b term, bounds Range) term {
	round := math.Floor
	if op == "ceil" {
		round = math.Ceil
	}
	top, bottom := a.Code, b.Code
	maxSize := max(-a.bounds.Low, a.bounds.High) // a divisor is at least 1 in size
	return wholeTerm(func(s, p, t uint64) float64 {
		divisor := bottom.Eval(s, p, t)
		if divisor == 0 {
			return math.NaN()
		}
		return round(top.Eval(s, p, t) / divisor)
	}, Range{max(bounds.Low, -maxSize), min(bounds.High, maxSize)})
}

// floatArithmetic compiles an operator that takes whole numbers to whole numbers,
// and returns nil for any other.
func floatArithmetic(n *Node, args []Code) Func {
	a, b := args[0], args[len(args)-1]
	switch n.Op {
	case Chain:
		return floatChain(n.Links, args)
	case "floor", "ceil":
		return a.Func
	case Negate:
		return func(s, p, t uint64) float64 { return -a.Eval(s, p, t) }
	case "abs":
		return func(s, p, t uint64) float64 { return math.Abs(a.Eval(s, p, t)) }
	// The commonest operators are spelt out, which spares each a call.
	case "+":
		return func(s, p, t uint64) float64 { return a.Eval(s, p, t) + b.Eval(s, p, t) }
	case "-":
		return func(s, p, t uint64) float64 { return a.Eval(s, p, t) - b.Eval(s, p, t) }
	case "==":
		return func(s, p, t uint64) float64 {
			x, y := a.Eval(s, p, t), b.Eval(s, p, t)
			return compared(x == y, x, y)
		}
	}
	f := floatOperators[n.Op]
	if f == nil {
		return nil
	}
	return func(s, p, t uint64) float64 { return f(a.Eval(s, p, t), b.Eval(s, p, t)) }
}

var floatOperators = map[string]func(a, b float64) float64{
	"*":   func(a, b float64) float64 { return a * b },
	"%":   modulo,
	"min": func(a, b float64) float64 { return min(a, b) },
	"max": func(a, b float64) float64 { return max(a, b) },
	"==":  func(a, b float64) float64 { return compared(a == b, a, b) },
	"!=":  func(a, b float64) float64 { return compared(a != b, a, b) },
	"<":   func(a, b float64) float64 { return compared(a < b, a, b) },
	"<=":  func(a, b float64) float64 { return compared(a <= b, a, b) },
	">":   func(a, b float64) float64 { return compared(a > b, a, b) },
	">=":  func(a, b float64) float64 { return compared(a >= b, a, b) },
}

func floatNot(a Code) Func {
	return func(s, p, t uint64) float64 {
		x := a.Eval(s, p, t)
		return compared(x == 0, x, 0)
	}
}

func floatAnd(a, b Code) Func {
	return func(s, p, t uint64) float64 {
		x := a.Eval(s, p, t)
		if x == 0 {
			return 0
		}
		y := b.Eval(s, p, t)
		if y == 0 {
			return 0
		}
		return compared(true, x, y)
	}
}

func floatOr(a, b Code) Func {
	return func(s, p, t uint64) float64 {
		x := a.Eval(s, p, t)
		if math.Abs(x) > 0 {
			return 1
		}
		y := b.Eval(s, p, t)
		if math.Abs(y) > 0 {
			return 1
		}
		return compared(false, x, y)
	}
}

func floatChoose(condition, yes, no Code) Func {
	return func(s, p, t uint64) float64 {
		c := condition.Eval(s, p, t)
		switch {
		case math.IsNaN(c):
			return c
		case c != 0:
			return yes.Eval(s, p, t)
		}
		return no.Eval(s, p, t)
	}
}

func floatChain(links []string, args []Code) Func {
	comparisons := make([]func(a, b float64) float64, len(links))
	for i, op := range links {
		comparisons[i] = floatOperators[op]
	}
	return func(s, p, t uint64) float64 {
		holds := 1.0
		left := args[0].Eval(s, p, t)
		for i, compare := range comparisons {
			right := args[i+1].Eval(s, p, t)
			link := compare(left, right)
			if link == 0 {
				return 0
			}
			holds *= link // 1, or NaN from here on
			left = right
		}
		return holds
	}
}

// modulo takes the divisor's sign.
func modulo(a, b float64) float64 {
	var rest float64
	if i, j := int32(a), int32(b); float64(i) == a && float64(j) == b && j > 0 {
		rest = float64(i % j) // math.Mod is many times slower
	} else {
		rest = math.Mod(a, b)
	}
	if rest != 0 && (rest < 0) != (b < 0) {
		rest += b
	}
	return rest
}

// compared is the result of a comparison of a and b, unless one is undefined.
func compared(result bool, a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	return truth(result)
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
