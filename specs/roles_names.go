package specs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/words"
)

func (m *roleMachine) Name(s automaton.State) string {
	ro := &m.roles[m.roleOf(uint64(s))]
	if len(ro.digits) == 0 {
		return ro.source.name
	}
	return ro.source.name + "(" + ro.label(s, ro.source.fieldNames()) + ")"
}

// label writes some fields of a state, as "f=1,g=2". A field that the role lacks stays blank.
func (ro *packedRole) label(s automaton.State, fields []string) string {
	parts := make([]string, len(fields))
	for i, name := range fields {
		parts[i] = name + "="
		if j := ro.source.field(name); j >= 0 {
			parts[i] += strconv.FormatInt(int64(ro.digits[j].value(uint64(s))), 10)
		}
	}
	return strings.Join(parts, ",")
}

// Lookup takes the fields in any order, with or without spaces.
func (m *roleMachine) Lookup(name string) (automaton.State, error) {
	p, err := m.pattern(name)
	if err != nil {
		return 0, err
	}
	ro := cmp.Or(p.role, &m.roles[0])
	if p.role == nil || len(p.values) < len(ro.digits) {
		return 0, fmt.Errorf("cannot read the state %s; give each field once, as in %s", name, m.Name(automaton.State(ro.base)))
	}
	s := ro.base
	for j, f := range ro.source.fields {
		part, _ := ro.digits[j].pack(p.values[f.name])
		s += part
	}
	return automaton.State(s), nil
}

// pattern is the states of a role, or of any, that have some values.
type pattern struct {
	m      *roleMachine
	role   *packedRole
	values map[string]float64
}

// pattern reads role, role(f=1,g=2) or f=1,g=2.
func (m *roleMachine) pattern(text string) (pattern, error) {
	p := pattern{m: m, values: map[string]float64{}}
	roleName, list := m.splitPattern(strings.TrimSpace(text))
	known := m.fieldNames()
	if i := slices.Index(m.names, roleName); i >= 0 {
		p.role = &m.roles[i]
		known = p.role.source.fieldNames()
	} else if roleName != "" || list == "" {
		return p, fmt.Errorf("unknown role %s; %s", roleName, words.Suggest(roleName, m.names))
	}
	for _, part := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' }) {
		name, written, _ := strings.Cut(strings.Replace(part, "==", "=", 1), "=")
		name = strings.TrimSpace(name)
		value, ok := number(written)
		_, repeated := p.values[name]
		if !ok || repeated {
			return p, fmt.Errorf("cannot read %s; give each field at most once, as field=number", text)
		}
		if !slices.Contains(known, name) {
			return p, fmt.Errorf("unknown field %s; %s", name, words.Suggest(name, known))
		}
		p.values[name] = value
		if p.role != nil && !p.covers(p.role) {
			d := p.role.digits[p.role.source.field(name)]
			return p, fmt.Errorf("%s is no state; give %s a value in %.0f..%.0f", text, name, d.low, d.high)
		}
	}
	return p, nil
}

// splitPattern separates the role from the list of values. A role's own name may hold ( or =.
func (m *roleMachine) splitPattern(text string) (roleName, list string) {
	if slices.Contains(m.names, text) {
		return text, ""
	}
	if open := strings.LastIndex(text, "("); open >= 0 {
		return strings.TrimSpace(text[:open]), strings.TrimSuffix(text[open+1:], ")")
	}
	if strings.Contains(text, "=") {
		return "", text
	}
	return text, ""
}

func (m *roleMachine) fieldNames() (names []string) {
	for _, ro := range m.roles {
		names = append(names, ro.source.fieldNames()...)
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// covers reports whether a role has states that fit.
func (p pattern) covers(ro *packedRole) bool {
	for name, value := range p.values {
		i := ro.source.field(name)
		if i < 0 {
			return false
		}
		if _, ok := ro.digits[i].pack(value); !ok {
			return false
		}
	}
	return p.role == nil || p.role == ro
}

// distance adds up how far a state's fields are from the values.
func (p pattern) distance(s automaton.State) (sum float64) {
	ro := &p.m.roles[p.m.roleOf(uint64(s))]
	if !p.covers(ro) {
		return math.Inf(1)
	}
	for name, value := range p.values {
		sum += math.Abs(ro.digits[ro.source.field(name)].value(uint64(s)) - value)
	}
	return sum
}

func (p pattern) Fits(s automaton.State) bool { return p.distance(s) == 0 }

func (m *roleMachine) RuleCount() (count int) {
	for _, ro := range m.roles {
		count += len(ro.rules[0]) + len(ro.rules[1]) + len(ro.rules[2])
	}
	return count
}

// Label returns a function that names a state by these fields alone.
func (m *roleMachine) Label(fields []string) (func(automaton.State) string, error) {
	known := m.fieldNames()
	for _, name := range fields {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown field %s; %s", name, words.Suggest(name, known))
		}
	}
	return func(s automaton.State) string { return m.roles[m.roleOf(uint64(s))].label(s, fields) }, nil
}
