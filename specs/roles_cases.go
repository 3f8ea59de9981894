package specs

import (
	"encoding/binary"
	"math"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/expr"
)

// ownValues lists the largest parts of a condition that read only the node's own fields and give whole numbers, as
// partnerValues does for the partner. It also reports whether the condition reads a coin.
func (c compiler) ownValues(tree *expr.Node) (values []expr.Code, readsCoin bool) {
	tree.Walk(func(n *expr.Node) { readsCoin = readsCoin || n.Op == expr.Name && c.m.coin(n.Name) >= 0 })
	self, peer := c.reads(tree)
	if self && !peer && !readsCoin {
		if code := c.part(tree); code.Whole {
			return []expr.Code{code}, false
		}
	}
	for _, arg := range tree.Args {
		parts, _ := c.ownValues(arg)
		values = append(values, parts...)
	}
	return values, readsCoin
}

// keyRoom is enough for most keys, which are then built without an allocation.
const keyRoom = 256

// appendValues adds to a key what some expressions give for a node and its partner.
func appendValues(key []byte, codes []expr.Code, s, partner uint64) []byte {
	for _, code := range codes {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(code.Eval(s, partner, 0)))
	}
	return key
}

// OwnView implements mixing.Selective.
func (m *roleMachine) OwnView(s automaton.State, side automaton.Side) string {
	key := make([]byte, 0, keyRoom)
	rules := m.roles[m.roleOf(uint64(s))].rules[side]
	for i := range rules {
		key = appendValues(key, rules[i].ownValues, uint64(s), 0)
	}
	return string(key)
}

// Case implements mixing.Selective. It lists the rules that match, and what the first of them takes from the partner.
// Whether a rule with a coin in its condition matches is open, so for such a rule it lists the whole view.
func (m *roleMachine) Case(s automaton.State, side automaton.Side, partner automaton.State) string {
	const misses, matches, undefined, open = 0, 1, 2, 3
	key := make([]byte, 0, keyRoom)
	p, partnerRole := uint64(partner), m.roleOf(uint64(partner))
	rules, isSettled := m.roles[m.roleOf(uint64(s))].rules[side], false
	for i := range rules {
		ru := &rules[i]
		if ru.readsCoin && ru.letsThrough(p, partnerRole) {
			key = appendValues(append(key, open), ru.partnerValues, 0, p)
			continue
		}
		switch holds := ru.holds(uint64(s), p, 0, partnerRole); {
		case holds == 0:
			key = append(key, misses)
		case math.IsNaN(holds):
			key = append(key, undefined)
		case isSettled:
			key = append(key, matches)
		default:
			isSettled = true
			key = appendValues(append(key, matches), ru.partnerValues[ru.valuesInWhen:], 0, p)
		}
	}
	return string(key)
}
