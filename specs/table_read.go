package specs

import (
	"strconv"

	"gopkg.in/yaml.v3"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// declarations lists the entries of states or roles.
func (r *reader) declarations(top record, key string) []entry {
	before := len(r.diagnostics)
	all := r.limitedEntries(top[key], limit.Roles)
	if len(all) == 0 && len(r.diagnostics) == before {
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
	l := r.line(s, n, 2)
	if l == nil {
		return
	}
	caller, responder := l.states[0], l.states[1]
	text := l.text(t)
	l.swapped = symmetric && caller != responder && t.traits[responder].Initiates
	if l.swapped {
		text += " (and swapped)"
	}
	r.takeLine(s, l, Rule{Place: r.at(n), Role: int(caller), Side: automaton.Caller, Text: text})
}

// readIdleStep reads a line with one state on each side.
func (r *reader) readIdleStep(s *Spec, n *yaml.Node) {
	if l := r.line(s, n, 1); l != nil {
		r.takeLine(s, l, Rule{Place: r.at(n), Role: int(l.states[0]), Side: automaton.Idle, Text: l.text(s.table)})
	}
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

// takeLine lists a line. It enters one whose chance is a number at once, so that a clash is found without any settings.
func (r *reader) takeLine(s *Spec, l *line, shown Rule) {
	t := s.table
	s.Rules = append(s.Rules, shown)
	t.lines = append(t.lines, l)
	if l.formula != nil {
		return
	}
	if fault := t.enterLine(s.Rules, len(s.Rules)-1, reals.Rat(l.chance)); fault != nil {
		r.failAt(fault.Place, fault.Check, "%s", fault.Message)
	}
}
