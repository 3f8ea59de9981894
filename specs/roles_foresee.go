package specs

import (
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/lazy"
)

// forecast holds some states as a range for each field of each role.
type forecast struct {
	m      *roleMachine
	fields [][]expr.Range // by role; nil for a role without a state
	grew   bool
	// hasty sends a range that grows to the end of its field, or a counter
	// would take a pass for each value.
	hasty bool
}

// Foresee widens the ranges of the states' fields until no rule leads out of
// them. That takes no longer for a clock of a million values than for one of ten.
func (m *roleMachine) Foresee(states []automaton.State) (o lazy.Outlook) {
	f := &forecast{m: m, fields: make([][]expr.Range, len(m.roles))}
	for _, s := range states {
		ro := &m.roles[m.roleOf(uint64(s))]
		values := make([]expr.Range, len(ro.digits))
		for i := range values {
			values[i] = expr.Point(ro.digits[i].value(uint64(s)))
		}
		f.admit(ro, values)
	}
	const patientPasses = 4
	for pass := 0; f.grew; pass++ {
		f.grew, f.hasty = false, pass >= patientPasses
		for i := range m.roles {
			if f.fields[i] != nil {
				f.follow(&m.roles[i])
			}
		}
	}
	for i := range m.roles {
		if ro := &m.roles[i]; f.fields[i] != nil {
			belief := f.enclose(ro.source.belief, ro, nil)
			for b := range o.Beliefs {
				o.Beliefs[b] = o.Beliefs[b] || belief.Low <= float64(b-1) && float64(b-1) <= belief.High
			}
			o.Listens = o.Listens || !f.enclose(ro.source.initiates, ro, nil).True()
		}
	}
	return o
}

func (f *forecast) admit(ro *packedRole, values []expr.Range) {
	held := &f.fields[ro.source.index]
	if *held == nil {
		*held, f.grew = values, true
		return
	}
	for i, was := range *held {
		now := was.Hull(values[i])
		if f.hasty && now.Low < was.Low {
			now.Low = ro.digits[i].low
		}
		if f.hasty && now.High > was.High {
			now.High = ro.digits[i].high
		}
		(*held)[i], f.grew = now, f.grew || now != was
	}
}

// follow takes every rule of a role that may match, with partners of every role.
func (f *forecast) follow(ro *packedRole) {
	for side, rules := range ro.rules {
		for i := range f.m.roles {
			if f.fields[i] != nil && (automaton.Side(side) != automaton.Idle || i == ro.source.index) {
				f.try(rules, ro, &f.m.roles[i])
			}
		}
	}
}

func (f *forecast) try(rules []packedRule, ro, partner *packedRole) {
	for _, ru := range rules {
		holds := expr.Point(1)
		if ru.admits != nil && !ru.admits[partner.source.index] {
			continue
		} else if ru.source.when != nil {
			holds = f.enclose(ru.source.when, ro, partner)
		}
		if holds.False() {
			continue
		}
		values := make([]expr.Range, len(ru.set))
		for i, d := range ru.become.digits {
			if set := ru.source.set[i]; set != nil {
				values[i] = f.enclose(set, ro, partner)
			} else {
				values[i] = f.fields[ro.source.index][ro.source.field(ru.become.source.fields[i].name)]
			}
			// A value outside the field is a fault, and no step.
			values[i] = expr.Range{Low: max(math.Floor(values[i].Low), d.low), High: min(math.Ceil(values[i].High), d.high)}
		}
		if !slices.ContainsFunc(values, func(r expr.Range) bool { return r.Low > r.High }) {
			f.admit(ru.become, values)
		}
		if holds.True() {
			return
		}
	}
}

func (f *forecast) enclose(of *formula, ro, partner *packedRole) expr.Range {
	return expr.Enclose(of.tree, func(n *expr.Node) expr.Range {
		c, constant := f.m.constants.named[n.Name]
		switch {
		case n.Op == expr.Peer && n.Name == "belief":
			return f.enclose(partner.source.belief, partner, nil)
		case n.Op == expr.Peer:
			return f.fields[partner.source.index][partner.source.field(n.Name)]
		case constant:
			return expr.Around(c.value)
		case ro.source.field(n.Name) < 0:
			return zeroOrOne // a coin, or caller
		}
		return f.fields[ro.source.index][ro.source.field(n.Name)]
	})
}
