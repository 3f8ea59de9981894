package specs

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
)

// declarations lists the entries of states or roles.
func (r *reader) declarations(top record, key string) []entry {
	before := len(r.diagnostics)
	all := r.entries(top.value(key), key)
	switch {
	case len(all) > int(limit.Roles.Default):
		r.fail(top[key].key, Limit, "there are %s %s, and %s", words.Int(len(all)), key, limit.Roles.Passed())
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
		st := r.line(t, n, "caller + responder -> caller + responder", plus, arrow, plus)
		if st == nil {
			continue
		}
		text := t.names[st[0]] + " + " + t.names[st[1]] + " → " + t.names[st[2]] + " + " + t.names[st[3]]
		swapped := symmetric && st[0] != st[1] && t.traits[st[1]].Initiates
		if swapped {
			text += " (and swapped)"
		}
		s.Rules = append(s.Rules, Rule{Place: r.at(n), Role: int(st[0]), Side: automaton.Caller, Text: text})
		if r.enter(s, t.calls, pair{st[0], st[1]}, pair{st[2], st[3]}) && swapped {
			r.enter(s, t.calls, pair{st[1], st[0]}, pair{st[3], st[2]})
		}
	}
	t.listPartners()
	for _, n := range r.list(top.value("idle")) {
		if st := r.line(t, n, "state -> state", arrow); st != nil {
			s.Rules = append(s.Rules, Rule{Place: r.at(n), Role: int(st[0]), Side: automaton.Idle, Text: t.names[st[0]] + " → " + t.names[st[1]]})
			r.enter(s, t.idle, pair{st[0]}, pair{st[1]})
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

// enter records what the latest rule says of from, unless another disagrees.
func (r *reader) enter(s *Spec, into map[pair]outcome, from, to pair) bool {
	latest := len(s.Rules) - 1
	o := into[from]
	if o.rules != nil && o.to != to {
		this, other := s.Rules[latest], s.Rules[o.rules[0]]
		r.failAt(this.Place, "conflict", "line %d (%s) and line %d (%s) give different results for the same states; remove one of them",
			other.Line, other.Text, this.Line, this.Text)
		return false
	}
	into[from] = outcome{to, append(o.rules, latest)}
	return true
}

var (
	plus  = regexp.MustCompile(`\+`)
	arrow = regexp.MustCompile(`->|→|⟶|–>|—>`)
)

// span is a name's bytes within a line.
type span struct{ from, to int }

// line reads the states between the separators. Names may themselves hold + or
// ->, so it looks for the one way to cut the line into declared names.
func (r *reader) line(t *table, n *yaml.Node, shape string, separators ...*regexp.Regexp) []automaton.State {
	if !r.scalar(n, "a line") {
		return nil
	}
	text := n.Value
	name := func(s span) string { return strings.TrimSpace(text[s.from:s.to]) }
	declared := func(s span) bool { _, ok := t.index[name(s)]; return ok }
	cuts := cut(text, 0, separators, declared)
	if len(cuts) > 1 {
		r.fail(n, "line", "the states' names allow two readings of this line; rename the states that hold + or ->")
		return nil
	}
	if len(cuts) == 1 {
		states := make([]automaton.State, len(cuts[0]))
		for i, s := range cuts[0] {
			states[i] = t.index[name(s)]
		}
		return states
	}
	// Separators with spaces around them are the likeliest meant.
	spaced := func(s span) bool { return name(s) != "" && (s.to == len(text) || text[s.to-1] == ' ') }
	if cuts = cut(text, 0, separators, spaced); len(cuts) == 0 {
		cuts = cut(text, 0, separators, func(s span) bool { return name(s) != "" })
	}
	if len(cuts) == 0 {
		r.fail(n, "line", "cannot read this line; write it as %s", shape)
		return nil
	}
	for _, s := range cuts[0] {
		if !declared(s) {
			start := s.from + strings.Index(text[s.from:], name(s))
			if at := r.within(n, utf8.RuneCountInString(text[:start])); name(s) == "*" || name(s) == "_" {
				r.failAt(at, "unknown-state", "a table has no wildcard such as %s; write a line for each state, or use roles, where a rule without peer takes any partner", name(s))
			} else {
				r.unknown(at, "state", name(s), t.names)
			}
		}
	}
	return nil
}

// cut returns up to two ways to split text[from:] at the separators into
// acceptable spans.
func cut(text string, from int, separators []*regexp.Regexp, accept func(span) bool) (ways [][]span) {
	if len(separators) == 0 {
		if last := (span{from, len(text)}); accept(last) {
			return [][]span{{last}}
		}
		return nil
	}
	const mostTries = 8
	for _, at := range separators[0].FindAllStringIndex(text[from:], mostTries) {
		if first := (span{from, from + at[0]}); accept(first) && len(ways) < 2 {
			for _, rest := range cut(text, from+at[1], separators[1:], accept) {
				ways = append(ways, append([]span{first}, rest...))
			}
		}
	}
	return ways
}
