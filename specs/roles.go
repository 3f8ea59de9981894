package specs

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/text/numeral"
	"github.com/popbound/popbound/internal/trusted/expr"
)

// roleMachine is the automaton of a spec in roles form. It holds no table:
// every step is computed from the packed states.
type roleMachine struct {
	model   automaton.Model
	names   []string
	roles   []packedRole
	size    uint64
	initial [2]automaton.State
	// constants are those that the rules were compiled with.
	constants constants
	coins     []packedCoin
}

type packedRole struct {
	source            *role
	base              uint64
	digits            []digit
	belief, initiates expr.Code
	rules             [3][]packedRule
	// coins has, by side, a bit for each coin that the rules read.
	coins [3]uint64
}

func (ro packedRole) readsCoins() bool { return ro.coins != [3]uint64{} }

type packedRule struct {
	source           *rule
	admits           []bool // by the partner's role; nil admits all
	when             expr.Code
	become           *packedRole
	set              []expr.Code
	guards, glimpses []expr.Code
}

func (m *roleMachine) Model() automaton.Model          { return m.model }
func (m *roleMachine) Size() uint64                    { return m.size }
func (m *roleMachine) Initial(bit int) automaton.State { return m.initial[bit] }
func (m *roleMachine) Roles() []string                 { return m.names }

func (m *roleMachine) roleOf(s uint64) int {
	low, high := 0, len(m.roles)
	for high-low > 1 {
		if mid := (low + high) / 2; m.roles[mid].base <= s {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

func (m *roleMachine) Traits(state automaton.State) (automaton.Traits, error) {
	s := uint64(state)
	t := automaton.Traits{Role: m.roleOf(s)}
	ro := &m.roles[t.Role]
	belief, initiates := ro.belief.Eval(s, 0, 0), ro.initiates.Eval(s, 0, 0)
	if belief != 0 && belief != 1 && belief != -1 {
		return t, ro.source.belief.errorf("out-of-range", "the belief of %s is %s; make it 0, 1 or none (−1)", m.Name(state), shown(belief))
	}
	if math.IsNaN(initiates) {
		return t, ro.source.initiates.errorf("out-of-range", "initiates is not a number for %s; "+guardFix, m.Name(state))
	}
	t.Belief, t.Initiates = automaton.Belief(belief), initiates != 0
	seen := ro.base
	for i := range ro.digits {
		if d := &ro.digits[i]; d.seenByPeers {
			seen += d.offset(s) * d.stride
		}
	}
	if t.Face = seen<<3 | uint64(t.Belief+1)<<1; t.Initiates {
		t.Face |= 1
	}
	return t, nil
}

// shown writes what compiled code gave, which may be a stand-in next to a whole number.
func shown(value float64) string {
	text := numeral.Round(value, 12)
	if value == math.Trunc(value) {
		return numeral.Round(value, 16)
	}
	if strings.ContainsAny(text, ".eN") {
		return text
	}
	return "a value very near " + text
}

const guardFix = "guard the division or logarithm in it"

func (m *roleMachine) Next(s automaton.State, side automaton.Side, partner automaton.State) (automaton.State, error) {
	return m.next(s, side, partner, 0)
}

func (m *roleMachine) next(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (automaton.State, error) {
	rules := m.roles[m.roleOf(uint64(s))].rules[side]
	if len(rules) == 0 {
		return s, nil
	}
	next, matched, fault := m.apply(rules, uint64(s), uint64(partner), toss, m.roleOf(uint64(partner)))
	if fault != nil {
		event := "when " + m.Name(s) + [...]string{" calls ", " is called by ", " idles"}[side]
		if side != automaton.Idle {
			event += m.Name(partner)
		}
		fault.Message = event + ", " + fault.Message
		return s, *fault
	}
	if !matched {
		return s, nil
	}
	return next, nil
}

// apply runs the first rule that matches.
func (m *roleMachine) apply(rules []packedRule, s, partner, toss uint64, partnerRole int) (automaton.State, bool, *Diagnostic) {
	for i := range rules {
		ru := &rules[i]
		holds := ru.holds(s, partner, toss, partnerRole)
		if holds == 0 {
			continue
		}
		if math.IsNaN(holds) {
			d := ru.source.when.errorf("out-of-range", "the condition is not a number; "+guardFix)
			return 0, false, &d
		}
		next := ru.become.base
		for j, code := range ru.set {
			value := code.Eval(s, partner, toss)
			part, ok := ru.become.digits[j].pack(value)
			if !ok {
				return 0, false, ru.outOfRange(j, value)
			}
			next += part
		}
		return automaton.State(next), true, nil
	}
	return 0, false, nil
}

func (ru *packedRule) holds(s, partner, toss uint64, partnerRole int) float64 {
	if ru.admits != nil && !ru.admits[partnerRole] {
		return 0
	}
	return ru.when.Eval(s, partner, toss)
}

func (ru *packedRule) outOfRange(field int, value float64) *Diagnostic {
	at, to, d := ru.source.Place, ru.become.source, ru.become.digits[field]
	if f := ru.source.set[field]; f != nil {
		at = f.Place
	}
	fix := "widen the range or add a when"
	if math.IsNaN(value) {
		fix = guardFix
	} else if value != math.Trunc(value) {
		fix = "a field takes whole numbers, so round with ceil or floor"
	}
	fault := at.errorf("out-of-range", "the rule sets %s of %s to %s, outside %.0f..%.0f; %s",
		to.fields[field].name, to.name, shown(value), d.low, d.high, fix)
	return &fault
}

func (m *roleMachine) Matching(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (found []int) {
	rules, partnerRole := m.roles[m.roleOf(uint64(s))].rules[side], m.roleOf(uint64(partner))
	for i := range rules {
		if ru := &rules[i]; ru.holds(uint64(s), uint64(partner), toss, partnerRole) != 0 {
			found = append(found, ru.source.index)
		}
	}
	return found
}

// View lists, rule by rule, whether the partner gets past the guards and what
// the rule then learns of it.
func (m *roleMachine) View(role int, side automaton.Side, partner automaton.State) string {
	var key []byte
	p, partnerRole := uint64(partner), m.roleOf(uint64(partner))
	for _, ru := range m.roles[role].rules[side] {
		if ru.admits != nil && !ru.admits[partnerRole] || slices.ContainsFunc(ru.guards, func(g expr.Code) bool { return g.Eval(0, p, 0) == 0 }) {
			key = append(key, 0)
			continue
		}
		key = append(key, 1)
		for _, g := range ru.glimpses {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(g.Eval(0, p, 0)))
		}
	}
	return string(key)
}
