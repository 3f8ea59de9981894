package spectest

import (
	"fmt"
	"strings"
)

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
