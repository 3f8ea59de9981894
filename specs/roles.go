package specs

import (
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
	startAndGoal
	model   automaton.Model
	names   []string
	roles   []packedRole
	size    uint64
	initial [2]automaton.State
	// constants are those that the rules were compiled with.
	constants constants
	coins     []coinChances
}

// packedRole is a role at one n. Its states are numbered from base, with a digit for each field.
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

// packedRule is a rule compiled for one side of an event.
type packedRule struct {
	source *rule
	admits []bool // by the partner's role; nil admits all
	when   expr.Code
	become *packedRole
	set    []expr.Code // by field of become
	// These read only the partner, and make up the rule's view. The rule matches only if no guard is 0. partnerValues are
	// everything else that it reads of the partner.
	guards, partnerValues []expr.Code
	// The first valuesInWhen of partnerValues are those of the condition, and the others those of set.
	valuesInWhen int
	// ownValues are all that the condition reads of the node's own state, and readsCoin is set if it reads a coin.
	ownValues []expr.Code
	readsCoin bool
}

// letsThrough reports whether a partner has one of the rule's roles, and gets past its guards.
func (ru *packedRule) letsThrough(partner uint64, partnerRole int) bool {
	fails := func(guard expr.Code) bool { return guard.Eval(0, partner, 0) == 0 }
	return !ru.refuses(partnerRole) && !slices.ContainsFunc(ru.guards, fails)
}

// refuses reports whether the rule is not for partners of that role.
func (ru *packedRule) refuses(partnerRole int) bool {
	return ru.admits != nil && !ru.admits[partnerRole]
}

func (m *roleMachine) Model() automaton.Model          { return m.model }
func (m *roleMachine) Size() uint64                    { return m.size }
func (m *roleMachine) Initial(bit int) automaton.State { return m.initial[bit] }
func (m *roleMachine) Roles() []string                 { return m.names }

// roleOf finds, by bisection, the last role whose base is at most s.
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
	belief := ro.belief.Eval(s, 0, 0)
	initiates := ro.initiates.Eval(s, 0, 0)
	if belief != 0 && belief != 1 && belief != float64(automaton.None) {
		return t, ro.source.belief.errorf("out-of-range", "the belief of %s is %s; make it 0, 1 or none (−1)", m.Name(state), shown(belief))
	}
	if math.IsNaN(initiates) {
		return t, ro.source.initiates.errorf("out-of-range", "initiates is not a number for %s; "+guardFix, m.Name(state))
	}
	t.Belief = automaton.Belief(belief)
	t.Initiates = initiates != 0
	t.Face = ro.face(s, t.Belief, t.Initiates)
	return t, nil
}

// face packs all that a partner can tell of a state. From the top, that is the state
// without the fields that no peer reads, two bits of belief, and one of whether it initiates.
func (ro *packedRole) face(s uint64, belief automaton.Belief, initiates bool) uint64 {
	seen := ro.base
	for i := range ro.digits {
		d := &ro.digits[i]
		if d.seenByPeers {
			seen += d.offset(s) * d.stride
		}
	}
	face := seen<<3 | uint64(belief+1)<<1
	if initiates {
		face |= 1
	}
	return face
}

// shown formats a result of compiled code. That may be a float next to a whole number, which stands for a value too
// near it to represent.
func shown(value float64) string {
	const (
		wholeDigits = 16 // all that a float holds
		otherDigits = 12 // few enough to round a stand-in to its whole number
	)
	if value == math.Trunc(value) {
		return numeral.Round(value, wholeDigits)
	}
	text := numeral.Round(value, otherDigits)
	if strings.ContainsAny(text, ".eN") { // a point, an exponent or NaN
		return text
	}
	return "a value very near " + text
}

const guardFix = "guard the division or logarithm in it"

func (m *roleMachine) Next(s automaton.State, side automaton.Side, partner automaton.State) (automaton.State, error) {
	return m.next(s, side, partner, 0)
}

