package specs

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
)

// Reading is one line of a protocol as it was understood. Depth is its level of indentation.
type Reading struct {
	Depth int    `json:"depth"`
	Text  string `json:"text"`
}

// Reading writes the protocol out as it was understood, so that a user can compare it with the spec's text. Params are
// replaced by their values, operands are in parentheses, and defaults, aliases and symmetric lines are expanded.
func (p *Protocol) Reading() []Reading {
	w := &readingWriter{constants: p.constants}
	if p.table != nil {
		w.table(p.table)
	} else {
		w.roles(p.Spec)
	}
	if len(p.Spec.start) > 0 {
		w.line(0, "start: %s, and every other node has an input", p.startInWords())
	} else {
		w.line(0, "start: every node has an input")
	}
	w.line(0, "goal: %s", p.goalInWords())
	return w.lines
}

// readingWriter collects the lines of a reading.
type readingWriter struct {
	constants constants
	lines     []Reading
}

func (w *readingWriter) line(depth int, format string, args ...any) {
	w.lines = append(w.lines, Reading{depth, fmt.Sprintf(format, args...)})
}

func (w *readingWriter) table(t *table) {
	w.line(0, "states")
	for s, name := range t.names {
		w.line(1, "%s: belief %s, initiates %t", name, t.traits[s].Belief, t.traits[s].Initiates)
	}
	w.line(0, "initial: bit 0 starts in %s, and bit 1 in %s", t.names[t.initial[0]], t.names[t.initial[1]])
	w.outcomes("calls, with the caller first", t.calls, func(states pair) string {
		return t.names[states[0]] + " + " + t.names[states[1]]
	})
	w.outcomes("idle steps", t.idle, func(states pair) string { return t.names[states[0]] })
	w.line(0, "In all other events, nothing changes.")
}

// outcomes writes every way of every event, and the chance that is left to change nothing.
func (w *readingWriter) outcomes(heading string, all map[pair]outcome, name func(pair) string) {
	if len(all) > 0 {
		w.line(0, "%s", heading)
	}
	for _, from := range sortedPairs(all) {
		o := all[from]
		for _, way := range o.ways {
			w.line(1, "%s → %s%s", name(from), name(way.to), withChance(way.chance))
		}
		if rest := o.rest(); rest.Sign().Is(1) {
			w.line(1, "%s → %[1]s%s", name(from), withChance(rest))
		}
	}
}

func withChance(chance reals.Real) string {
	exact := chance.Exact()
	switch {
	case exact == nil:
		return " @ about " + chance.Rough()
	case exact.IsInt():
		return ""
	}
	return " @ " + reals.Digits(exact)
}

var sideHeadings = [...]string{automaton.Caller: "as the caller", automaton.Responder: "as the responder", automaton.Idle: "when idle"}

// roles writes the coins, the initial rules, and each role with its rules.
func (w *readingWriter) roles(s *Spec) {
	for _, coin := range s.coins {
		w.line(0, "coin %s is 1 with chance %s", coin.name, w.formula(coin.formula))
	}
	w.line(0, "initial")
	w.rules(1, s.roles.initial, nil, s.roles)
	for _, ro := range s.roles.roles {
		w.line(0, "role %s", ro.name)
		for _, f := range ro.fields {
			w.line(1, "field %s: %s..%s", f.name, w.formula(f.low), w.formula(f.high))
		}
		w.line(1, "belief: %s", w.formula(ro.belief))
		w.line(1, "initiates: %s", w.formula(ro.initiates))
		for side, rules := range ro.rules {
			if len(rules) == 0 {
				continue
			}
			w.line(1, "%s", sideHeadings[side])
			w.rules(2, rules, ro, s.roles)
		}
	}
	w.line(0, "The first rule that matches applies. If none does, the node stays. True is 1, false is 0, and the belief none is -1.")
}

// rules writes a list of rules, each with the value of every field, kept or set.
func (w *readingWriter) rules(depth int, rules []rule, self *role, form *roleForm) {
	for _, ru := range rules {
		var values []string
		for i, f := range ru.become.fields {
			value := f.name
			if ru.set[i] != nil {
				value = w.formula(ru.set[i])
			}
			values = append(values, f.name+" := "+value)
		}
		effect := "become " + ru.become.name
		if ru.become == self {
			effect = "stay " + self.name
		}
		if values != nil {
			effect += " with " + strings.Join(values, ", ")
		}
		w.line(depth, "%s%s", cmp.Or(ru.condition(len(form.roles), w.formula), "always: "), effect)
	}
}

func (w *readingWriter) formula(f *formula) string { return w.folded(f.tree).String() }

// folded replaces each part that has a short exact value by that value.
func (w *readingWriter) folded(tree *expr.Node) *expr.Node {
	isConstant := true
	value := expr.Evaluate(tree, func(n *expr.Node) reals.Real {
		c, named := w.constants.named[n.Name]
		isConstant = isConstant && named && n.Op == expr.Name
		return c.value
	})
	if _, short := value.Short(); isConstant && short {
		return &expr.Node{Op: expr.Number, Value: value}
	}
	copied := *tree
	copied.Args = mapped(tree.Args, w.folded)
	return &copied
}
