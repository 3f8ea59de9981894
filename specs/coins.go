package specs

import (
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/expr"
	"github.com/popbound/popbound/internal/limit"
	"github.com/popbound/popbound/internal/words"
)

// callerWord is true in on_meet for the node that called.
const callerWord = "caller"

func (r *reader) readCoins(s *Spec, top record) {
	all := r.entries(top.value("coins"), "coins")
	if len(all) > int(limit.Coins.Default) {
		r.fail(top["coins"].key, Limit, "there are %d coins, and %s", len(all), limit.Coins.Passed())
		return
	}
	for _, e := range all {
		r.declare(e.key, "coin", s.Params())
		coin := param{e.key.Value, r.formula(e.value, scope{params: s.params, unseenCoins: s.coins})}
		if s.coins = append(s.coins, coin); coin.formula != nil && !hasName(coin.formula.tree) {
			if _, fault := coin.chance(nil); fault != nil {
				r.diagnostics = append(r.diagnostics, *fault)
			}
		}
	}
}

// packedCoin is a coin at one n.
type packedCoin struct {
	name         string
	heads, tails float64
}

func (coin param) chance(cs constants) (packedCoin, *Diagnostic) {
	p := expr.Snap(cs.evaluate(coin.formula).value)
	if !(p >= 0 && p <= 1) {
		d := coin.formula.errorf("chance", "coin %s has the chance %s%s; make it from 0 to 1 (min(1, …) helps at small n)", coin.name, words.Round(p, 7), cs.inputs(coin.formula))
		return packedCoin{}, &d
	}
	tails, _ := new(big.Rat).Sub(big.NewRat(1, 1), words.Decimal(p)).Float64()
	return packedCoin{coin.name, p, tails}, nil
}

// readBy lists the coins that some rules read.
func readBy(coins []param, rules []rule) []param {
	read := map[string]bool{}
	for _, ru := range rules {
		for _, f := range append([]*formula{ru.when}, ru.set...) {
			if f != nil {
				f.tree.Walk(func(n *expr.Node) { read[n.Name] = read[n.Name] || n.Op == expr.Name })
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(coins), func(coin param) bool { return !read[coin.name] })
}

// buildCoins evaluates the coins, and notes what those that are read make of the family.
func (p *Protocol) buildCoins(cs constants) (coins []packedCoin, faults Diagnostics) {
	var rules []rule
	for _, ro := range p.Spec.roles.roles {
		rules = slices.Concat(rules, ro.rules[0], ro.rules[1], ro.rules[2])
	}
	read := readBy(p.Spec.coins, rules)
	for _, coin := range p.Spec.coins {
		packed, fault := coin.chance(cs)
		if coins = append(coins, packed); fault != nil {
			faults = append(faults, *fault)
		} else if readsN := cs.readsN(coin.formula); slices.Contains(read, coin) {
			p.DependsOnN, p.Chance = p.DependsOnN || readsN, p.Chance || readsN || packed.heads > 0 && packed.tails > 0
		}
	}
	return coins, faults
}

func (m *roleMachine) coin(name string) int {
	return slices.IndexFunc(m.coins, func(c packedCoin) bool { return c.name == name })
}

// tossingMachine is a roleMachine whose rules read coins. A toss has a bit for each coin.
type tossingMachine struct {
	*roleMachine
	tosses sync.Map // by the coins that an event reads
}

func (m *tossingMachine) Tosses(s automaton.State, side automaton.Side, partner automaton.State) []automaton.Toss {
	coins := m.roles[m.roleOf(uint64(s))].coins[side]
	if side != automaton.Idle {
		coins |= m.roles[m.roleOf(uint64(partner))].coins[1-side]
	}
	if known, ok := m.tosses.Load(coins); ok {
		return known.([]automaton.Toss)
	}
	tosses := []automaton.Toss{{Chance: 1}}
	for rest := coins; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest)
		for k, t := range tosses {
			const possible = 1e-300 // underflow must not rule a toss out
			tosses[k].Chance = max(t.Chance*m.coins[i].tails, possible)
			tosses = append(tosses, automaton.Toss{ID: t.ID | 1<<i, Chance: max(t.Chance*m.coins[i].heads, possible)})
		}
	}
	m.tosses.Store(coins, tosses)
	return tosses
}

func (m *tossingMachine) NextAfter(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (automaton.State, error) {
	return m.next(s, side, partner, toss)
}
