package expr

import (
	"strconv"
	"strings"
)

// String writes the expression with parentheses around every compound operand.
func (n *Node) String() string {
	args, operands := make([]string, len(n.Args)), make([]string, len(n.Args))
	for i, a := range n.Args {
		args[i] = a.String()
		if operands[i] = args[i]; len(a.Args) > 0 && !a.isCall() {
			operands[i] = "(" + args[i] + ")"
		}
	}
	switch {
	case n.Op == Number:
		return strconv.FormatFloat(n.Value, 'g', -1, 64)
	case n.Op == Name:
		return n.Name
	case n.Op == Peer:
		return "peer." + n.Name
	case n.isCall():
		return n.Op + "(" + strings.Join(args, ", ") + ")"
	case n.Op == Negate:
		return "-" + operands[0]
	case n.Op == "not":
		return "not " + operands[0]
	case n.Op == Choose:
		return operands[0] + " ? " + operands[1] + " : " + operands[2]
	}
	text := operands[0]
	for i, operand := range operands[1:] {
		op := n.Op
		if op == Chain {
			op = n.Links[i]
		}
		text += " " + op + " " + operand
	}
	return text
}

func (n *Node) isCall() bool { return functions[n.Op] != nil || n.Op == "min" || n.Op == "max" }

// Conjuncts lists the parts that and joins.
func (n *Node) Conjuncts() []*Node {
	if n.Op != "and" {
		return []*Node{n}
	}
	return append(n.Args[0].Conjuncts(), n.Args[1].Conjuncts()...)
}