// next is the step of a node in s for a given toss. If no rule matches, it stays.
func (m *roleMachine) next(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (automaton.State, error) {
	rules := m.roles[m.roleOf(uint64(s))].rules[side]
	if len(rules) == 0 {
		return s, nil
	}
	next, matched, fault := m.apply(rules, uint64(s), uint64(partner), toss, m.roleOf(uint64(partner)))
	if fault != nil {
		fault.Message = "when " + m.describeEvent(s, side, partner) + ", " + fault.Message
		return s, *fault
	}
	if !matched {
		return s, nil
	}
	return next, nil
}

func (m *roleMachine) describeEvent(s automaton.State, side automaton.Side, partner automaton.State) string {
	switch side {
	case automaton.Caller:
		return m.Name(s) + " calls " + m.Name(partner)
	case automaton.Responder:
		return m.Name(s) + " is called by " + m.Name(partner)
	}
	return m.Name(s) + " idles"
}

// apply runs the first rule that matches, and reports whether there is one.
// Every new field is computed from the states before the event.
func (m *roleMachine) apply(rules []packedRule, s, partner, toss uint64, partnerRole int) (automaton.State, bool, *Diagnostic) {
	for i := range rules {
		ru := &rules[i]
		holds := ru.holds(s, partner, toss, partnerRole)
		if holds == 0 {
			continue
		}
		if math.IsNaN(holds) {
			return 0, false, new(ru.source.when.errorf("out-of-range", "the condition is not a number; "+guardFix))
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

// holds is the value of the rule's condition: 0 if it does not match, and NaN if it is undefined.
func (ru *packedRule) holds(s, partner, toss uint64, partnerRole int) float64 {
	if ru.refuses(partnerRole) {
		return 0
	}
	return ru.when.Eval(s, partner, toss)
}

// outOfRange is the fault of giving a field a value that it cannot take.
func (ru *packedRule) outOfRange(field int, value float64) *Diagnostic {
	to, d := ru.become.source, ru.become.digits[field]
	at := ru.source.Place
	if f := ru.source.set[field]; f != nil {
		at = f.Place
	}
	fix := "widen the range or add a when"
	if math.IsNaN(value) {
		fix = guardFix
	} else if value != math.Trunc(value) {
		fix = "a field takes whole numbers, so round with ceil or floor"
	}
	return new(at.errorf("out-of-range", "the rule sets %s of %s to %s, outside %.0f..%.0f; %s",
		to.fields[field].name, to.name, shown(value), d.low, d.high, fix))
}

// Matching lists every rule that matches, and not only the first, which applies.
func (m *roleMachine) Matching(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (found []int) {
	rules := m.roles[m.roleOf(uint64(s))].rules[side]
	partnerRole := m.roleOf(uint64(partner))
	for i := range rules {
		if rules[i].holds(uint64(s), uint64(partner), toss, partnerRole) != 0 {
			found = append(found, rules[i].source.index)
		}
	}
	return found
}

// MatchesOther implements ruletext.Screener.
func (m *roleMachine) MatchesOther(known []bool, s automaton.State, side automaton.Side, partner automaton.State, toss uint64) bool {
	rules := m.roles[m.roleOf(uint64(s))].rules[side]
	partnerRole := m.roleOf(uint64(partner))
	for i := range rules {
		if !known[rules[i].source.index] && rules[i].holds(uint64(s), uint64(partner), toss, partnerRole) != 0 {
			return true
		}
	}
	return false
}

// View lists, rule by rule, whether the partner gets past the guards and what
// the rule then learns of it.
func (m *roleMachine) View(role int, side automaton.Side, partner automaton.State) string {
	key := make([]byte, 0, keyRoom)
	p, partnerRole := uint64(partner), m.roleOf(uint64(partner))
	for _, ru := range m.roles[role].rules[side] {
		if !ru.letsThrough(p, partnerRole) {
			key = append(key, 0)
			continue
		}
		key = appendValues(append(key, 1), ru.partnerValues, 0, p)
	}
	return string(key)
}
