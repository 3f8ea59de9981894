package expr

import "strings"

// String writes the expression with parentheses around every compound operand.
func (n *Node) String() string {
	args, operands := make([]string, len(n.Args)), make([]string, len(n.Args))
	for i, a := range n.Args {
		args[i] = a.String()
		operands[i] = args[i]
		if a.isCompound() {
			operands[i] = "(" + args[i] + ")"
		}
	}
	switch {
	case n.Op == Number:
		return n.Value.String()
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

// isCompound reports whether the node needs parentheses to stand as an operand.
func (n *Node) isCompound() bool {
	if n.Op == Number {
		text := n.Value.String()
		return strings.ContainsAny(text, " /") || strings.HasPrefix(text, "-")
	}
	return len(n.Args) > 0 && !n.isCall()
}

func (n *Node) isCall() bool { return functions[n.Op] != nil || n.Op == "min" || n.Op == "max" }

// Conjuncts lists the parts that and joins.
func (n *Node) Conjuncts() []*Node {
	if n.Op != "and" {
		return []*Node{n}
	}
	return append(n.Args[0].Conjuncts(), n.Args[1].Conjuncts()...)
}
