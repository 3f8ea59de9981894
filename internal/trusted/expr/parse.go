// Package expr parses and compiles the expressions of a roles spec.
//
// An expression denotes a real number: 0.1 is one tenth, and nothing is rounded.
// An undefined operation leaves the result undefined, and the caller reports
// that where the value is used.
package expr

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// The operators of a Node that are not spelled as in the source.
const (
	Number = "number"
	Name   = "name"
	Peer   = "peer" // peer.Name
	Negate = "negate"
	Choose = "?:"
	Chain  = "chain" // a < b < c, which reads b once
)

// Node is a parsed expression.
type Node struct {
	Op    string
	Value reals.Real
	Name  string
	Args  []*Node
	// Links are the comparisons between the Args of a Chain.
	Links []string
	// Misleading is set on a comparison that looks like a link of a chain, and
	// compares the 0 or 1 of the comparison before it.
	Misleading bool
	Offset     int // in characters from the start of the source
}

// Walk visits the node and all below it.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, a := range n.Args {
		a.Walk(visit)
	}
}

// Error is a fault at a place in the source.
type Error struct {
	Offset  int
	Message string
	// Limit is set when the expression is too large rather than wrong.
	Limit bool
}

func (e *Error) Error() string { return e.Message }

// Parse reads one expression.
func Parse(source string) (*Node, *Error) {
	if len(source) > int(limit.ExpressionLength.Default) {
		return nil, &Error{Message: "the expression is too long: " + limit.ExpressionLength.Passed(), Limit: true}
	}
	if strings.TrimSpace(source) == "" {
		return nil, &Error{Offset: 0, Message: "the expression is empty; write a value"}
	}
	c := converter{source: []rune(source)}
	if err := c.scan(); err != nil {
		return nil, err
	}
	tree, err := parser.Parse(maskLargeNumbers(source))
	if err != nil {
		return nil, explain(source, err)
	}
	root := c.convert(tree.Node, 1)
	if c.err != nil {
		return nil, c.err
	}
	return root, nil
}

// aboutNumber matches the parser's complaints about a number.
var aboutNumber = regexp.MustCompile(`^(bad number|invalid \w+ literal|\w+ literal is too large)`)

const unreadableNumber = "cannot read this number; write it in decimal, as in 0.25 or 1e-9, and with a * before a name"

// wordOrDecimal matches a name or a number in decimal. Names are matched so that their digits are not taken for a number.
var wordOrDecimal = regexp.MustCompile(`[\pL_][\pL\p{Nd}_]*|\d[\d_]*(\.\d[\d_]*)?([eE][+-]?\d+)?`)

// maskLargeNumbers replaces each number that is too large for the parser by a zero of the same length, such as 000e0.
// The parser takes that for a float, and the converter reads every float again from the source.
func maskLargeNumbers(source string) string {
	return wordOrDecimal.ReplaceAllStringFunc(source, func(word string) string {
		number := strings.ReplaceAll(word, "_", "")
		_, err := strconv.ParseInt(number, 10, 0)
		if strings.ContainsAny(number, ".eE") {
			_, err = strconv.ParseFloat(number, 64)
		}
		if !errors.Is(err, strconv.ErrRange) {
			return word
		}
		return strings.Repeat("0", len(word)-len("e0")) + "e0"
	})
}

// explain turns the parser's complaint into one with a place and a fix.
func explain(source string, err error) *Error {
	if foreign := foreignOperator(source); foreign != nil {
		return foreign
	}
	// The parser's own words are about its tokens, so only the place is taken from it.
	offset, problem := 0, "it is malformed"
	if placed, ok := errors.AsType[*file.Error](err); ok {
		runes := []rune(source)
		offset = min(max(placed.From, 0), len(runes))
		found := string(runes[offset:min(max(placed.To, offset), len(runes))])
		switch {
		case strings.Contains(placed.Message, "EOF") || found == "":
			problem = "it ends too early"
		case aboutNumber.MatchString(placed.Message):
			return &Error{Offset: offset, Message: unreadableNumber}
		default:
			problem = "it cannot have " + found + " here"
		}
	}
	fix := "check its operators and parentheses (equality is ==)"
	if strings.HasSuffix(source, "%") {
		fix = "% is a remainder here, so write 5% as 0.05, and 5% of the nodes as ceil(0.05 * n)"
	}
	return &Error{Offset: offset, Message: "cannot read the expression: " + problem + "; " + fix}
}

