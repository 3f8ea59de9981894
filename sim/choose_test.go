package sim_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/popbound/popbound/automaton"
	"github.com/popbound/popbound/internal/spectest"
	"github.com/popbound/popbound/sim"
)

const threeStates = `
states: {A: {belief: 0}, B: {belief: 1}, U: {belief: none}}
initial: {0: A, 1: B}
symmetric: true
`

// slowKind is a kind of spec in which some reactions have the chance CHANCE.
type slowKind struct {
	name  string
	model automaton.Model
	text  string
}

var (
	allSlow = slowKind{"all-slow", automaton.Async, threeStates +
		"interactions: [A + B -> 2U @ CHANCE, A + U -> 2A @ CHANCE, B + U -> 2B @ CHANCE]"}
	// The minority is soon gone, and the blank nodes are won slowly.
	slowTail = slowKind{"slow-tail", automaton.Async, threeStates +
		"interactions: [A + B -> 2U, A + U -> 2A @ CHANCE, B + U -> 2B @ CHANCE]"}
	// A voter model is busy for a time of about n, and only then can its winners be slowly crowned.
	lateTail = slowKind{"late-tail", automaton.Async, `
states: {A: {belief: none}, B: {belief: none}, W: {belief: 1}, L: {belief: 0}}
initial: {0: A, 1: B}
interactions: [A + B -> 2B, B + A -> 2A, A + A -> L + A @ CHANCE, B + B -> W + B @ CHANCE,
  A + L -> 2L @ CHANCE, A + W -> 2W @ CHANCE, B + L -> 2L @ CHANCE, B + W -> 2W @ CHANCE, L + W -> 2W @ CHANCE]`}
	// Consensus comes quickly, and never lasts.
	endlessNoise = slowKind{"endless-noise", automaton.Async, threeStates +
		"interactions: [A + B -> 2U, A + U -> 2A, B + U -> 2B, A + A -> A + B @ CHANCE, B + B -> A + B @ CHANCE]"}
	// Every activation turns a clock, while beliefs spread slowly.
	busyClock = slowKind{"busy-clock", automaton.Async, `
coins: {heard: CHANCE}
initial: {become: node, set: {b: bit, hand: 0}}
roles:
  node:
    fields: {b: 0..1, hand: 0..40}
    belief: b
    on_reply: [{set: {b: "heard ? max(b, peer.b) : b", hand: (hand + peer.hand + 1) % 41}}]`}
	// Nodes do not call, and turn right by themselves.
	slowDecay = slowKind{"slow-decay", automaton.Async, `
states: {A: {belief: 0, initiates: false}, B: {belief: 1, initiates: false}}
initial: {0: A, 1: B}
idle: [A -> B @ CHANCE]`}
	slowRounds = slowKind{"slow-rounds", automaton.Sync, `
states: {A: {belief: 0, initiates: false}, B: {belief: 1}}
initial: {0: A, 1: B}
interactions: [B + A -> 2B @ CHANCE]`}
	// The nodes start together, and slowly spread over a wide counter.
	spreadingRounds = slowKind{"spreading-rounds", automaton.Sync, `
coins: {go: CHANCE, up: 1 / 2}
initial: {become: node, set: {b: bit, x: 0}}
roles:
  node:
    fields: {b: 0..1, x: 0..4000}
    belief: b
    initiates: x % 2 == 1
    on_contact: [{set: {b: "go ? peer.b : b"}}]
    on_idle: [{when: go or x > 0, set: {x: "(2 * x + (up ? 1 : 0)) % 4001"}}]`}

	slowKinds = []slowKind{allSlow, slowTail, lateTail, endlessNoise, busyClock, slowDecay, slowRounds, spreadingRounds}
)

func (k slowKind) build(t spectest.T, chance float64, n int64) automaton.Automaton {
	text := strings.ReplaceAll(k.text, "CHANCE", fmt.Sprint(chance))
	return spectest.Build(t, spectest.Parse(t, text), float64(n), k.model)
}

// In each case one engine is several times as fast as the other.
func TestAutoInClearCases(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		kind    slowKind
		chance  float64
		n       int64
		maxTime float64
		want    sim.Engine
	}{
		{allSlow, 1e-7, 1000, 1e10, sim.Counts},
		{allSlow, 1e-7, 10, 1e10, sim.Counts},
		{allSlow, 1e-2, 100, 1e10, sim.Counts},
		{allSlow, 1, 1e6, 1e3, sim.Counts},
		{slowTail, 1e-6, 100, 1e300, sim.Counts},
		{lateTail, 1e-9, 1000, 1e12, sim.Counts},
		{lateTail, 1, 100, 1e12, sim.Nodes},
		{endlessNoise, 1, 100, 1e9, sim.Nodes},
		{endlessNoise, 1e-6, 100, 1e9, sim.Counts},
		{slowDecay, 1e-9, 100, 1e12, sim.Counts},
		{busyClock, 1e-9, 300, 1e12, sim.Nodes},
		{slowRounds, 1e-3, 1e4, 1e9, sim.Counts},
		{spreadingRounds, 0.03, 4, 1e9, sim.Counts},
	} {
		a := c.kind.build(t, c.chance, c.n)
		// Both majorities get the same engine.
		for _, ones := range []int64{c.n * 7 / 10, c.n - c.n*7/10} {
			config := sim.Config{N: c.n, Ones: ones, MaxTime: c.maxTime}
			if got := spectest.Must(config.Resolve(a))(t).Engine; got != c.want {
				t.Errorf("%s with chance %g, %d ones of %d: auto picks %s", c.kind.name, c.chance, ones, c.n, got)
			}
		}
	}
}

// Without any chance, the last few strong nodes make a slow tail if the lead is small.
func TestAutoSeesTheTailOfASmallLead(t *testing.T) {
	t.Parallel()
	a := spectest.Build(t, spectest.Load(t, "four-state"), 1001, "")
	config := sim.Config{N: 1001, Ones: 501, MaxTime: 1e6}
	if got := spectest.Must(config.Resolve(a))(t).Engine; got != sim.Counts {
		t.Errorf("auto picks %s", got)
	}
}
