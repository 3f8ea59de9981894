package spectest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/popbound/popbound/specs"
)

// Property runs a property from a fixed seed, unless -rapid.seed gives one.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": fmt.Sprint(Size(100, 300)), "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f.Value.String() == f.DefValue {
			if err := flag.Set(name, value); err != nil {
				t.Fatal(err)
			}
		}
	}
	rapid.Check(t, property)
}

// Dice returns a whole number below n.
type Dice func(n int) int

// Shrinking makes dice whose failures rapid can shrink.
func Shrinking(t *rapid.T) Dice {
	return func(n int) int { return rapid.IntRange(0, n-1).Draw(t, "") }
}

// Seeded makes fair dice.
func Seeded(seed int) Dice { return rand.New(rand.NewPCG(uint64(seed), 0)).IntN }

func (d Dice) pick(options ...string) string { return options[d(len(options))] }

// Spec writes a random spec of either form, half of them with chance.
func (d Dice) Spec() string {
	if d(2) == 0 {
		return d.AnyTable(2 + d(5))
	}
	return d.roles(d(2) == 0)
}

// Table writes a random table without chance, whose initial states hold their bits.
func (d Dice) Table(states int) string { return d.table(states, false) }

// AnyTable is Table, but half of the time with chance.
func (d Dice) AnyTable(states int) string { return d.table(states, d(2) == 0) }

// endings has the chances of the lines for one event.
func (d Dice) endings(chance bool) []string {
	if !chance {
		return []string{""}
	}
	return [][]string{{""}, {" @ 0.3"}, {" @ 1/3", " @ 2/3"}, {" @ 0.5", " @ 1/4"}}[d(4)]
}

func (d Dice) table(states int, chance bool) string {
	var b strings.Builder
	b.WriteString("initial: {0: s0, 1: s1}\nstates:\n")
	for s := range states {
		belief := d.pick("0", "1", "none")
		if s < 2 {
			belief = fmt.Sprint(s)
		}
		fmt.Fprintf(&b, "  s%d: {belief: %s, initiates: %t}\n", s, belief, d(5) < 3)
	}
	b.WriteString("interactions:\n")
	orKeep := func(s int) int { return []int{s, d(states), d(states)}[d(3)] }
	for i := range states * states {
		if d(2) == 0 {
			for _, ending := range d.endings(chance) {
				fmt.Fprintf(&b, "  - s%d + s%d -> s%d + s%d%s\n", i/states, i%states, orKeep(i/states), orKeep(i%states), ending)
			}
		}
	}
	b.WriteString("idle:\n")
	for s := range states {
		if d(2) == 0 {
			for _, ending := range d.endings(chance) {
				fmt.Fprintf(&b, "  - s%d -> s%d%s\n", s, d(states), ending)
			}
		}
	}
	return b.String()
}

// Roles writes a random roles spec whose values never leave their ranges. Half
// of them have coins and on_meet.
func (d Dice) Roles() string { return d.roles(d(2) == 0) }

func (d Dice) roles(chance bool) string {
	var b strings.Builder
	roles, keys, coins := 1+d(3), []string{"on_reply", "on_contact", "on_idle"}, []string{}
	if chance {
		b.WriteString("coins: {h: 1 / 2, k: 0.2}\n")
		keys, coins = append(keys, "on_meet"), []string{"h", "k"}
	}
	b.WriteString("initial: {become: r0, set: {x: 0, b: bit}}\nroles:\n")
	for r := range roles {
		fmt.Fprintf(&b, "  r%d:\n    fields: {x: -1..1, b: 0..1}\n    belief: %s\n    initiates: %s\n", r,
			d.pick("b", "b", "'x < 0 ? none : b'"), d.pick("true", "false", "x == 0", "x != b", "b"))
		for _, key := range keys {
			if fmt.Fprintf(&b, "    %s:\n", key); key == "on_meet" {
				coins = append(coins[:2:2], "caller")
			} else if chance {
				coins = coins[:2]
			}
			for range d(4) {
				fmt.Fprintf(&b, "      - {%s}\n", d.rule(roles, key != "on_idle", coins))
			}
		}
	}
	return b.String()
}

