package specs

import (
	"cmp"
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

// readRule reads a rule under a key of the role self, or with a nil self an initial rule.
func (r *reader) readRule(s *Spec, n *yaml.Node, self *role, key string) rule {
	ru := rule{Place: r.at(n), become: self}
	m, ok := r.record(n, "a rule, such as {become: ROLE, set: {FIELD: VALUE}},", []string{"peer", "when", "become", "set"})
	if !ok {
		return ru
	}
	if self != nil && key != ruleKeys[automaton.Idle] {
		ru.peers = r.readPeers(s, m["peer"])
	} else if e, given := m["peer"]; given {
		r.fail(e.key, "unknown-key", "there is no partner here; use peer only in on_reply, on_contact and on_meet")
	}
	sc := scope{params: s.params, self: self, peers: ru.peers, bit: self == nil, coins: s.coins, meet: key == meetKey}
	if self == nil {
		sc.coins, sc.unseenCoins = nil, s.coins
	}
	if v := m.value("when"); v != nil {
		ru.when = r.formula(v, sc)
	}
	if v := m.value("become"); v != nil {
		ru.become = r.roleNamed(s, v)
	} else if self == nil {
		r.fail(n, "missing-key", "the initial rule names no role; add become: ROLE")
	}
	ru.set = r.readSet(ru.Place, m.value("set"), ru.become, sc)
	return ru
}

// readSet returns a formula for each field of become, for the rule at that place.
// It is nil for a field that keeps its value, which the node must have already.
func (r *reader) readSet(at Place, set *yaml.Node, become *role, sc scope) (values []*formula) {
	assigned := map[string]*formula{}
	for _, e := range r.entries(set, "set") {
		assigned[e.key.Value] = r.formula(e.value, sc)
		if become != nil && become.field(e.key.Value) < 0 {
			r.unknown(r.at(e.key), "field", e.key.Value, become.fieldNames())
		}
	}
	if become == nil {
		return nil
	}
	for _, f := range become.fields {
		value, given := assigned[f.name]
		canKeep := sc.self != nil && sc.self.field(f.name) >= 0
		if !given && !canKeep {
			r.failAt(at, "unset-field", "the rule gives field %s of %s no value; add it to set", f.name, become.name)
		}
		values = append(values, value)
	}
	return values
}

// readPeers returns the roles that a rule admits. After a fault it admits none,
// which spares follow-on errors.
func (r *reader) readPeers(s *Spec, e entry) []*role {
	if e.key == nil {
		return s.roles.roles
	}
	items := r.list(e.value)
	if e.value.Kind == yaml.ScalarNode {
		items = []*yaml.Node{e.value} // null is a name here
	} else if len(items) == 0 {
		r.fail(e.key, "type", "peer admits no role; name one, or remove the key")
	}
	peers := []*role{}
	for _, item := range items {
		if p := r.roleNamed(s, item); p != nil && !slices.Contains(peers, p) {
			peers = append(peers, p)
		}
	}
	return peers
}

// roleNamed returns the role that n names, or nil after a fault.
func (r *reader) roleNamed(s *Spec, n *yaml.Node) *role {
	if number := r.roleNumber(s, n); number >= 0 {
		return s.roles.roles[number]
	}
	return nil
}

// describe writes the rule as a sentence.
func (ru rule) describe(self *role, roles int) string {
	var effects []string
	if ru.become != nil && ru.become != self {
		effects = append(effects, "become "+ru.become.name)
	}
	for i, f := range ru.set {
		if f != nil {
			effects = append(effects, ru.become.fields[i].name+" := "+f.text)
		}
	}
	effect := cmp.Or(strings.Join(effects, ", "), "stay")
	return ru.condition(roles, func(f *formula) string { return f.text }) + effect
}

// condition writes "if …: " for the rule, or "" if it always applies. roles is the spec's number of roles.
func (ru rule) condition(roles int, write func(*formula) string) string {
	var conditions []string
	if len(ru.peers) > 0 && len(ru.peers) < roles {
		conditions = append(conditions, "peer is "+strings.Join(roleNames(ru.peers), " or "))
	}
	if ru.when != nil {
		conditions = append(conditions, write(ru.when))
	}
	if conditions == nil {
		return ""
	}
	return "if " + strings.Join(conditions, "; ") + ": "
}
