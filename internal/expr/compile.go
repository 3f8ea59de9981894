package expr

import (
	"math"

	"github.com/popbound/popbound/internal/portable"
)

// Func evaluates an expression on a node's packed state, its partner's, and the
// coins of the event.
type Func func(self, peer, toss uint64) float64

// Code is a compiled expression: a Func, or if that is nil the constant Value.
type Code struct {
	Func  Func
	Value float64
}

// Eval returns the value for two packed states and a toss.
func (c Code) Eval(self, peer, toss uint64) float64 {
	if c.Func == nil {
		return c.Value
	}
	return c.Func(self, peer, toss)
}

// Compile turns a tree into closures and folds its constants. leaf compiles the
// Name and Peer nodes.
func Compile(n *Node, leaf func(*Node) Code) Code {
	switch n.Op {
	case Number:
		return Code{Value: n.Value}
	case Name, Peer:
		return leaf(n)
	}
	args := make([]Code, len(n.Args))
	constant := true
	for i, a := range n.Args {
		args[i] = Compile(a, leaf)
		constant = constant && args[i].Func == nil
	}
	var f Func
	if n.Op == Chain {
		f = chained(n.Links, args)
	} else {
		f = closure(n.Op, args)
	}
	if constant {
		return Code{Value: f(0, 0, 0)}
	}
	return Code{Func: f}
}

func closure(op string, args []Code) Func {
	a := args[0]
	switch len(args) {
	case 1:
		f := unary(op)
		return func(s, p, t uint64) float64 { return f(a.Eval(s, p, t)) }
	case 2:
		return binary(op, a, args[1])
	}
	yes, no := args[1], args[2]
	return func(s, p, t uint64) float64 {
		switch c := a.Eval(s, p, t); {
		case math.IsNaN(c):
			return c
		case c != 0:
			return yes.Eval(s, p, t)
		}
		return no.Eval(s, p, t)
	}
}

// binary spells out the commonest operators, which spares each a call.
func binary(op string, a, b Code) Func {
	f := operators[op]
	switch op {
	case "+":
		return func(s, p, t uint64) float64 { return a.Eval(s, p, t) + b.Eval(s, p, t) }
	case "-":
		return func(s, p, t uint64) float64 { return a.Eval(s, p, t) - b.Eval(s, p, t) }
	case "==":
		return func(s, p, t uint64) float64 { x, y := a.Eval(s, p, t), b.Eval(s, p, t); return compared(x == y, x, y) }
	case "and":
		return func(s, p, t uint64) float64 {
			if x := a.Eval(s, p, t); x != 0 {
				return f(x, b.Eval(s, p, t))
			}
			return 0
		}
	}
	return func(s, p, t uint64) float64 { return f(a.Eval(s, p, t), b.Eval(s, p, t)) }
}

func chained(links []string, args []Code) Func {
	and, compare := operators["and"], make([]func(a, b float64) float64, len(links))
	for i, op := range links {
		compare[i] = operators[op]
	}
	return func(s, p, t uint64) float64 {
		holds, left := 1.0, args[0].Eval(s, p, t)
		for i, f := range compare {
			right := args[i+1].Eval(s, p, t)
			holds, left = and(holds, f(left, right)), right
		}
		return holds
	}
}

// Apply evaluates one operator on constants.
func Apply(op string, values ...float64) float64 {
	args := make([]Code, len(values))
	for i, v := range values {
		args[i].Value = v
	}
	return closure(op, args)(0, 0, 0)
}

func unary(op string) func(float64) float64 {
	switch op {
	case Negate:
		return func(x float64) float64 { return -x }
	case "not":
		return func(x float64) float64 { return compared(x == 0, x, 0) }
	}
	return functions[op]
}

var functions = map[string]func(float64) float64{
	"ceil":  func(x float64) float64 { return math.Ceil(Snap(x)) },
	"floor": func(x float64) float64 { return math.Floor(Snap(x)) },
	"log2":  func(x float64) float64 { return finite(portable.Log2(x)) },
	"ln":    func(x float64) float64 { return finite(portable.Log(x)) },
	"sqrt":  math.Sqrt,
	"abs":   math.Abs,
}

var operators = map[string]func(a, b float64) float64{
	"+":   func(a, b float64) float64 { return a + b },
	"-":   func(a, b float64) float64 { return a - b },
	"*":   func(a, b float64) float64 { return a * b },
	"/":   func(a, b float64) float64 { return finite(a / b) },
	"%":   modulo,
	"**":  func(a, b float64) float64 { return finite(portable.Pow(a, b)) },
	"min": func(a, b float64) float64 { return min(a, b) },
	"max": func(a, b float64) float64 { return max(a, b) },
	"==":  func(a, b float64) float64 { return compared(a == b, a, b) },
	"!=":  func(a, b float64) float64 { return compared(a != b, a, b) },
	"<":   func(a, b float64) float64 { return compared(a < b, a, b) },
	"<=":  func(a, b float64) float64 { return compared(a <= b, a, b) },
	">":   func(a, b float64) float64 { return compared(a > b, a, b) },
	">=":  func(a, b float64) float64 { return compared(a >= b, a, b) },
	// One side that settles the answer hides an undefined other side, so that
	// "d > 0 and k / d > 1" works.
	"and": func(a, b float64) float64 {
		if a == 0 || b == 0 {
			return 0
		}
		return compared(true, a, b)
	},
	"or": func(a, b float64) float64 {
		if math.Abs(a) > 0 || math.Abs(b) > 0 {
			return 1
		}
		return compared(false, a, b)
	},
}

// Snap takes a value within 1e-12 (relative) of a whole number as that number,
// so that ceil(0.5 / 0.1**2) is 50.
func Snap(x float64) float64 {
	if r := math.Round(x); math.Abs(x-r) <= 1e-12*math.Abs(r) {
		return r
	}
	return x
}

// modulo takes the divisor's sign.
func modulo(a, b float64) float64 {
	var m float64
	if i, j := int32(a), int32(b); float64(i) == a && float64(j) == b && j > 0 {
		m = float64(i % j) // math.Mod is many times slower
	} else {
		m = math.Mod(a, b)
	}
	if m != 0 && (m < 0) != (b < 0) {
		m += b
	}
	return m
}

func finite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}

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
