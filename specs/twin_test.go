package specs_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/specs"
)

// The twin makes up a spec along with its meaning in exact fractions. It shares
// nothing with the reader: it parses no text, and uses no float.

// meaning gives a value in an event, or nil where there is none.
type meaning func(event map[string]int64) *big.Rat

// phrase is an expression's text, with its meaning.
type phrase struct {
	text string
	of   meaning
}

func fraction(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

func literal(text string, value *big.Rat) phrase {
	return phrase{text, func(map[string]int64) *big.Rat { return value }}
}

func variable(name string) phrase {
	return phrase{name, func(event map[string]int64) *big.Rat { return big.NewRat(event[name], 1) }}
}

func combine(format string, f func(a, b *big.Rat) *big.Rat, a, b phrase) phrase {
	return phrase{fmt.Sprintf(format, a.text, b.text), func(event map[string]int64) *big.Rat {
		x, y := a.of(event), b.of(event)
		if x == nil || y == nil {
			return nil
		}
		return f(x, y)
	}}
}

func floorOf(x *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())) }

func plus(a, b *big.Rat) *big.Rat  { return new(big.Rat).Add(a, b) }
func minus(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, b) }
func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

func over(a, b *big.Rat) *big.Rat {
	if b.Sign() == 0 {
		return nil
	}
	return new(big.Rat).Quo(a, b)
}

func modulo(a, b *big.Rat) *big.Rat {
	if b.Sign() == 0 {
		return nil
	}
	return minus(a, times(b, floorOf(over(a, b))))
}

// ordered makes a comparison that holds for the given signs of a − b.
func ordered(less, equal, more int64) func(a, b *big.Rat) *big.Rat {
	return func(a, b *big.Rat) *big.Rat { return big.NewRat([]int64{less, equal, more}[a.Cmp(b)+1], 1) }
}

var twinOperators = []struct {
	format string
	f      func(a, b *big.Rat) *big.Rat
}{
	{"(%s == %s)", ordered(0, 1, 0)},
	{"(%s < %s)", ordered(1, 0, 0)},
	{"(%s >= %s)", ordered(0, 1, 1)},
	{"(%s + %s)", plus},
	{"(%s - %s)", minus},
	{"(%s * %s)", times},
	{"(%s / %s)", over},
	{"(%s %% %s)", modulo},
	{"floor(%s * %s)", func(a, b *big.Rat) *big.Rat { return floorOf(times(a, b)) }},
	{"ceil(%s - %s)", func(a, b *big.Rat) *big.Rat { return new(big.Rat).Neg(floorOf(minus(b, a))) }},
	{"max(%s, %s)", func(a, b *big.Rat) *big.Rat { return []*big.Rat{b, a, a}[a.Cmp(b)+1] }},
}

// twinComparisons are the first of twinOperators.
const twinComparisons = 3

// smallNumber is a positive number, mostly one that a float loses beside 1, or altogether.
func smallNumber(dice spectest.Dice) phrase {
	if dice(4) == 0 {
		bits := []uint{1, 53, 1075, 2000}[dice(4)]
		return literal(fmt.Sprintf("2 ** -%d", bits), new(big.Rat).SetFrac(big.NewInt(1), new(big.Int).Lsh(big.NewInt(1), bits)))
	}
	text := []string{"0.1", "0.3", "1e-13", "3e-17", "1e-40", "1e-310", "1e-400"}[dice(7)]
	return literal(text, fraction(text))
}

func twinChance(dice spectest.Dice) phrase {
	one, chance := literal("1", fraction("1")), smallNumber(dice)
	for range dice(3) {
		chance = combine("(%s - %s)", minus, one, chance)
	}
	if dice(6) == 0 {
		return combine("(%s >= %s)", ordered(0, 1, 1), chance, smallNumber(dice)) // a coin that is sure
	}
	return chance
}

func twinPhrase(dice spectest.Dice, depth int) phrase {
	if depth > 0 {
		op := twinOperators[dice(len(twinOperators))]
		return combine(op.format, op.f, twinPhrase(dice, dice(depth)), twinPhrase(dice, depth-1))
	}
	switch dice(6) {
	case 0:
		return smallNumber(dice)
	case 1:
		text := []string{"1", "3", "10", "9007199254740993"}[dice(4)]
		return literal(text, fraction(text))
	}
	return variable([]string{"d", "d", "peer.d", "peer.d", "first", "second"}[dice(6)])
}

// twinValues is the size of the one field.
const twinValues = 4

// twinSpec has two coins, and one rule: when a condition holds, it sets the field.
type twinSpec struct {
	first, second, when, set phrase
}

func newTwinSpec(dice spectest.Dice) twinSpec {
	op := twinOperators[dice(twinComparisons)]
	inRange := func(a, b *big.Rat) *big.Rat { return modulo(floorOf(a), b) }
	return twinSpec{
		first:  twinChance(dice),
		second: twinChance(dice),
		when:   combine(op.format, op.f, twinPhrase(dice, 2), twinPhrase(dice, 1)),
		set:    combine("floor(%s) %% %s", inRange, twinPhrase(dice, 3), literal(fmt.Sprint(twinValues), big.NewRat(twinValues, 1))),
	}
}

