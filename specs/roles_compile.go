package specs

import (
	"math"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/limit"
)

// compile lays the roles out side by side, each as a mixed-radix number of its
// fields, and turns their expressions into closures over packed states.
func compile(form *roleForm, ranges [][]interval, cs constants, coins []packedCoin, model automaton.Model) (*roleMachine, error) {
	m := &roleMachine{model: model, constants: cs, coins: coins, names: form.names(), roles: make([]packedRole, len(form.roles))}
	for i, ro := range form.roles {
		packed := packedRole{source: ro, base: m.size, digits: make([]digit, len(ro.fields))}
		stride := uint64(1)
		for j, r := range slices.Backward(ranges[i]) {
			if max(-r.low, r.high) > float64(limit.FieldValue.Default) {
				return nil, Diagnostics{ro.fields[j].low.errorf(Limit, "field %s ranges too far: %s", ro.fields[j].name, limit.FieldValue.Passed())}
			}
			packed.digits[j] = digit{interval: r, base: m.size, stride: stride, count: r.size().Uint64()}
			stride *= packed.digits[j].count
		}
		m.roles[i] = packed
		m.size += stride
	}
	for i, ro := range form.roles {
		c := compiler{m: m, self: &m.roles[i]}
		c.self.belief, c.self.initiates = c.code(ro.belief.tree), c.code(ro.initiates.tree)
	}
	for i, ro := range form.roles {
		for side, rules := range ro.rules {
			m.roles[i].rules[side] = compiler{m: m, self: &m.roles[i], side: automaton.Side(side)}.rules(rules)
		}
	}
	initial := compiler{m: m}.rules(form.initial)
	for bit := range m.initial {
		s, matched, fault := m.apply(initial, uint64(bit), 0, 0, -1)
		switch {
		case fault != nil:
			return nil, Diagnostics{*fault}
		case !matched:
			return nil, Diagnostics{form.initial[0].errorf("missing-key", "no initial rule matches bit %d; add one, or drop a when", bit)}
		}
		m.initial[bit] = s
	}
	return m, nil
}

type compiler struct {
	m *roleMachine
	// self is nil in an initial rule, where the node's own word is its bit.
	self  *packedRole
	side  automaton.Side
	peers []*role
}

func (c compiler) code(tree *expr.Node) expr.Code { return expr.Compile(tree, c.leaf) }

// constant gives the value of a name that is the same in every event of this side.
func (c compiler) constant(name string) (float64, bool) {
	if k, ok := c.m.constants[name]; ok {
		return k.value, true
	}
	if i := c.m.coin(name); i >= 0 {
		return c.m.coins[i].heads, c.m.coins[i].heads == 0 || c.m.coins[i].heads == 1
	}
	if name != callerWord || c.self == nil || c.self.source.field(name) >= 0 {
		return 0, false
	}
	return map[automaton.Side]float64{automaton.Caller: 1}[c.side], true
}

func (c compiler) leaf(n *expr.Node) expr.Code {
	if n.Op == expr.Peer {
		return c.peerField(n.Name)
	}
	if value, ok := c.constant(n.Name); ok {
		return expr.Code{Value: value}
	}
	if i := c.m.coin(n.Name); i >= 0 {
		c.self.coins[c.side] |= 1 << i
		return expr.Code{Func: func(_, _, toss uint64) float64 { return float64(toss >> i & 1) }}
	}
	if c.self == nil {
		return expr.Code{Func: func(bit, _, _ uint64) float64 { return float64(bit) }}
	}
	d := &c.self.digits[c.self.source.field(n.Name)]
	return expr.Code{Func: func(s, _, _ uint64) float64 { return d.value(s) }}
}

func (c compiler) peerField(name string) expr.Code {
	m := c.m
	if name == "belief" {
		return expr.Code{Func: func(_, p, _ uint64) float64 { return m.roles[m.roleOf(p)].belief.Eval(p, 0, 0) }}
	}
	digits := make([]*digit, len(m.roles))
	for _, ro := range c.peers {
		digits[ro.index] = &m.roles[ro.index].digits[ro.field(name)]
		digits[ro.index].seenByPeers = true
	}
	return expr.Code{Func: func(_, p, _ uint64) float64 { return digits[m.roleOf(p)].value(p) }}
}

func (c compiler) rules(rules []rule) []packedRule {
	packed := make([]packedRule, len(rules))
	for i, ru := range rules {
		c.peers = ru.peers
		p := packedRule{source: &rules[i], when: expr.Code{Value: 1}, become: &c.m.roles[ru.become.index]}
		if ru.peers != nil && len(ru.peers) < len(c.m.roles) {
			p.admits = make([]bool, len(c.m.roles))
			for _, ro := range ru.peers {
				p.admits[ro.index] = true
			}
		}
		if ru.when != nil {
			p.when = c.code(ru.when.tree)
			c.guards(&p, ru.when.tree)
			c.glimpses(&p, ru.when.tree)
		}
		for j, f := range ru.set {
			tree := &expr.Node{Op: expr.Name, Name: ru.become.fields[j].name}
			if f != nil {
				tree = f.tree
			}
			p.set = append(p.set, c.code(tree))
			c.glimpses(&p, tree)
		}
		packed[i] = p
	}
	return packed
}

// reads reports whose state an expression depends on. A coin counts as the node's own.
func (c compiler) reads(tree *expr.Node) (self, peer bool) {
	tree.Walk(func(n *expr.Node) {
		_, constant := c.constant(n.Name)
		self, peer = self || n.Op == expr.Name && !constant, peer || n.Op == expr.Peer
	})
	return self, peer
}

// guards collects the conjuncts of a condition that read the partner alone.
func (c compiler) guards(p *packedRule, tree *expr.Node) {
	if self, peer := c.reads(tree); peer && !self {
		p.guards = append(p.guards, c.code(tree))
	} else if tree.Op == "and" {
		c.guards(p, tree.Args[0])
		c.guards(p, tree.Args[1])
	}
}

// glimpses collects the largest parts of an expression that read the partner
// alone: their values are all that the rule learns of it.
func (c compiler) glimpses(p *packedRule, tree *expr.Node) {
	switch self, peer := c.reads(tree); {
	case peer && !self:
		p.glimpses = append(p.glimpses, c.code(tree))
	case peer:
		for _, a := range tree.Args {
			c.glimpses(p, a)
		}
	}
}

// digit is a field's place in a packed state.
type digit struct {
	interval
	base, stride, count uint64
	seenByPeers         bool
}

func (d *digit) offset(s uint64) uint64 {
	if s -= d.base; s|d.count|d.stride < 1<<32 {
		return uint64(uint32(s) / uint32(d.stride) % uint32(d.count)) // faster than in 64 bits
	}
	return s / d.stride % d.count
}

func (d *digit) value(s uint64) float64 { return float64(int64(d.offset(s)) + int64(d.low)) }

// pack returns what the value adds to a packed state, if the field can hold it.
func (d *digit) pack(value float64) (uint64, bool) {
	if value != math.Trunc(value) {
		value = expr.Snap(value)
	}
	return uint64(int64(value)-int64(d.low)) * d.stride, value >= d.low && value <= d.high && value == math.Trunc(value)
}
