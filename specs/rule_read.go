package specs

import (
	"cmp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
)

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
