package specs

import (
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/work/limit"
)

// extra is an entry of start: nodes without an input, and their state (table) or the rule that gives it (roles).
type extra struct {
	nodes *formula
	state automaton.State
	rule  rule
}

// goalForm is the goal block, before the params have values.
type goalForm struct {
	// Goal has everything except the share.
	automaton.Goal
	share    *formula
	exemptAt Place
}

// readStart reads the nodes without an input. The states or roles must be known.
func (r *reader) readStart(s *Spec, e entry) {
	items := r.list(e.value)
	if len(items) > int(limit.StartEntries.Default) {
		r.fail(e.key, Limit, "start has %s entries, and %s", numeral.Int(len(items)), limit.StartEntries.Passed())
		return
	}
	example, keys := "{state: STATE, nodes: 1}", []string{"state", "nodes"}
	if !s.IsTable() {
		example, keys = "{become: ROLE, set: {FIELD: VALUE}, nodes: 1}", []string{"become", "set", "nodes"}
	}
	for _, item := range items {
		m, ok := r.record(item, "an entry of start, such as "+example+",", keys)
		if !ok {
			continue
		}
		if m.value(keys[0]) == nil || m.value("nodes") == nil {
			r.fail(item, "missing-key", "an entry of start needs %s and nodes; write %s", keys[0], example)
			continue
		}
		sc := scope{params: s.params, unseenCoins: s.coins}
		x := extra{nodes: r.formula(m.value("nodes"), sc)}
		if s.IsTable() {
			x.state = automaton.State(r.roleNumber(s, m.value("state")))
		} else {
			x.rule = rule{Place: r.at(item), become: r.roleNamed(s, m.value("become"))}
			x.rule.set = r.readSet(x.rule.Place, m.value("set"), x.rule.become, sc)
		}
		s.start = append(s.start, x)
	}
}

// roleNumber finds the role, or the state of a table, that n names. After a fault it is -1.
func (r *reader) roleNumber(s *Spec, n *yaml.Node) int {
	kind := s.roleWord()
	if !r.scalar(n, "a "+kind+"'s name") {
		return -1
	}
	number := slices.IndexFunc(s.Roles, func(role Role) bool { return role.Name == n.Value })
	if number < 0 {
		r.unknown(r.within(n, 0), kind, n.Value, mapped(s.Roles, func(role Role) string { return role.Name }))
	}
	return number
}

// roleWord is what the spec calls its roles.
func (s *Spec) roleWord() string {
	if s.IsTable() {
		return "state"
	}
	return "role"
}

// readGoal reads what counts as consensus. The states or roles must be known.
func (r *reader) readGoal(s *Spec, n *yaml.Node) {
	m, _ := r.record(n, "goal", []string{"winner", "ties", "share", "exempt", "holds"})
	g := &s.goal
	if v := m.value("winner"); v != nil {
		g.Winner = r.winner(s, v, "winner", "majority", "minority", "0", "1", "either")
	}
	if v := m.value("ties"); v != nil {
		g.Ties = r.winner(s, v, "ties", "0", "1", "either")
	}
	if v := m.value("holds"); v != nil {
		g.Once = r.choice(v, "holds", "forever", "once") == "once"
	}
	if v := m.value("share"); v != nil {
		g.share = r.share(s, v)
	}
	if v := m.value("exempt"); v != nil {
		g.exemptAt = r.at(m["exempt"].key)
		g.Exempt = r.exempt(s, v)
	}
}

// winner reads one of the options. A common mistake is to name a state instead of that state's belief.
func (r *reader) winner(s *Spec, n *yaml.Node, key string, options ...string) automaton.Winner {
	isOption := slices.Contains(options, strings.ToLower(strings.TrimSpace(n.Value)))
	for _, role := range s.Roles {
		if !isOption && role.Name == n.Value && slices.Contains(options, role.Belief) {
			r.fail(n, "type", "%s is a bit, not a %s; %s believes %s, so write %[1]s: %[4]s", key, s.roleWord(), role.Name, role.Belief)
			return ""
		}
	}
	return automaton.Winner(r.choice(n, key, options...))
}

// share reads an expression, or a percentage.
func (r *reader) share(s *Spec, n *yaml.Node) *formula {
	if percentage := fraction.FindStringSubmatch(n.Value); percentage != nil && percentage[2] != "" {
		return r.expression(percentage[1]+" / 100", func(int) Place { return r.at(n) }, scope{})
	}
	return r.formula(n, scope{params: s.params, unseenCoins: s.coins})
}

// exempt returns the numbers of some roles, each once and in order.
func (r *reader) exempt(s *Spec, n *yaml.Node) (roles []int) {
	items := r.list(n)
	isDeclared := func(role Role) bool { return role.Name == n.Value }
	if n.Kind == yaml.ScalarNode && slices.ContainsFunc(s.Roles, isDeclared) {
		items = []*yaml.Node{n} // null or none may be a name
	} else if n.Kind == yaml.ScalarNode && strings.EqualFold(strings.TrimSpace(n.Value), "none") {
		return nil
	}
	roles = mapped(items, func(item *yaml.Node) int { return r.roleNumber(s, item) })
	slices.Sort(roles)
	return slices.Compact(roles)
}
