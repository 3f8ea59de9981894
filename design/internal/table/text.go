package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/popbound/popbound/automaton"
)

// NameKey explains the names that Rules gives.
const NameKey = "A name gives the role (call or wait) and the belief (0, 1, or U for none)."

// Rules writes the table in a spec's table form, from the key model on. It should be minimal.
func (t *Table) Rules() string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	section := func(key string, lines []string) {
		if len(lines) > 0 {
			line("%s:\n  - %s", key, strings.Join(lines, "\n  - "))
		}
	}
	model := automaton.Async
	if t.Sync {
		model = automaton.Sync
	}
	line("model: %s", model)
	line("states:")
	names := t.names()
	order := t.readingOrder()
	for _, s := range order {
		if t.Calls[s] {
			line("  %s: {belief: %s}", names[s], t.Belief[s])
		} else {
			line("  %s: {belief: %s, initiates: false}", names[s], t.Belief[s])
		}
	}
	line("initial: {0: %s, 1: %s}", names[0], names[1])
	section("interactions", t.callLines(order, names))
	section("idle", t.idleLines(order, names))
	return text.String()
}

// readingOrder has the states of belief 0, then their mirrors, then the rest. In each group the callers
// come first, and then the others by their distance from a call.
func (t *Table) readingOrder() []State {
	group := func(s State) int {
		if t.Belief[s] == automaton.None {
			return 2
		}
		return int(t.Belief[s])
	}
	const rankOfGroup = 2 * MaxStates // above any distance
	rank := func(s State) int { return rankOfGroup*group(s) + t.stepsToCall(s) }
	all := identity()
	order := all[:t.Size]
	slices.SortStableFunc(order, func(a, b State) int { return rank(a) - rank(b) })
	return order
}

// stepsToCall is the fewest idle steps after which a state can call, or MaxStates if it never does.
func (t *Table) stepsToCall(s State) int {
	level := Set(0).With(s)
	for steps := range MaxStates {
		var next Set
		for s := range level.All() {
			if t.Calls[s] {
				return steps
			}
			next |= t.Idle[s].set()
		}
		level = next
	}
	return MaxStates
}

// names are such as call0 and wait1. Letters tell apart the states of one role and belief, as in wait1_b,
// and mirrors have the same letter unless they have no belief.
func (t *Table) names() (names [MaxStates]string) {
	stem := func(s State) string {
		role := "wait"
		if t.Calls[s] {
			role = "call"
		}
		if t.Belief[s] == automaton.None {
			return role + "U"
		}
		return role + t.Belief[s].String()
	}
	byStem := map[string][]State{}
	for _, s := range t.readingOrder() {
		byStem[stem(s)] = append(byStem[stem(s)], s)
	}
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEF" // MaxStates of them
	for stem, states := range byStem {
		for i, s := range states {
			names[s] = stem
			if len(states) > 1 {
				names[s] += "_" + letters[i:i+1]
			}
		}
	}
	return names
}

func (t *Table) callLines(order []State, names [MaxStates]string) (lines []string) {
	for _, caller := range order {
		for _, responder := range order {
			to := t.Meet[caller][responder]
			if t.CanMeet(caller, responder) && to != (Pair{caller, responder}) {
				lines = append(lines, fmt.Sprintf("%s + %s -> %s + %s", names[caller], names[responder], names[to[Caller]], names[to[Responder]]))
			}
		}
	}
	return lines
}

func (t *Table) idleLines(order []State, names [MaxStates]string) (lines []string) {
	for _, s := range order {
		results := t.Idle[s].set()
		for to := range results.All() {
			if to == s || !t.CanIdle(s) {
				continue
			}
			line := names[s] + " -> " + names[to]
			if results.Len() > 1 {
				line += " @ 1/2"
			}
			lines = append(lines, line)
		}
	}
	return lines
}
