package specs

import (
	"math/big"
	"strconv"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// declarations lists the entries of states or roles.
func (r *reader) declarations(top record, key string) []entry {
	before := len(r.diagnostics)
	all := r.entries(top.value(key), key)
	switch {
	case len(all) > int(limit.Roles.Default):
		r.fail(top[key].key, Limit, "there are %s %s, and %s", numeral.Int(len(all)), key, limit.Roles.Passed())
		return nil
	case len(all) == 0 && len(r.diagnostics) == before:
		r.fail(top[key].key, "missing-key", "%s is empty; declare at least one, as in A: {belief: 0}", key)
	}
	return all
}

// readTable reads a spec in table form.
func (r *reader) readTable(s *Spec, top record, root *yaml.Node) {
	t := &table{index: map[string]automaton.State{}, calls: map[pair]outcome{}, idle: map[pair]outcome{}}
	s.table = t
	for _, e := range r.declarations(top, "states") {
		r.readState(s, e)
	}
	if len(t.names) == 0 {
		return
	}
	r.readInitialStates(s, top, root)
	symmetric := top.value("symmetric") != nil && r.flag(top.value("symmetric"), "symmetric")
	for _, n := range r.list(top.value("interactions")) {
		r.readInteraction(s, n, symmetric)
	}
	t.listPartners()
	for _, n := range r.list(top.value("idle")) {
		r.readIdleStep(s, n)
	}
}

// readState declares the next state, which is a role and a face of its own.
func (r *reader) readState(s *Spec, e entry) {
	t, name := s.table, e.key.Value
	number := len(t.names)
	traits := automaton.Traits{Face: uint64(number), Role: number, Initiates: true}
	m, ok := r.record(e.value, "state "+name, []string{"belief", "initiates"})
	if v := m.value("belief"); v != nil {
		traits.Belief = r.belief(v)
	} else if ok {
		r.fail(e.key, "missing-key", "state %s has no belief; add belief: 0, 1 or none", name)
	}
	if v := m.value("initiates"); v != nil {
		traits.Initiates = r.flag(v, "initiates")
	}
	t.index[name] = automaton.State(number)
	t.names = append(t.names, name)
	t.traits = append(t.traits, traits)
	s.Roles = append(s.Roles, Role{
		Place:     r.at(e.key),
		Name:      name,
		Belief:    traits.Belief.String(),
		Initiates: strconv.FormatBool(traits.Initiates),
	})
}

// readInteraction reads a line with two states on each side. In a symmetric table it
// also holds with caller and responder swapped, if that is another call that can be made.
func (r *reader) readInteraction(s *Spec, n *yaml.Node, symmetric bool) {
	t := s.table
	l := r.line(t, n, 2)
	if l == nil {
		return
	}
	from, to := pair(l.states[:2]), pair(l.states[2:])
	text := l.text(t)
	swapped := symmetric && from[0] != from[1] && t.traits[from[1]].Initiates
	if swapped {
		text += " (and swapped)"
	}
	s.Rules = append(s.Rules, Rule{Place: r.at(n), Role: int(from[0]), Side: automaton.Caller, Text: text})
	t.lines = append(t.lines, l)
	entered := r.enter(s, t.calls, from, to, l)
	if entered && swapped {
		r.enter(s, t.calls, pair{from[1], from[0]}, pair{to[1], to[0]}, l)
	}
}

// readIdleStep reads a line with one state on each side.
func (r *reader) readIdleStep(s *Spec, n *yaml.Node) {
	t := s.table
	l := r.line(t, n, 1)
	if l == nil {
		return
	}
	from, to := l.states[0], l.states[1]
	s.Rules = append(s.Rules, Rule{Place: r.at(n), Role: int(from), Side: automaton.Idle, Text: l.text(t)})
	t.lines = append(t.lines, l)
	r.enter(s, t.idle, pair{from}, pair{to}, l)
}

func (r *reader) readInitialStates(s *Spec, top record, root *yaml.Node) {
	const fix = "write initial: {0: STATE, 1: STATE}"
	if top.value("initial") == nil {
		r.fail(root, "missing-key", "the spec has no initial states; "+fix)
		return
	}
	m, ok := r.record(top.value("initial"), "initial", []string{"0", "1"})
	if !ok {
		return
	}
	for bit := range 2 {
		v := m.value(strconv.Itoa(bit))
		switch {
		case v == nil:
			r.fail(top["initial"].key, "missing-key", "bit %d has no initial state; "+fix, bit)
		case r.scalar(v, "an initial state"):
			state, known := s.table.index[v.Value]
			if !known {
				r.unknown(r.within(v, 0), "state", v.Value, s.table.names)
			}
			s.table.initial[bit] = state
			s.Initial[bit] = r.at(v)
		}
	}
}

// enter records what the latest rule says of from, unless the others leave no room for it.
func (r *reader) enter(s *Spec, into map[pair]outcome, from, to pair, l *line) bool {
	if l.chance.Sign() == 0 {
		return true
	}
	latest := len(s.Rules) - 1
	sure := l.written == ""
	o, entered := into[from]
	if !entered {
		o.total = new(big.Rat)
	}
	// The chances are exact fractions, so neither an excess nor a rest is lost in their sum.
	if l.chance.Cmp(o.rest()) <= 0 {
		o.add(way{to: to, rules: []int{latest}, sure: sure}, l.chance)
		into[from] = o
		return true
	}
	first := &o.ways[0]
	this, other := s.Rules[latest], s.Rules[first.rules[0]]
	switch {
	case sure && first.sure && first.to == to:
		first.rules = append(first.rules, latest)
		return true
	case sure && first.sure:
		r.failAt(this.Place, "conflict", "line %d (%s) and line %d (%s) give different results for the same states; remove one of them, or give each a chance, as in @ 1/2",
			other.Line, other.Text, this.Line, this.Text)
	default:
		sum := reals.Rat(o.total).Add(reals.Rat(l.chance))
		r.failAt(l.chanceAt, "chance", "with those from line %d (%s) on, the chances for these states add up to %s; lower them to at most 1 (a line without @ has chance 1)",
			other.Line, other.Text, sum.Rough())
	}
	return false
}
