package specs

import (
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/expr"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// compile lays the roles out side by side, each as a mixed-radix number of its
// fields, and turns their expressions into closures over packed states.
func compile(form *roleForm, ranges [][]fieldRange, cs constants, coins []coinChances, model automaton.Model) (*roleMachine, error) {
	m := &roleMachine{model: model, constants: cs, coins: coins, names: roleNames(form.roles)}
	for i, ro := range form.roles {
		if err := m.layOut(ro, ranges[i]); err != nil {
			return nil, err
		}
	}
	// A rule may read the belief of any role, so those come first.
	for i, ro := range form.roles {
		c := compiler{m: m, self: &m.roles[i]}
		c.self.belief = c.formula(ro.belief)
		c.self.initiates = c.formula(ro.initiates)
	}
	for i, ro := range form.roles {
		for side, rules := range ro.rules {
			c := compiler{m: m, self: &m.roles[i], side: automaton.Side(side)}
			c.self.rules[side] = c.rules(rules)
		}
	}
	initial := compiler{m: m}.rules(form.initial)
	for bit := range m.initial {
		s, matched, fault := m.apply(initial, uint64(bit), 0, 0, -1)
		if fault != nil {
			return nil, Diagnostics{*fault}
		}
		if !matched {
			return nil, Diagnostics{form.initial[0].errorf("missing-key", "no initial rule matches bit %d; add one, or drop a when", bit)}
		}
		m.initial[bit] = s
	}
	return m, nil
}

// compileStarts finds the state that each entry of start gives. Such a rule has no condition, and reads no node.
func (m *roleMachine) compileStarts(rules []rule) error {
	compiled := compiler{m: m}.rules(rules)
	for i := range compiled {
		s, _, fault := m.apply(compiled[i:i+1], 0, 0, 0, -1)
		if fault != nil {
			return Diagnostics{*fault}
		}
		m.starts = append(m.starts, s)
	}
	return nil
}

// layOut numbers a role's states after all earlier ones. Its last field changes fastest.
func (m *roleMachine) layOut(ro *role, ranges []fieldRange) error {
	packed := packedRole{source: ro, base: m.size, digits: make([]digit, len(ro.fields))}
	farthest := new(big.Int).SetUint64(limit.FieldValue.Default)
	stride := uint64(1)
	for j, e := range slices.Backward(ranges) {
		if e.low.CmpAbs(farthest) > 0 || e.high.CmpAbs(farthest) > 0 {
			f := ro.fields[j]
			return Diagnostics{f.low.errorf(Limit, "field %s ranges too far: %s", f.name, limit.FieldValue.Passed())}
		}
		d := digit{low: float64(e.low.Int64()), high: float64(e.high.Int64()), base: m.size, stride: stride, count: e.size().Uint64()}
		d.reciprocal = math.MaxUint64/max(stride*d.count, 1) + 1
		packed.digits[j] = d
		stride *= d.count
	}
	m.roles = append(m.roles, packed)
	m.size += stride
	return nil
}

// compiler compiles the formulas of one role for one side of an event.
type compiler struct {
	m *roleMachine
	// self is nil in an initial rule, where the node's own word is its bit.
	self *packedRole
	side automaton.Side
	// peers are the roles that the rule at hand admits.
	peers []*role
}

func (c compiler) formula(f *formula) expr.Code {
	return expr.Compile(f.tree, c.leaf, func() { c.m.constants.ties.add(f) })
}

// part compiles a part of a formula. A tie that matters turns up in the whole too.
func (c compiler) part(tree *expr.Node) expr.Code { return expr.Compile(tree, c.leaf, func() {}) }

// constant gives the value of a name that is the same in every event of this side.
func (c compiler) constant(name string) (value reals.Real, isConstant bool) {
	if k, ok := c.m.constants.named[name]; ok {
		return k.value, true
	}
	if i := c.m.coin(name); i >= 0 {
		coin := c.m.coins[i]
		return reals.Bool(coin.heads > 0), coin.sure()
	}
	isField := c.self != nil && c.self.source.field(name) >= 0
	return reals.Bool(c.side == automaton.Caller), name == callerWord && !isField
}

// zeroOrOne is the range of a coin and of an input.
var zeroOrOne = expr.Range{Low: 0, High: 1}

func (c compiler) leaf(n *expr.Node) expr.Leaf {
	if n.Op == expr.Peer {
		return c.peerField(n.Name)
	}
	if value, ok := c.constant(n.Name); ok {
		return expr.Leaf{Constant: value}
	}
	if i := c.m.coin(n.Name); i >= 0 {
		c.self.coins[c.side] |= 1 << i
		return expr.Leaf{Range: zeroOrOne, Func: func(_, _, toss uint64) float64 { return float64(toss >> i & 1) }}
	}
	if c.self == nil {
		return expr.Leaf{Range: zeroOrOne, Func: func(bit, _, _ uint64) float64 { return float64(bit) }}
	}
	d := &c.self.digits[c.self.source.field(n.Name)]
	return expr.Leaf{Range: d.values(), Func: func(s, _, _ uint64) float64 { return d.value(s) }}
}

func (c compiler) peerField(name string) expr.Leaf {
	m := c.m
	if name == "belief" {
		// Traits refuses a state whose belief is outside this range.
		beliefs := expr.Range{Low: float64(automaton.None), High: 1}
		return expr.Leaf{Range: beliefs, Func: func(_, p, _ uint64) float64 { return m.roles[m.roleOf(p)].belief.Eval(p, 0, 0) }}
	}
	digits := make([]*digit, len(m.roles)) // by the partner's role
	values := expr.Range{Low: math.Inf(1), High: math.Inf(-1)}
	for _, ro := range c.peers {
		d := &m.roles[ro.index].digits[ro.field(name)]
		d.seenByPeers = true
		digits[ro.index] = d
		values = values.Hull(d.values())
	}
	if len(c.peers) == 1 { // the usual case, in which the partner's role need not be looked up
		d := digits[c.peers[0].index]
		return expr.Leaf{Range: values, Func: func(_, p, _ uint64) float64 { return d.value(p) }}
	}
	return expr.Leaf{Range: values, Func: func(_, p, _ uint64) float64 { return digits[m.roleOf(p)].value(p) }}
}

func (c compiler) rules(rules []rule) []packedRule {
	packed := make([]packedRule, len(rules))
	for i := range rules {
		c.peers = rules[i].peers
		packed[i] = c.rule(&rules[i])
	}
	return packed
}

func (c compiler) rule(ru *rule) packedRule {
	p := packedRule{source: ru, when: expr.Code{Value: 1}, become: &c.m.roles[ru.become.index]}
	if ru.peers != nil && len(ru.peers) < len(c.m.roles) {
		p.admits = make([]bool, len(c.m.roles))
		for _, ro := range ru.peers {
			p.admits[ro.index] = true
		}
	}
	if ru.when != nil {
		p.when = c.formula(ru.when)
		p.guards = c.guards(ru.when.tree)
		p.partnerValues = c.partnerValues(ru.when.tree)
		p.valuesInWhen = len(p.partnerValues)
		p.ownValues, p.readsCoin = c.ownValues(ru.when.tree)
	}
	for j, f := range ru.set {
		if f == nil {
			kept := &expr.Node{Op: expr.Name, Name: ru.become.fields[j].name}
			p.set = append(p.set, c.part(kept))
			continue
		}
		p.set = append(p.set, c.formula(f))
		p.partnerValues = append(p.partnerValues, c.partnerValues(f.tree)...)
	}
	return p
}

// reads reports whose state an expression depends on. A coin counts as the node's own.
func (c compiler) reads(tree *expr.Node) (self, peer bool) {
	tree.Walk(func(n *expr.Node) {
		switch n.Op {
		case expr.Peer:
			peer = true
		case expr.Name:
			_, constant := c.constant(n.Name)
			self = self || !constant
		}
	})
	return self, peer
}

// guards lists the conjuncts of a condition that read the partner alone.
func (c compiler) guards(tree *expr.Node) []expr.Code {
	self, peer := c.reads(tree)
	switch {
	case peer && !self:
		return []expr.Code{c.part(tree)}
	case tree.Op == "and":
		return append(c.guards(tree.Args[0]), c.guards(tree.Args[1])...)
	}
	return nil
}

// partnerValues lists the largest parts of an expression that read the partner alone and
// give whole numbers. Their values are all that the rule learns of the partner. Any
// other part could round two values to one float, and so hide a difference.
func (c compiler) partnerValues(tree *expr.Node) (partnerValues []expr.Code) {
	self, peer := c.reads(tree)
	if !peer {
		return nil
	}
	if !self {
		if code := c.part(tree); code.Whole {
			return []expr.Code{code}
		}
	}
	for _, arg := range tree.Args {
		partnerValues = append(partnerValues, c.partnerValues(arg)...)
	}
	return partnerValues
}

// digit is a field's place in a packed state.
type digit struct {
	low, high           float64
	base, stride, count uint64
	// reciprocal is 2^64/(stride·count), rounded up and taken modulo 2^64.
	reciprocal  uint64
	seenByPeers bool
}

func (d *digit) values() expr.Range { return expr.Range{Low: d.low, High: d.high} }

// offset is how far the field is above its least value, in the state s.
func (d *digit) offset(s uint64) uint64 {
	s -= d.base
	if s|d.count*d.stride < 1<<32 {
		// The product is the fractional part of s/(stride·count), too large by less than one step of s. That saves two divisions.
		offset, _ := bits.Mul64(s*d.reciprocal, d.count)
		return offset
	}
	return s / d.stride % d.count
}

func (d *digit) value(s uint64) float64 { return float64(int64(d.offset(s)) + int64(d.low)) }

// pack returns what the value adds to a packed state, if the field can hold it.
func (d *digit) pack(value float64) (part uint64, fits bool) {
	fits = d.low <= value && value <= d.high && value == math.Trunc(value)
	return uint64(int64(value)-int64(d.low)) * d.stride, fits
}
