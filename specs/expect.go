package specs

import (
	"slices"
	"strconv"

	"gopkg.in/yaml.v3"
)

// Expectation is one entry of a spec's expect block.
type Expectation struct {
	Place
	// Key is regime, verdict, max_states, max_bits, max_calls_per_node, exact_majority, passive, aware or terminal.
	Key string
	// Value is a word, a number in decimal, or "true" or "false".
	Value string
}

// The warnings, by the names that a spec's ignore list takes.
const (
	UnreachableState = "unreachable-state"
	DeadRule         = "dead-rule"
	ShadowedRule     = "shadowed-rule"
	SilentCaller     = "silent-caller"
	InitialBelief    = "initial-belief"
	StuckState       = "stuck-state"
	NoExchange       = "no-exchange"
	ComparisonChain  = "comparison-chain"
	VacuousGoal      = "vacuous-goal"
)

var warnings = []string{UnreachableState, DeadRule, ShadowedRule, SilentCaller, InitialBelief, StuckState, NoExchange, ComparisonChain, VacuousGoal}

// expectations reads the expect block, and writes each value in its standard form.
func (r *reader) expectations(s *Spec, n *yaml.Node) {
	keys := []string{"regime", "verdict", "max_states", "max_bits", "max_calls_per_node", "exact_majority", "passive", "aware", "terminal"}
	m, _ := r.record(n, "expect", keys)
	for _, key := range keys {
		v := m.value(key)
		if v == nil {
			continue
		}
		e := Expectation{Place: r.at(m[key].key), Key: key}
		switch key {
		case "regime":
			e.Value = r.choice(v, key, "low", "gap", "high", "unknown")
		case "verdict":
			e.Value = r.choice(v, key, "incorrect", "superlinear", "not-excluded")
		case "max_states", "max_bits":
			x, ok := wholeNumber(v.Value)
			if r.scalar(v, key) && (!ok || x < 0) {
				r.fail(v, "type", "%s cannot be %s; write a whole number", key, v.Value)
			}
			e.Value = strconv.FormatFloat(x, 'f', 0, 64)
		case "max_calls_per_node":
			x, ok := number(v.Value)
			if r.scalar(v, key) && (!ok || x < 0) {
				r.fail(v, "type", "%s cannot be %s; write a number such as 25.5", key, v.Value)
			}
			e.Value = strconv.FormatFloat(x, 'f', -1, 64)
		default:
			e.Value = strconv.FormatBool(r.flag(v, key))
		}
		s.Expect = append(s.Expect, e)
	}
}

// ignored reads the list of warnings to turn off.
func (r *reader) ignored(s *Spec, n *yaml.Node) {
	for _, item := range r.list(n) {
		if r.scalar(item, "a warning's name") && !slices.Contains(warnings, item.Value) {
			r.unknown(r.at(item), "warning", item.Value, warnings)
		}
		s.Ignore = append(s.Ignore, item.Value)
	}
}
