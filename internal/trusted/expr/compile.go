package expr

import (
	"math"
	"slices"

	"github.com/popbound/popbound/internal/trusted/reals"
)

// A rule is evaluated millions of times, so Compile gives Evaluate's values in the
// cheapest of three ways that is sure to be right:
//
//  1. In floats, where every value is a whole number that a float holds (whole.go).
//  2. By a range of floats around the value, if that range is one point (range.go).
//  3. By Evaluate itself.

// Func evaluates an expression on a node's packed state, its partner's, and the
// coins of the event.
type Func func(self, peer, toss uint64) float64

// Code is a compiled expression: a Func, or if that is nil the constant Value.
//
// It gives a whole number up to ±2^53 exactly, and NaN for an undefined value. For
// any other value it gives a stand-in, which is not such a whole number either. So
// it is always right on whether the value is 0, and whether a field can hold it.
type Code struct {
	Func  Func
	Value float64
	// Whole is set if no stand-in occurs, so that equal floats mean equal values.
	Whole bool
}

// Eval returns the value for two packed states and a toss.
func (c Code) Eval(self, peer, toss uint64) float64 {
	if c.Func == nil {
		return c.Value
	}
	return c.Func(self, peer, toss)
}

// Leaf is what a Name or Peer node stands for: a Func that gives whole numbers
// within Range, or if that is nil the Constant.
type Leaf struct {
	Func     Func
	Range    Range
	Constant reals.Real
}

// Compile turns a tree into closures, and folds its constants. It calls onTie, now
// or from any goroutine that runs the code, when a value is [reals.Real.Assumed].
func Compile(n *Node, leaf func(*Node) Leaf, onTie func()) Code {
	c := compiler{leaves: map[*Node]Leaf{}, onTie: onTie}
	n.Walk(func(part *Node) {
		if part.Op == Name || part.Op == Peer {
			c.leaves[part] = leaf(part)
		}
	})
	return c.compile(n).Code
}

type compiler struct {
	leaves map[*Node]Leaf
	onTie  func()
}

// term is a compiled part of an expression.
type term struct {
	Code
	// constant is the value if there is no Func.
	constant reals.Real
	// bounds holds every defined value.
	bounds Range
	// around encloses the value in one event. The range is unbounded if the value may be undefined.
	around func(self, peer, toss uint64) Range
	args   []term
}

func (c compiler) compile(n *Node) term {
	switch n.Op {
	case Number:
		return c.constant(n.Value)
	case Name, Peer:
		leaf := c.leaves[n]
		if leaf.Func == nil {
			return c.constant(leaf.Constant)
		}
		return wholeTerm(leaf.Func, leaf.Range)
	}
	args := make([]term, len(n.Args))
	values := make([]reals.Real, len(n.Args))
	ranges := make([]Range, len(n.Args))
	for i, arg := range n.Args {
		args[i] = c.compile(arg)
		values[i] = args[i].constant
		ranges[i] = args[i].bounds
	}
	if !slices.ContainsFunc(args, func(t term) bool { return t.Func != nil }) {
		return c.constant(n.apply(values))
	}
	bounds := n.enclose(ranges)
	if t, ok := inFloats(n, args, bounds); ok {
		return t
	}
	return c.filtered(n, args, bounds)
}

func (c compiler) constant(value reals.Real) term {
	bounds := Around(value)
	return term{
		Code:     Code{Value: c.standIn(value), Whole: value.IsWhole() && bounds.fitsFloat()},
		constant: value,
		bounds:   bounds,
		around:   func(_, _, _ uint64) Range { return bounds },
	}
}

// wholeTerm is the term of a Func that needs no stand-in.
func wholeTerm(f Func, bounds Range) term {
	return term{
		Code:   Code{Func: f, Whole: true},
		bounds: bounds,
		around: func(self, peer, toss uint64) Range { return Point(f(self, peer, toss)).orAnything() },
	}
}

// filtered compiles a node that floats alone may get wrong. It tries interval arithmetic first, and falls back to Evaluate.
func (c compiler) filtered(n *Node, args []term, bounds Range) term {
	around := func(self, peer, toss uint64) Range {
		var room [3]Range // most nodes have no more arguments, and then nothing is allocated
		ranges := room[:0]
		for i := range args {
			ranges = append(ranges, args[i].around(self, peer, toss))
		}
		if slices.ContainsFunc(ranges, Range.unbounded) {
			return anything
		}
		if n.Op == "%" && !ranges[1].True() {
			return anything
		}
		return n.enclose(ranges)
	}
	f := func(self, peer, toss uint64) float64 {
		if r := around(self, peer, toss); r.Low == r.High {
			return r.Low
		}
		return c.standIn(Evaluate(n, func(name *Node) reals.Real {
			leaf := c.leaves[name]
			if leaf.Func == nil {
				return leaf.Constant
			}
			return reals.Float(leaf.Func(self, peer, toss))
		}))
	}
	if isDecision(n.Op) && bounds.fitsFloat() {
		return wholeTerm(f, bounds)
	}
	return term{Code: Code{Func: f}, bounds: bounds, around: around, args: args}
}

// isDecision reports whether an operator gives a whole number whatever its arguments are.
func isDecision(op string) bool {
	return op == "floor" || op == "ceil" || op == Chain || IsComparison(op)
}

// standIn is what a Code gives for a value.
func (c compiler) standIn(value reals.Real) float64 {
	value = value.Settle()
	if value.Assumed() {
		c.onTie()
	}
	nearest, bounds := value.Float64(), Around(value)
	switch {
	case !value.Defined():
		return math.NaN()
	case bounds.Low == bounds.High || nearest != math.Trunc(nearest):
		return nearest
	}
	// Rounding has made a whole number of it, or another one. From 2^52 on every
	// float is whole, so there the stand-in is one that no field reaches.
	if math.Abs(nearest) >= maxWhole/2 {
		return math.Copysign(max(math.Abs(nearest), 2*maxWhole), nearest)
	}
	if bounds.Low < nearest {
		return math.Nextafter(nearest, math.Inf(-1))
	}
	return math.Nextafter(nearest, math.Inf(1))
}
