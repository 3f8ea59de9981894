package specs

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/trusted/reals"
	"github.com/popbound/popbound/internal/work/limit"
)

// callerWord is true in on_meet for the node that called.
const callerWord = "caller"

func (r *reader) readCoins(s *Spec, top record) {
	for _, e := range r.limitedEntries(top["coins"], limit.Coins) {
		r.declare(e.key, "coin", s.Params())
		coin := param{e.key.Value, r.formula(e.value, scope{params: s.params, unseenCoins: s.coins})}
		s.coins = append(s.coins, coin)
		if coin.formula == nil || coin.formula.names() != nil {
			continue
		}
		if _, fault := coin.chance(constants{}); fault != nil {
			r.diagnostics = append(r.diagnostics, *fault)
		}
	}
}

// minChance replaces every smaller positive chance, so that underflow in a product cannot rule an outcome out.
const minChance = 1e-300

// coinChances is a coin at one n. A side's chance is 0 only if it cannot come up. Each side is rounded by itself, so
// both keep their digits next to 0 and 1.
type coinChances struct {
	name         string
	heads, tails float64
}

// sure reports whether the coin always falls the same way.
func (coin coinChances) sure() bool { return coin.heads == 0 || coin.tails == 0 }

func (coin param) chance(cs constants) (coinChances, *Diagnostic) {
	packed, fault := coinSides("coin "+coin.name, coin.formula, cs)
	packed.name = coin.name
	return packed, fault
}

// coinSides evaluates the chance of a coin or of a table's line. owner names that in error messages.
func coinSides(owner string, f *formula, cs constants) (coinChances, *Diagnostic) {
	fault := func(format string, args ...any) (coinChances, *Diagnostic) {
		return coinChances{}, new(f.errorf("chance", "%s "+format, append([]any{owner}, args...)...))
	}
	heads := cs.evaluate(f).value
	tails := reals.Int(1).Sub(heads)
	if !heads.Defined() || heads.Sign().Is(-1) || tails.Sign().Is(-1) {
		return fault("has the chance %s%s; make it from 0 to 1 (min(1, …) helps at small n)", heads.Rough(), cs.inputs(f))
	}
	var packed coinChances
	var headsKnown, tailsKnown bool
	packed.heads, headsKnown = sideChance(heads)
	packed.tails, tailsKnown = sideChance(tails)
	if !headsKnown || !tailsKnown {
		return fault("has a chance that cannot be told from 0 or 1%s, so it is not known which sides can come up; "+
			"write the chance without the logarithms or roots that cancel", cs.inputs(f))
	}
	return packed, nil
}

// sideChance rounds the chance of one side of a coin. It fails if a tie would
// decide whether the side can come up, or if too few digits are known.
func sideChance(chance reals.Real) (rounded float64, known bool) {
	const floatBits = 64 // more than a float has
	sign := chance.Sign()
	_, upper := chance.Bounds()
	switch {
	case !sign.Is(1):
		return 0, sign.Is(0) && !sign.Assumed()
	case upper <= minChance:
		return minChance, true
	}
	return chance.Float64(), chance.Within(floatBits)
}

// readBy lists the coins that some formulas read.
func readBy(coins []param, formulas []*formula) []param {
	read := map[string]bool{}
	for _, f := range formulas {
		for _, name := range f.names() {
			read[name] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(coins), func(coin param) bool { return !read[coin.name] })
}

// buildCoins evaluates the coins. Those that rules read also affect Protocol.Chance and what the protocol reads.
func (p *Protocol) buildCoins() (coins []coinChances, faults Diagnostics) {
	read := readBy(p.Spec.coins, p.Spec.roles.formulas())
	for _, coin := range p.Spec.coins {
		packed, fault := coin.chance(p.constants)
		if fault != nil {
			faults = append(faults, *fault)
		}
		coins = append(coins, packed)
		if !slices.Contains(read, coin) {
			continue
		}
		p.noteReads(coin.formula)
		// A coin that reads n may be sure at this n only.
		readsN, _ := p.constants.reads(coin.formula)
		p.Chance = p.Chance || readsN || !packed.sure()
	}
	return coins, faults
}

func (m *roleMachine) coin(name string) int {
	return slices.IndexFunc(m.coins, func(c coinChances) bool { return c.name == name })
}

// randomMachine is a roleMachine whose rules read coins. A toss has a bit for each coin.
type randomMachine struct {
	*roleMachine
	tosses sync.Map // by the coins that an event reads
}

func (m *randomMachine) Tosses(s automaton.State, side automaton.Side, partner automaton.State) []automaton.Toss {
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
		// Rules read a sure coin as a constant, so both sides of this one can come up.
		coin := m.coins[i]
		for k, t := range tosses {
			tosses[k].Chance = max(t.Chance*coin.tails, minChance)
			tosses = append(tosses, automaton.Toss{ID: t.ID | 1<<i, Chance: max(t.Chance*coin.heads, minChance)})
		}
	}
	m.tosses.Store(coins, tosses)
	return tosses
}

func (m *randomMachine) NextAfter(s automaton.State, side automaton.Side, partner automaton.State, toss uint64) (automaton.State, error) {
	return m.next(s, side, partner, toss)
}