// converter turns the parser's tree, which is of a larger language, into Nodes.
// It refuses all that it does not know. After a fault its Nodes mean nothing.
type converter struct {
	source []rune
	err    *Error
}

func tooDeep(offset int) *Error {
	return &Error{Offset: offset, Message: "the expression nests too deeply: " + limit.ExpressionDepth.Passed(), Limit: true}
}

// scan rejects what the parser would accept with another meaning.
func (c *converter) scan() *Error {
	depth := 0
	for i, r := range c.source {
		switch {
		case r == '(':
			depth++
			if depth > int(limit.ExpressionDepth.Default) {
				return tooDeep(i)
			}
		case r == ')':
			depth--
		case r == '/' && i+1 < len(c.source) && (c.source[i+1] == '/' || c.source[i+1] == '*'):
			// The parser would skip a comment here.
			return &Error{Offset: i, Message: string(c.source[i:i+2]) + " is not an operator; for whole-number division write floor(a / b)"}
		}
	}
	return nil
}

// fail keeps the first fault, and returns a stand-in for the faulty part.
func (c *converter) fail(offset int, message string) *Node {
	if c.err == nil {
		c.err = &Error{Offset: offset, Message: message}
	}
	return &Node{Op: Number}
}

var synonyms = map[string]string{"&&": "and", "||": "or", "!": "not", "^": "**"}

// convert translates a part of the tree that lies at that depth.
func (c *converter) convert(from ast.Node, depth int) *Node {
	at := from.Location().From
	if depth > int(limit.ExpressionDepth.Default) {
		c.err = tooDeep(at)
		return &Node{Op: Number}
	}
	switch n := from.(type) {
	case *ast.IntegerNode:
		return &Node{Op: Number, Value: reals.Int(int64(n.Value)), Offset: at}
	case *ast.FloatNode:
		return c.decimal(n.Location())
	case *ast.BoolNode:
		return &Node{Op: Number, Value: reals.Bool(n.Value), Offset: at}
	case *ast.IdentifierNode:
		return &Node{Op: Name, Name: n.Value, Offset: at}
	case *ast.MemberNode:
		return c.peerField(n)
	case *ast.UnaryNode:
		switch n.Operator {
		case "+":
			return c.convert(n.Node, depth+1)
		case "-":
			return c.operation(Negate, at, depth, n.Node)
		}
		return c.operation(n.Operator, at, depth, n.Node)
	case *ast.BinaryNode:
		operands, links := chain(n)
		if len(links) < 2 {
			return c.binary(c.operation(n.Operator, at, depth, n.Left, n.Right))
		}
		whole := c.operation(Chain, n.Right.Location().From, depth, operands...)
		whole.Links = links
		return c.comparison(whole, operands[1].Location().From)
	case *ast.ConditionalNode:
		return c.operation(Choose, at, depth, n.Cond, n.Exp1, n.Exp2)
	case *ast.BuiltinNode:
		return c.call(c.operation(n.Name, at, depth, n.Arguments...))
	case *ast.CallNode:
		if callee, ok := n.Callee.(*ast.IdentifierNode); ok {
			return c.call(c.operation(callee.Value, callee.Location().From, depth, n.Arguments...))
		}
	}
	return c.fail(at, "this is not part of the expression language; use numbers, names, operators and functions")
}

// operation makes the node of an operator or a function, with its arguments up to the first fault.
func (c *converter) operation(op string, offset, depth int, args ...ast.Node) *Node {
	if synonym, ok := synonyms[op]; ok {
		op = synonym
	}
	n := &Node{Op: op, Offset: offset}
	for _, arg := range args {
		if c.err != nil {
			break
		}
		n.Args = append(n.Args, c.convert(arg, depth+1))
	}
	return n
}

// decimal reads a number again from its text, for the parser has rounded it.
func (c *converter) decimal(at file.Location) *Node {
	value := reals.Parse(string(c.source[at.From:at.To]))
	if !value.Defined() {
		return c.fail(at.From, "cannot read this number; write it in decimal, as in 0.25 or 1e-9, and keep it below 2^65536")
	}
	return &Node{Op: Number, Value: value, Offset: at.From}
}

