package spectest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"pgregory.net/rapid"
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
