package specs

import (
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// enclosure is a superset of some states, given as a range for each field of each role.
type enclosure struct {
	m      *roleMachine
	fields [][]expr.Range // by role; nil for a role without a state
	grew   bool           // in this pass
	// jumpsToEnds extends a growing range to the end of its field, or a counter would take a pass for each value.
	jumpsToEnds bool
}

// Foresee widens the ranges of the states' fields until no rule leads out of
// them. That takes no longer for a clock of a million values than for one of ten.
func (m *roleMachine) Foresee(states []automaton.State) lazy.Outlook {
	f := &enclosure{m: m, fields: make([][]expr.Range, len(m.roles))}
	for _, s := range states {
		ro := &m.roles[m.roleOf(uint64(s))]
		values := make([]expr.Range, len(ro.digits))
		for i := range values {
			values[i] = expr.Point(ro.digits[i].value(uint64(s)))
		}
		f.admit(ro, values)
	}
	const gradualPasses = 4 // in which a small field can settle short of its ends
	for pass := 0; f.grew; pass++ {
		f.grew = false
		f.jumpsToEnds = pass >= gradualPasses
		for i := range m.roles {
			if f.fields[i] != nil {
				f.follow(&m.roles[i])
			}
		}
	}
	return f.outlook()
}

// outlook says which beliefs the states held may have, and whether one may not initiate.
func (f *enclosure) outlook() (o lazy.Outlook) {
	for i := range f.m.roles {
		if f.fields[i] == nil {
			continue
		}
		ro := &f.m.roles[i]
		beliefs := f.enclose(ro.source.belief, ro, nil)
		for index := range o.Beliefs {
			belief := float64(index - 1)
			if beliefs.Low <= belief && belief <= beliefs.High {
				o.Beliefs[index] = true
			}
		}
		o.Listens = o.Listens || !f.enclose(ro.source.initiates, ro, nil).True()
	}
	return o
}

// admit widens the ranges of a role until they hold these.
func (f *enclosure) admit(ro *packedRole, values []expr.Range) {
	held := &f.fields[ro.source.index]
	if *held == nil {
		*held, f.grew = values, true
		return
	}
	for i, was := range *held {
		now := was.Hull(values[i])
		if f.jumpsToEnds && now.Low < was.Low {
			now.Low = ro.digits[i].low
		}
		if f.jumpsToEnds && now.High > was.High {
			now.High = ro.digits[i].high
		}
		if now != was {
			(*held)[i] = now
			f.grew = true
		}
	}
}

// follow takes every rule of a role that may match, with partners of every role.
func (f *enclosure) follow(ro *packedRole) {
	for side, rules := range ro.rules {
		for i := range f.m.roles {
			if f.fields[i] != nil && (automaton.Side(side) != automaton.Idle || i == ro.source.index) {
				f.try(rules, ro, &f.m.roles[i])
			}
		}
	}
}

// try admits the results of the rules that may match, up to the first that must.
func (f *enclosure) try(rules []packedRule, ro, partner *packedRole) {
	for i := range rules {
		ru := &rules[i]
		if ru.refuses(partner.source.index) {
			continue
		}
		holds := expr.Point(1)
		if ru.source.when != nil {
			holds = f.enclose(ru.source.when, ro, partner)
		}
		if holds.False() {
			continue
		}
		values := f.results(ru, ro, partner)
		if !slices.ContainsFunc(values, func(r expr.Range) bool { return r.Low > r.High }) {
			f.admit(ru.become, values)
		}
		if holds.True() {
			return
		}
	}
}

// results encloses the fields that a rule gives. A value outside its field is a fault
// and no step, so each range is cut to its field, and may be empty.
func (f *enclosure) results(ru *packedRule, ro, partner *packedRole) []expr.Range {
	values := make([]expr.Range, len(ru.set))
	for i, d := range ru.become.digits {
		var value expr.Range
		if set := ru.source.set[i]; set != nil {
			value = f.enclose(set, ro, partner)
		} else {
			value = f.field(ro, ru.become.source.fields[i].name)
		}
		values[i] = expr.Range{Low: max(math.Floor(value.Low), d.low), High: min(math.Ceil(value.High), d.high)}
	}
	return values
}

// field is the range held for a field of a role.
func (f *enclosure) field(ro *packedRole, name string) expr.Range {
	return f.fields[ro.source.index][ro.source.field(name)]
}

// enclose returns a range with every value of a formula on the states held.
func (f *enclosure) enclose(of *formula, ro, partner *packedRole) expr.Range {
	return expr.Enclose(of.tree, func(n *expr.Node) expr.Range {
		c, constant := f.m.constants.named[n.Name]
		switch {
		case n.Op == expr.Peer && n.Name == "belief":
			return f.enclose(partner.source.belief, partner, nil)
		case n.Op == expr.Peer:
			return f.field(partner, n.Name)
		case constant:
			return expr.Around(c.value)
		case ro.source.field(n.Name) < 0:
			return zeroOrOne // a coin, or caller
		}
		return f.field(ro, n.Name)
	})
}
