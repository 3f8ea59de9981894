package specs

import (
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/internal/text/words"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// formula is an expression whose names are checked.
type formula struct {
	Place
	text string
	tree *expr.Node
}

// names lists the names that the formula reads, in order and with repeats. It leaves out the partner's fields.
func (f *formula) names() (names []string) {
	f.tree.Walk(func(n *expr.Node) {
		if n.Op == expr.Name {
			names = append(names, n.Name)
		}
	})
	return names
}

// scope is what an expression may read, beside n and eps.
type scope struct {
	params []param
	self   *role
	// peers are the roles that the partner may have; nil without a partner.
	peers []*role
	bit   bool
	// coins are those that can be read here, and unseenCoins those that cannot.
	coins, unseenCoins []param
	// meet is set in on_meet.
	meet bool
}

// names lists all that can be read, the nearest first.
func (sc scope) names() []string {
	var names []string
	if sc.self != nil {
		names = sc.self.fieldNames()
	}
	if sc.bit {
		names = append(names, "bit")
	}
	if sc.meet {
		names = append(names, callerWord)
	}
	return slices.Concat(names, paramNames(sc.coins), paramNames(sc.params), []string{"n", "eps"})
}

// formula reads a scalar as an expression. After a fault it returns nil.
func (r *reader) formula(n *yaml.Node, sc scope) *formula {
	if !r.scalar(n, "an expression") {
		return nil
	}
	text := r.typed(n)
	added := len(text) - len(n.Value)
	return r.expression(text, func(offset int) Place { return r.within(n, offset-added) }, sc)
}

// expression parses a text and checks its names. at places an offset of the text in the file.
// After a fault it returns nil.
func (r *reader) expression(text string, at func(offset int) Place, sc scope) *formula {
	source := text
	if strings.TrimSpace(text) == "~" {
		source = "none"
	}
	tree, err := expr.Parse(source)
	if err != nil {
		check := "expression"
		if err.Limit {
			check = Limit
		}
		r.failAt(at(err.Offset), check, "%s", err.Message)
		return nil
	}
	names, before := sc.names(), len(r.diagnostics)
	tree.Walk(func(n *expr.Node) {
		switch {
		case n.Misleading:
			r.warnings = append(r.warnings, at(n.Offset).Diagnose(Warning, ComparisonChain,
				"only <, <=, > and >= form a chain, so this compares the 0 or 1 of the comparison before it; write a == b and b == c, or add parentheses"))
		case n.Op == expr.Peer:
			r.peerField(n.Name, at(n.Offset), sc.peers)
		case n.Op == expr.Name && !slices.Contains(names, n.Name):
			r.undeclared(n, at(n.Offset), sc)
		}
	})
	if len(r.diagnostics) > before {
		return nil
	}
	return &formula{Place: at(0), text: oneLine(text), tree: tree}
}

// oneLine puts a single space for each run of white space.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// undeclared handles a name that is not in scope. A word such as yes or none becomes a number. Others are faults.
func (r *reader) undeclared(n *expr.Node, at Place, sc scope) {
	value, isKeyword := keyword(n.Name)
	switch {
	case slices.Contains(paramNames(sc.unseenCoins), n.Name):
		r.failAt(at, "unknown-name", "the coin %s is tossed in an event, so only on_reply, on_contact, on_meet and on_idle can read it; keep its value in a field", n.Name)
	case n.Name == callerWord && sc.self != nil:
		r.failAt(at, "unknown-name", "only a rule of on_meet can read caller; move the rule there")
	case isKeyword:
		n.Op, n.Value = expr.Number, reals.Float(value)
	default:
		r.unknown(at, "name", n.Name, sc.names())
	}
}

// peerField checks that every role that the partner may have has a field of that name.
func (r *reader) peerField(name string, at Place, peers []*role) {
	if peers == nil {
		r.failAt(at, "unknown-field", "there is no partner here; read peer only in on_reply, on_contact and on_meet")
		return
	}
	var having, lacking []string
	known := []string{"belief"}
	for _, p := range peers {
		known = append(known, p.fieldNames()...)
		if name == "belief" || p.field(name) >= 0 {
			having = append(having, p.name)
		} else {
			lacking = append(lacking, p.name)
		}
	}
	switch {
	case lacking == nil:
	case having == nil:
		r.unknown(at, "field", name, slices.Compact(slices.Sorted(slices.Values(known))))
	default:
		r.failAt(at, "unknown-field", "the partner may be %s, with no field %s; add peer: [%s] to the rule",
			words.Join(lacking, "or"), name, strings.Join(having, ", "))
	}
}

var (
	identifier = regexp.MustCompile(`^[\pL_][\pL\p{Nd}_]*$`)
	reserved   = strings.Fields("n eps peer belief and or not in if else let nil true false matches contains startsWith endsWith")
)

// declare checks the name of a param, a coin or a field.
func (r *reader) declare(key *yaml.Node, kind string, taken []string) {
	name := key.Value
	switch {
	case !identifier.MatchString(name):
		r.fail(key, "name", "an expression cannot read a %s called %s; use letters, digits and _, and start with a letter", kind, name)
	case slices.Contains(reserved, name), kind != "field" && name == "bit":
		r.fail(key, "name", "%s has a meaning of its own in expressions; rename the %s", name, kind)
	case slices.Contains(taken, name):
		r.fail(key, "name", "%s is already a param or a coin; rename the %s", name, kind)
	}
}
