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

func (r *reader) readTable(s *Spec, top record, root *yaml.Node) {
	t := &table{index: map[string]automaton.State{}, calls: map[pair]outcome{}, idle: map[pair]outcome{}}
	s.table = t
	for i, e := range r.declarations(top, "states") {
		traits := automaton.Traits{Face: uint64(i), Role: i, Initiates: true}
		m, ok := r.record(e.value, "state "+e.key.Value, []string{"belief", "initiates"})
		if v := m.value("belief"); v != nil {
			traits.Belief = r.belief(v)
		} else if ok {
			r.fail(e.key, "missing-key", "state %s has no belief; add belief: 0, 1 or none", e.key.Value)
		}
		if v := m.value("initiates"); v != nil {
			traits.Initiates = r.flag(v, "initiates")
		}
		t.index[e.key.Value] = automaton.State(i)
		t.names, t.traits = append(t.names, e.key.Value), append(t.traits, traits)
		s.Roles = append(s.Roles, Role{Place: r.at(e.key), Name: e.key.Value,
			Belief: traits.Belief.String(), Initiates: strconv.FormatBool(traits.Initiates)})
	}
	if len(t.names) == 0 {
		return
	}
	r.readInitialStates(s, top, root)
	symmetric := top.value("symmetric") != nil && r.flag(top.value("symmetric"), "symmetric")
	for _, n := range r.list(top.value("interactions")) {
		l := r.line(t, n, 2)
		if l == nil {
			continue
		}
		st, text := l.states, l.text(t)
		swapped := symmetric && st[0] != st[1] && t.traits[st[1]].Initiates
		if swapped {
			text += " (and swapped)"
		}
		s.Rules = append(s.Rules, Rule{Place: r.at(n), Role: int(st[0]), Side: automaton.Caller, Text: text})
		if r.enter(s, t.calls, pair{st[0], st[1]}, pair{st[2], st[3]}, l) && swapped {
			r.enter(s, t.calls, pair{st[1], st[0]}, pair{st[3], st[2]}, l)
		}
		t.lines = append(t.lines, l)
	}
	t.listPartners()
	for _, n := range r.list(top.value("idle")) {
		if l := r.line(t, n, 1); l != nil {
			s.Rules, t.lines = append(s.Rules, Rule{Place: r.at(n), Role: int(l.states[0]), Side: automaton.Idle, Text: l.text(t)}), append(t.lines, l)
			r.enter(s, t.idle, pair{l.states[0]}, pair{l.states[1]}, l)
		}
	}
}

func (r *reader) readInitialStates(s *Spec, top record, root *yaml.Node) {
	const fix = "write initial: {0: STATE, 1: STATE}"
	if top.value("initial") == nil {
		r.fail(root, "missing-key", "the spec has no initial states; "+fix)
		return
	}
	m, ok := r.record(top.value("initial"), "initial", []string{"0", "1"})
	for bit := range 2 {
		switch v := m.value(strconv.Itoa(bit)); {
		case !ok:
		case v == nil:
			r.fail(top["initial"].key, "missing-key", "bit %d has no initial state; "+fix, bit)
		case r.scalar(v, "an initial state"):
			state, known := s.table.index[v.Value]
			if !known {
				r.unknown(r.within(v, 0), "state", v.Value, s.table.names)
			}
			s.table.initial[bit], s.Initial[bit] = state, r.at(v)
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
		o.add(way{to, []int{latest}, sure}, l.chance)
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