func (s twinSpec) text() string {
	return fmt.Sprintf("coins: {first: %q, second: %q}\ninitial: {become: node, set: {d: bit}}\n"+
		"roles: {node: {fields: {d: 0..%d}, belief: 0, on_reply: [{when: %q, set: {d: %q}}]}}\n",
		s.first.text, s.second.text, twinValues-1, s.when.text, s.set.text)
}

// law gives the chance of each possible next value of a caller, or nil if one is undefined.
func (s twinSpec) law(d, partner int64) map[automaton.State]*big.Rat {
	side := func(coin phrase, heads int64) *big.Rat {
		if heads == 1 {
			return coin.of(nil)
		}
		return minus(fraction("1"), coin.of(nil))
	}
	law := map[automaton.State]*big.Rat{}
	for toss := range int64(4) {
		chance := times(side(s.first, toss%2), side(s.second, toss/2))
		if chance.Sign() == 0 {
			continue
		}
		event := map[string]int64{"d": d, "peer.d": partner, "first": toss % 2, "second": toss / 2}
		holds, next := s.when.of(event), big.NewRat(d, 1)
		if holds != nil && holds.Sign() != 0 {
			next = s.set.of(event)
		}
		if holds == nil || next == nil {
			return nil
		}
		addChance(law, automaton.State(next.Num().Int64()), chance)
	}
	return law
}

func addChance(law map[automaton.State]*big.Rat, to automaton.State, chance *big.Rat) {
	if law[to] != nil {
		chance = plus(chance, law[to])
	}
	law[to] = chance
}

// lawOf is what the reader makes of a call, or nil if it finds a fault.
func lawOf(a automaton.Automaton, s, partner automaton.State) map[automaton.State]float64 {
	law := map[automaton.State]float64{}
	for _, toss := range spectest.Tosses(a, s, automaton.Caller, partner) {
		next, err := a.Next(s, automaton.Caller, partner)
		if random, ok := a.(automaton.Random); ok {
			next, err = random.NextAfter(s, automaton.Caller, partner, toss.ID)
		}
		if err != nil {
			return nil
		}
		law[next] += toss.Chance
	}
	return law
}

// sameLaw asks for the same possible results, and for chances that are right to a few
// roundings, beyond the 1e-300 that stands for each smaller one.
func sameLaw(got map[automaton.State]float64, want map[automaton.State]*big.Rat) bool {
	for next, exact := range want {
		chance, _ := exact.Float64()
		if got[next] <= 0 || math.Abs(got[next]-chance) > 1e-15*chance+5e-300 {
			return false
		}
	}
	return len(got) == len(want)
}

func TestRolesAgreeWithExactFractions(t *testing.T) {
	t.Parallel()
	for seed := range spectest.Size(400, 10_000) {
		twin := newTwinSpec(spectest.Seeded(seed))
		a := spectest.Build(t, spectest.Parse(t, twin.text()), 10, "")
		for d := range automaton.State(twinValues) {
			byView := map[string]map[automaton.State]*big.Rat{}
			for partner := range automaton.State(twinValues) {
				got, want := lawOf(a, d, partner), twin.law(int64(d), int64(partner))
				if !sameLaw(got, want) {
					t.Fatalf("when %d calls %d, got %v, want %v, in\n%s", d, partner, got, want, twin.text())
				}
				view := a.View(0, automaton.Caller, partner)
				if alike, seen := byView[view]; seen && !sameLaw(got, alike) {
					t.Fatalf("partner %d shares its view with one that has another law, in\n%s", partner, twin.text())
				}
				byView[view] = want
			}
		}
	}
}

func TestTablesAgreeWithExactFractions(t *testing.T) {
	t.Parallel()
	chances := []string{"0", "0.1", "0.2", "0.7", "1/3", "2/3", "0.3333333333333333", "0.9999999999999", "1e-13", "1e-17", "1e-400", "0.99999999999999999", "1"}
	names := []string{"A", "B", "C", "D"}
	for seed := range spectest.Size(600, 10_000) {
		dice := spectest.Seeded(seed)
		text := "states: {A: {belief: 0}, B: {belief: 1}, C: {belief: 1}, D: {belief: 1}}\ninitial: {0: A, 1: B}\ninteractions:\n"
		want, rest := map[automaton.State]*big.Rat{}, fraction("1")
		for range 1 + dice(3) {
			to, chance := 1+dice(3), chances[dice(len(chances))]
			text += fmt.Sprintf("  - A + B -> %s + B @ %s\n", names[to], chance)
			rest = minus(rest, fraction(chance))
			if chance != "0" {
				addChance(want, automaton.State(to), fraction(chance))
			}
		}
		if rest.Sign() > 0 {
			want[0] = rest
		}
		spec, err := specs.Parse("twin", []byte(text))
		if tooMuch := rest.Sign() < 0; tooMuch || err != nil {
			if !tooMuch || err == nil || strings.Contains(err.Error(), "add up to 1;") {
				t.Fatalf("the rest is %s, and the error %v, in\n%s", rest, err, text)
			}
			continue
		}
		if got := lawOf(spectest.Build(t, spec, 10, ""), 0, 1); !sameLaw(got, want) {
			t.Fatalf("got %v, want %v, in\n%s", got, want, text)
		}
	}
}