// peerField takes peer.f, which is the only use of a dot.
func (c *converter) peerField(n *ast.MemberNode) *Node {
	owner, _ := n.Node.(*ast.IdentifierNode)
	field, _ := n.Property.(*ast.StringNode)
	if owner == nil || field == nil || owner.Value != Peer {
		return c.fail(n.Node.Location().From, "only peer has fields after a dot; write peer.f for the partner's field and f for the node's own")
	}
	return &Node{Op: Peer, Name: field.Value, Offset: owner.Location().From}
}

// binary checks an operator with two operands.
func (c *converter) binary(n *Node) *Node {
	if _, known := operators[n.Op]; !known {
		return c.fail(n.Offset, n.Op+" is not an operator; use + - * / % **, a comparison, and, or, not or c ? a : b")
	}
	if !IsComparison(n.Op) {
		return n
	}
	return c.comparison(n, n.Offset)
}

// chain takes apart a < b < c, which the parser gives as a < b && b < c with
// one node for both b. Read as a tree, nested chains would double at each level.
func chain(from ast.Node) (operands []ast.Node, links []string) {
	n, ok := from.(*ast.BinaryNode)
	if !ok {
		return nil, nil
	}
	if IsComparison(n.Operator) {
		return []ast.Node{n.Left, n.Right}, []string{n.Operator}
	}
	last, ok := n.Right.(*ast.BinaryNode)
	if !ok || n.Operator != "&&" {
		return nil, nil
	}
	operands, links = chain(n.Left)
	if links == nil || operands[len(links)] != last.Left {
		return nil, nil // the && is the user's own
	}
	return append(operands, last.Right), append(links, last.Operator)
}

// comparison checks what stands before a comparison's operator, which is at that offset.
func (c *converter) comparison(n *Node, at int) *Node {
	if c.err != nil {
		return n
	}
	if n.Op == Chain {
		n.Args[1].Walk(func(part *Node) { at = min(at, part.Offset) })
	}
	left := n.Args[0]
	n.Misleading = (IsComparison(left.Op) || left.Op == Chain) && !c.closes(left.Offset, at)
	// The parser reads "not d == 1" as "(not d) == 1", which nobody means.
	for ; len(left.Args) > 0 && left.Offset < at; left = left.Args[0] {
		if left.Op == "not" && !c.closes(left.Offset, at) {
			return c.fail(left.Offset, "not before a comparison is ambiguous; add parentheses, as in not (a == b)")
		}
	}
	return n
}

// closes reports whether a parenthesis that is open at from closes before to.
func (c *converter) closes(from, to int) bool {
	depth := 0
	for _, r := range c.source[min(from, to):min(to, len(c.source))] {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
			if depth < 0 {
				return true
			}
		}
	}
	return false
}

// call checks a function's name and its number of arguments.
func (c *converter) call(n *Node) *Node {
	if c.err != nil {
		return n
	}
	if n.Op == "min" || n.Op == "max" {
		return c.extremum(n)
	}
	if _, known := functions[n.Op]; !known {
		names := append(slices.Sorted(maps.Keys(functions)), "max", "min")
		fix := words.Suggest(n.Op, names)
		if n.Op == "log" {
			fix += " The natural logarithm is ln"
		}
		return c.fail(n.Offset, "unknown function "+n.Op+"; "+fix)
	}
	if len(n.Args) != 1 {
		return c.fail(n.Offset, n.Op+" takes one argument; write "+n.Op+"(x)")
	}
	return n
}

// extremum rewrites min(a, b, c) as min(min(a, b), c), and max alike.
func (c *converter) extremum(n *Node) *Node {
	if len(n.Args) < 2 {
		return c.fail(n.Offset, n.Op+" takes two or more arguments; write "+n.Op+"(a, b)")
	}
	for len(n.Args) > 2 {
		pair := &Node{Op: n.Op, Args: n.Args[:2:2], Offset: n.Offset}
		n.Args = append([]*Node{pair}, n.Args[2:]...)
	}
	return n
}

// IsComparison reports whether op compares two numbers.
func IsComparison(op string) bool {
	return slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, op)
}