func (d Dice) rule(roles int, partner bool, coins []string) string {
	atoms, parts := append([]string{"x", "b", "1", "0"}, coins...), []string{}
	if partner {
		atoms = append(atoms, "peer.x", "peer.b", "peer.belief")
		if d(3) == 0 {
			parts = append(parts, fmt.Sprintf("peer: [r%d, r%d]", d(roles), d(roles)))
		}
	}
	term := func(operators ...string) string {
		return "(" + d.pick(atoms...) + " " + d.pick(operators...) + " " + d.pick(atoms...) + ")"
	}
	switch d(3) {
	case 1:
		parts = append(parts, "when: "+term("==", "<", "!="))
	case 2:
		parts = append(parts, "when: "+term("==", ">=")+d.pick(" and ", " or ")+term("!=", "<"))
	}
	if d(3) == 0 {
		parts = append(parts, fmt.Sprintf("become: r%d", d(roles)))
	}
	x, b := "x: "+term("+", "-", "*")+" % 3 - 1", "b: "+term("+", "*")+" % 2"
	return strings.Join(append(parts, "set: {"+d.pick(x, b, x+", "+b)+"}"), ", ")
}

// Wide writes a random roles spec with a counter of 0..top that rules read in
// the partner, as clocks and averages do. top is an expression, so it may make a family.
func (d Dice) Wide(top string) string {
	var b strings.Builder
	roles := 1 + d(2)
	fmt.Fprintf(&b, "coins: {h: 0.4}\nparams: {K: %q}\ninitial: {become: r0, set: {v: %s, b: %s}}\nroles:\n", top, d.pick("0", "bit * K", "bit * K"), d.pick("bit", "bit", "bit", "1"))
	for r := range roles {
		fmt.Fprintf(&b, "  r%d:\n    fields: {v: 0..K, b: 0..1}\n    belief: %s\n    initiates: %s\n", r,
			d.pick("b", "b", "2 * v > K", "b or v > 0"), d.pick("true", "true", "v % 2 == b", "v < K", "v == K"))
		for _, key := range []string{"on_reply", "on_contact", "on_idle"} {
			fmt.Fprintf(&b, "    %s:\n", key)
			for range d(3) {
				fmt.Fprintf(&b, "      - {%s}\n", d.wideRule(roles, key != "on_idle"))
			}
		}
	}
	return b.String()
}

func (d Dice) wideRule(roles int, partner bool) string {
	conditions, counters, bits := []string{"true", "true", "v == K", "v % 3 == 0", "h"}, []string{"min(v + 1, K)", "(v + 1) % (K + 1)", "floor(v / 2)"}, []string{"b", "b", "2 * v > K"}
	if partner {
		conditions = append(conditions, "peer.v > v", "peer.b != b", "peer.v == v")
		counters = append(counters, "floor((v + peer.v) / 2)", "ceil((v + peer.v) / 2)", "(max(v, peer.v) + 1) % (K + 1)", "(3 * v + peer.v + 1) % (K + 1)", "abs(v - peer.v)")
		bits = append(bits, "peer.b", "peer.b", "peer.belief")
	}
	return fmt.Sprintf("when: %q, become: r%d, set: {v: %q, b: %q}", d.pick(conditions...), d(roles), d.pick(counters...), d.pick(bits...))
}

// Family writes a random spec whose memory grows with n, slowly or fast.
func (d Dice) Family() string {
	return d.Wide(d.pick("ceil(sqrt(log2(log2(n + 2))))", "ceil(log2(log2(n + 2)))", "ceil(log2(n))", "1 + n % 3"))
}

// Conditions writes a random start and goal for a table of so many states, as [Dice.AnyTable] writes
// it. nodes is an expression for each group of extra nodes, of which there are up to two.
func (d Dice) Conditions(states int, nodes string) string {
	var start, exempt []string
	for range d(3) {
		start = append(start, fmt.Sprintf("{state: s%d, nodes: %q}", d(states), nodes))
	}
	for s := 2; s < states; s++ { // the initial states count, so that somebody does
		if d(3) == 0 {
			exempt = append(exempt, fmt.Sprint("s", s))
		}
	}
	return fmt.Sprintf("start: [%s]\ngoal: {winner: %s, ties: %s, share: %s, exempt: [%s], holds: %s}\n",
		strings.Join(start, ", "), d.pick("majority", "majority", "minority", "0", "1", "either", "either"), d.pick("0", "1", "either"),
		d.pick("1", "1", "0.6", "2/3", "0.8"), strings.Join(exempt, ", "), d.pick("forever", "once"))
}

// Conditioned is a random table of 2 to 4 states with such a start and goal.
func Conditioned(t T, seed int, nodes string) *specs.Spec {
	t.Helper()
	d, states := Seeded(seed), 2+seed%3
	return Parse(t, d.AnyTable(states)+d.Conditions(states, nodes))
}
