package specs

import (
	"slices"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// roleForm is a spec in roles form, before n is known.
type roleForm struct {
	roles   []*role
	initial []rule
}

// role is a family of states: one for each choice of values of its fields.
type role struct {
	index             int
	name              string
	fields            []field
	belief, initiates *formula
	rules             [3][]rule // by automaton.Side
}

// field is a counter that takes the whole numbers from low to high.
type field struct {
	name      string
	low, high *formula
}

// rule says what a node becomes if its partner is among peers and when holds. A nil when always holds.
type rule struct {
	Place
	index  int // into Spec.Rules
	peers  []*role
	when   *formula
	become *role
	// set has a formula for each field of become, or nil to keep the field.
	set []*formula
}

// field is the index of the field with that name, or -1.
func (ro *role) field(name string) int {
	return slices.IndexFunc(ro.fields, func(f field) bool { return f.name == name })
}

func (ro *role) fieldNames() []string {
	return mapped(ro.fields, func(f field) string { return f.name })
}

func roleNames(roles []*role) []string {
	return mapped(roles, func(ro *role) string { return ro.name })
}

var ruleKeys = []string{automaton.Caller: "on_reply", automaton.Responder: "on_contact", automaton.Idle: "on_idle"}

// meetKey holds rules for either end of a call, which come after that end's own.
const meetKey = "on_meet"

// readRules gives a role its rules for each side, and lists them in the spec.
func (r *reader) readRules(s *Spec, ro *role, m record) {
	read := func(key string) (rules []rule) {
		for _, n := range r.list(m.value(key)) {
			rules = append(rules, r.readRule(s, n, ro, key))
		}
		return rules
	}
	meet := read(meetKey)
	for side, key := range ruleKeys {
		rules := read(key)
		own := len(rules)
		if automaton.Side(side) != automaton.Idle {
			rules = append(rules, meet...)
		}
		for i, ru := range rules {
			rules[i].index = len(s.Rules)
			text := ru.describe(ro, len(s.roles.roles))
			s.Rules = append(s.Rules, Rule{Place: ru.Place, Role: ro.index, Side: automaton.Side(side), Meet: i >= own, Text: text})
		}
		ro.rules[side] = rules
		if len(readBy(s.coins, formulasOf(rules))) > int(limit.EventCoins.Default) {
			r.failAt(rules[0].Place, Limit, "these rules read too many coins: %s", limit.EventCoins.Passed())
		}
	}
}

// readRoles reads a spec in roles form.
func (r *reader) readRoles(s *Spec, top record, root *yaml.Node) {
	form := &roleForm{}
	s.roles = form
	// Rules name other roles' fields, so all roles are declared first.
	var records []record
	for i, e := range r.declarations(top, "roles") {
		m, ok := r.record(e.value, "role "+e.key.Value, []string{"fields", "belief", "initiates", meetKey}, ruleKeys)
		if ok && m.value("belief") == nil {
			r.fail(e.key, "missing-key", "role %s has no belief; add belief: an expression, or none", e.key.Value)
		}
		ro := &role{index: i, name: e.key.Value}
		s.Roles = append(s.Roles, r.readRole(s, ro, m, e.key))
		form.roles = append(form.roles, ro)
		records = append(records, m)
	}
	if r.halted {
		return
	}
	for i, ro := range form.roles {
		r.readRules(s, ro, records[i])
	}
	if len(form.roles) == 0 {
		return
	}
	for _, n := range r.list(top.value("initial")) {
		form.initial = append(form.initial, r.readRule(s, n, nil, "initial"))
	}
	if len(form.initial) == 0 {
		r.fail(root, "missing-key", "the spec has no initial rule; write initial: {become: ROLE, set: {FIELD: bit}}")
		return
	}
	s.Initial = [2]Place{form.initial[0].Place, form.initial[0].Place}
}

// readRole reads all of a role but its rules, and returns it as written.
func (r *reader) readRole(s *Spec, ro *role, m record, key *yaml.Node) Role {
	var ranges []string
	for _, e := range r.limitedEntries(m["fields"], limit.Names) {
		r.declare(e.key, "field", append(s.Params(), paramNames(s.coins)...))
		ro.fields = append(ro.fields, r.readField(s, e))
		ranges = append(ranges, e.key.Value+": "+e.value.Value)
	}
	shown := Role{Place: r.at(key), Name: ro.name, Fields: strings.Join(ranges, ", "), Initiates: "true"}
	sc := scope{params: s.params, self: ro, unseenCoins: s.coins}
	if v := m.value("belief"); v != nil {
		ro.belief, shown.Belief = r.formula(v, sc), v.Value
	}
	ro.initiates = &formula{tree: &expr.Node{Op: expr.Number, Value: reals.Int(1)}}
	if v := m.value("initiates"); v != nil {
		ro.initiates, shown.Initiates = r.formula(v, sc), v.Value
	}
	return shown
}

// readField reads low..high. A range that reads no name is checked at once, and any other at each n.
func (r *reader) readField(s *Spec, e entry) field {
	f, n := field{name: e.key.Value}, e.value
	if n.Tag == reportedTag {
		return f
	}
	low, high, ok := strings.Cut(n.Value, "..")
	if !ok || strings.HasPrefix(high, ".") {
		r.fail(n, "range", "field %s needs a range; write low..high, as in 0..1", f.name)
		return f
	}
	sc := scope{params: s.params, unseenCoins: s.coins}
	shift := utf8.RuneCountInString(low + "..")
	f.low = r.expression(low, func(i int) Place { return r.within(n, i) }, sc)
	f.high = r.expression(high, func(i int) Place { return r.within(n, shift+i) }, sc)
	if f.low != nil && f.high != nil && f.low.names() == nil && f.high.names() == nil {
		if _, fault := f.rangeAt(constants{}); fault != nil {
			r.diagnostics = append(r.diagnostics, *fault)
		}
	}
	return f
}
